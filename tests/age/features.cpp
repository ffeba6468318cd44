#include <array>
#include <cmath>
#include <map>
#include <vector>

#include <shoal/age.hpp>
#include <shoal/io/ages.hpp>
#include <shoal/optimize/minimize.hpp>

#include "support.hpp"

namespace {

/// The equations of docs/age.md, written apart from the library and without noise: ages 0 to 7, weights that
/// drift, a trawl fleet that tags, and an autumn survey that measures lengths.
struct PlainCod {
  static constexpr int ages = 8;
  static constexpr double half = 0.860707976425058;  // M = 0.3
  using ByAge = std::array<double, ages>;

  std::vector<age::Biology> years;
  age::Fleet trawl{"trawl", {}};
  age::Fleet survey{"survey", {}, {}, {}, 0.75, {}, {0, 20, 35, 50, 65}};
  double depletion = 0;

  static double logistic(int a, double a50) { return 1 / (1 + std::pow(19, (a50 - a) / 1.5)); }
  /// Year 27 is the mean of the last five.
  static double weight(int a, int y) { return 1e-4 * (a * a + 0.2) * (1 + 0.01 * y); }
  static double spawners(const ByAge& n, int y) {
    double sum = 0;
    for (int a = 3; a < ages; ++a) sum += n[a] * weight(a, y);
    return sum;
  }
  static ByAge older(const ByAge& n, double rate, double kept = 1) {
    ByAge next{};
    for (int a = 0; a < ages; ++a)
      next[std::min(a + 1, ages - 1)] += n[a] * half * half * kept * (1 - rate * logistic(a, 3));
    return next;
  }

  /// Rates rise from `before` by `rise` and fall again.
  PlainCod(double before, double rise) {
    ByAge n{};
    for (int y = 0; y < 400; ++y) (n = older(n, 0))[0] = 1;
    const double r0 = 50'000 / spawners(n, 27);
    const auto step = [&](double rate, int y) {
      n = older(n, rate);
      const double d = spawners(n, y) / 50'000;
      n[0] = r0 * 3 * d / (0.25 + 2.75 * d);
    };
    for (int y = 0; y < 2'000; ++y) step(before, 27);
    ByAge tags{};
    for (int y = 0; y < 30; ++y) {
      const double rate = before + rise * std::sin((y + 1) / 11.0);
      depletion = spawners(n, y) / 50'000;
      observe(n, tags, rate, y);
      step(rate, y + 1);
    }
  }

  void observe(const ByAge& n, ByAge& tags, double rate, int y) {
    std::vector<double> weights(ages), maturity(ages), caught(ages), lengths(5);
    double yield = 0, index = 0, recaptures = 0;
    for (int a = 0; a < ages; ++a) {
      weights[a] = weight(a, y);
      maturity[a] = a >= 3 ? 1 : 0;
      caught[a] = n[a] * half * rate * logistic(a, 3);
      yield += caught[a] * weights[a];
      recaptures += 0.8 * tags[a] * half * rate * logistic(a, 3);
      const double seen = n[a] * logistic(a, 1) * (1 - 0.75 * rate * logistic(a, 3));
      index += seen * weights[a];
      const double mean = 90 * (1 - std::exp(-0.25 * (a + 0.75)));
      const auto above = [&](int l) {
        return l == 0 || l == 5 ? 1 - l / 5.0
                                : std::erfc((5 + 15 * l - mean) / (0.1 * mean * std::sqrt(2))) / 2;
      };
      for (int l = 0; l < 5; ++l) lengths[l] += seen * (above(l) - above(l + 1));
    }
    tags = older(tags, rate, 0.9);
    for (int a = 0; a < ages; ++a)
      tags[std::min(a + 1, ages - 1)] += 500 * caught[a] / view(caught).sum() * half * 0.9;
    years.emplace_back(weights, maturity, 0);
    trawl.catch_tonnes.push_back(yield);
    trawl.compositions.push_back({1990 + y, caught, 5'000});
    trawl.releases[1990 + y] = 500;
    trawl.recaptures[1990 + y] = recaptures;
    survey.cpue.push_back({1990 + y, index, 0.02});
    survey.lengths.push_back({1990 + y, lengths, 5'000});
  }

  [[nodiscard]] age::Data data() const { return {1990, age::Biology::by_year(1990, years), {trawl, survey}}; }
  static age::Settings settings() {
    age::Settings s;
    s.mortality = 0.3;
    s.draws = s.peels = 0;
    s.recruitment_sd = 0;
    s.growth = {90, 0.25, 0};
    s.tags = {0.1, 0.8};
    return s;
  }
};

}  // namespace

TEST_SUITE("age") {
  TEST_CASE("with surveys, lengths, tags and yearly weights, each start and form finds the truth") {
    for (const auto& [before, rise] : {std::pair{0.0, 0.15}, std::pair{0.0, 0.6}, std::pair{0.25, 0.3}}) {
      const PlainCod truth(before, rise);
      const age::Assessment a = age::assess(truth.data(), PlainCod::settings());
      REQUIRE(a.verdict.trustworthy);
      CHECK((a.options.catch_sd > 0) == (rise > 0.2));
      CHECK(has_warning(a.warnings, "start_freed") == (before > 0));
      CHECK((*a.fit.optimum)["SSB0"] == near(50'000, 2e-3));
      CHECK((*a.fit.optimum)["a50_survey"] == near(1, 2e-3));
      CHECK(a.depletion.value() == near(truth.depletion, 2e-3));
    }
  }

  TEST_CASE("the gradient is right with all of them at once") {
    const PlainCod truth(0.2, 0.3);
    age::Fleet second = truth.trawl;
    second.name = "second";
    second.time = 0.3;
    second.catch_tonnes.back() = second.recaptures[2019] = 0;
    second.ages = {0, 4, true};
    second.blocks = {2000, 2010};
    for (age::Composition& sample : second.compositions) {
      sample.proportions.resize(5);
      sample.class_weights = {0.1, 0.5, 1, 4, 2};
    }
    age::Fleet winter{"winter", {}, {{2010, 5}, {2015, 4}, {2020, 3}}, {truth.trawl.compositions[0]}};
    winter.in_numbers = true;
    winter.time = 0.2;
    winter.ages = {1, 4};
    winter.compositions[0] = {2020, {0.4, 0.3, 0.2, 0.1}, 50};
    std::vector<age::Biology> years;
    for (const age::Biology& year : truth.years)
      years.push_back(
          year.with_mortality({0.9, 0.6, 0.4, 0.3, 0.3, 0.3, 0.2 + 0.01 * detail::count(years), 0.3})
              .with_catch_weights(detail::to_std(1e-4 + year.weight_tonnes()))
              .with_spawning(std::vector(8, 0.3), std::vector(8, 0.2)));
    const age::Data data(1990, age::Biology::by_year(1990, years),
                         {truth.trawl, truth.survey, second, winter});
    for (const double catch_sd : {0.0, 0.05}) {
      age::Options options{Setting::estimated({0.3, 0.2}), 1.0,          catch_sd, true, 0.4,
                           age::Growth{90, 0.25, 0},       {0.1, 0.8, 2}};
      if (catch_sd > 0) options.warm_start = {{"SSB0", 1e5}, {"harvest_2000", 1.1}};
      check_gradient(age::posterior(age::Model<>(
                         data.reweighted({0.01, 0.01, 0.01, 0.01}),
                         {age::Logistic{}, age::Logistic{}, age::DoubleNormal{}, age::Logistic{}},
                         age::BevertonHolt{}, options)),
                     0.05, 2);
      options.warm_start = {{"initial_recruits", 1e9}};
      options.fished_before = false;
      check_gradient(
          age::posterior(age::Model<age::AnySelectivity, age::AnyRecruitment>(
              data.reweighted({0.01, 0.01, 0.01, 0.01}),
              {age::ByAge{}, age::Logistic{}, age::ByAge{}, age::ByAge{}}, age::RecruitmentWalk{}, options)),
          0.05, 2);
    }
  }

  TEST_CASE("a model that cannot follow its data is refused, with the remedy") {
    PlainCod truth(0.25, 0.1);
    age::Settings settings = PlainCod::settings();
    settings.initial = "unfished";
    const age::Assessment held = age::assess(truth.data(), settings);
    CHECK(has_warning(held.warnings, "not_unfished"));
    CHECK(has_warning(held.verdict.reasons, "misfit"));
    settings.growth.reset();
    CHECK_REFUSED(age::assess(truth.data(), settings), "lengths need a growth curve");
    truth.trawl.releases.clear();
    CHECK_REFUSED(truth.data(), "no earlier release");
  }

  TEST_CASE("the recruitment sd is estimated") {
    const age::Stock stock{{{1, 2, 3, 4, 5}, {0, 0, 1, 1, 1}},
                           1'000,
                           0.3,
                           0.75,
                           {age::selectivity_at_age(age::Logistic{2.0, 1.0}, 5)}};
    age::Fleet fleet{"all", std::vector<double>(100, 40)};
    for (int year = 1; year <= 100; ++year) {
      fleet.cpue.push_back({year, 0, 0.1});
      fleet.compositions.push_back({year, {}, 100});
    }
    Rng rng(1);
    age::Settings settings = PlainCod::settings();
    settings.recruitment_sd = 0.8;
    settings.recruitment_sd_cv = 2;
    // Its standard error is about 9%.
    CHECK(age::assess(age::simulate(stock, 1, {fleet}, rng, 0.3).data, settings).recruitment_sd ==
          near(0.3, 0.25));
  }

  TEST_CASE("a projection of one age class has a closed form") {
    const age::Stock stock{{{2, 2}, {1, 1}}, 1'000, 0.2, 0.75, {Array<double>::Ones(2)}};
    const age::Outlook start{stock, stock.unfished(), 0, Array<double>::Ones(2), 1'000, 1'000, 0.1, 300, 0.2};
    const auto row = age::project({start}, 2020, inference::Harvest::tac(100), {1, 1, 1, {}, {0.95, 0.9}});
    CHECK(row.years[0].year == 2022);
    CHECK(row.years[0].biomass.median == near(1'000 - 100 * std::exp(-0.1)));
    CHECK(row.years[0].below == std::vector<double>{1, 0});
    CHECK(age::project({start}, 2020, inference::Harvest::of_fmsy(0.5)).tac == near(100 * std::exp(-0.1)));
    CHECK(age::project({start}, 2020, inference::Harvest::tac(900)).years[0].collapsed == 1);
  }

  TEST_CASE("tables give ages from 0, weights by year, surveys, lengths and tags") {
    const auto table = [](const std::string& text) { return io::Table::parse(text, "t.csv"); };
    const std::string rows = "year,age,weight_kg,maturity\n2000,1,2,1\n2000,0,0,0\n2001,0,1,0\n2001,1,4,1\n";
    const age::Biology biology = io::to_biology(table(rows));
    CHECK(biology.first_age() == 0);
    CHECK(biology.in(2001).weight_tonnes()[1] == 0.004);
    CHECK(biology.weight_tonnes()[1] == near(0.003));
    const std::string years =
        "year,catch_line,survey_spring,cv_spring,releases,recaptures\n2000,5,3,0.3,9,\n2001,6,2,0.4,,1\n";
    const age::Data data =
        io::to_age_data(io::YearlyTable(table(years)), biology,
                        table("year,fleet,sample_size,age_0,age_1\n2000,spring,9,0.25,0.75\n"),
                        table("year,fleet,sample_size,length_12.5,length_10\n2001,line,9,0.5,0.5\n"));
    CHECK(data.fleets()[1].cpue[1].cv == 0.4);
    CHECK(data.fleets()[1].compositions[0].proportions[0] == 0.25);
    CHECK(data.fleets()[0].lower_lengths == std::vector<double>{10, 12.5});
    CHECK(data.fleets()[0].recaptures == std::map<int, double>{{2001, 1}});
    CHECK_REFUSED(io::to_age_data(io::YearlyTable(table(years + "2002,1,1,0.3,,\n")), biology),
                  "no weights and maturities for 2002");
    CHECK_REFUSED(io::to_biology(table(rows + "2003,0,1,0\n")), "no biology for 2002");
  }
}
