// Production models on stocks whose status is known from a fuller assessment, from the RAM Legacy Stock
// Assessment Database (Ricard, Minto, Jensen and Baum 2012). It prints the constants of
// production/model_error.hpp.

#include <ctime>
#include <fstream>
#include <map>

#include <Eigen/QR>

#include <shoal/core/executor.hpp>
#include <shoal/io/columns.hpp>
#include <shoal/io/text.hpp>
#include <shoal/production/assess.hpp>
#include <shoal/production/model_error.hpp>

#include "bench.hpp"

namespace shoal::bench {
namespace {

struct RealStock {
  std::string name;
  production::Fishery fishery;
  /// B/BMSY and F/FMSY.
  std::array<double, 2> known;
};

std::vector<RealStock> real_stocks_of_reference() {
  const io::Table status = io::Table::read(reference("ram_legacy/status.csv"));
  const io::Table series = io::Table::read(reference("ram_legacy/series.csv"));
  const io::Numbers years(series, "year");
  const io::Numbers caught(series, "catch");
  const io::Numbers values(series, "index");
  std::vector<RealStock> stocks;
  for (std::size_t s = 0; s < status.rows(); ++s) {
    std::vector<double> catches;
    production::AbundanceIndex index{"all", {}, {}};
    int last = 0;
    for (std::size_t row = 0; row < series.rows(); ++row) {
      if (series.cell(row, 0) != status.cell(s, 0)) continue;
      last = years.whole(row);
      catches.push_back(caught[row]);
      if (!values.optional(row)) continue;
      index.years.push_back(last);
      index.values.push_back(values[row]);
    }
    stocks.push_back({std::string(status.cell(s, 0)),
                      {last + 1 - static_cast<int>(catches.size()), catches, {index}},
                      {io::Numbers(status, "b_bmsy")[s], io::Numbers(status, "f_fmsy")[s]}});
  }
  return stocks;
}

struct Tried {
  const RealStock* stock;
  production::detail::Signs signs{};
  production::Outcome::Status status{};
  double tac = 0, recommended = 0, seconds = 0;
  bool trustworthy = false;
};

double processor_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// Least squares, for the mean and then for the size of the misses, which cannot fall as the model's own
/// doubt rises.
production::detail::ModelError regressed(const std::vector<Tried>& all) {
  const Index n = detail::count(all);
  constexpr Index size = 5;
  const Matrix<double> x =
      Matrix<double>::NullaryExpr(n, size, [&](Index s, Index j) { return all[s].signs.levels[j]; });
  production::detail::ModelError error{};
  Array<double> products = Array<double>::Ones(n);
  for (const std::size_t i : {0, 1}) {
    const auto y =
        detail::tabulate<Vector<double>>(n, [&](Index s) { return std::log(all[s].stock->known[i]); });
    const Vector<double> slopes = x.householderQr().solve(y);
    std::copy_n(slopes.data(), size, error.slopes[i].begin());
    // The miss of a new stock holds the error of the slopes too.
    const Array<double> misses =
        (y - x * slopes) * std::sqrt(static_cast<double>(n + size) / static_cast<double>(n - size));
    const Array<double> own = detail::tabulate(n, [&](Index s) { return all[s].signs.doubts[i]; });
    const double rise =
        std::clamp(((own - own.mean()) * misses.abs()).sum() / (own - own.mean()).square().sum(), 0.0,
                   misses.abs().mean() / own.mean());
    const double base = misses.abs().mean() - rise * own.mean();
    const Array<double> scaled = misses / (base + rise * own);
    const double sd = std::sqrt(scaled.square().mean());
    error.spreads[i] = {sd * base, sd * rise};
    products *= scaled / sd;
  }
  error.correlation = products.mean();
  return error;
}

void score(const std::string& model, const std::vector<Tried>& all) {
  std::map<std::string, double> sums;
  const auto add = [&](const std::string& name, const Interval& found, double truth) {
    const double miss = std::max({0.0, std::log(found.q025 / truth), std::log(truth / found.q975)});
    sums[name + "_held"] += miss == 0 ? 1 : 0;
    sums[name + "_score"] += std::log(found.q975 / found.q025) + 40 * miss;
  };
  std::vector<double> shares;
  for (std::size_t s = 0; s < all.size(); ++s) {
    const auto& [stock, signs, status, tac, recommended, seconds, trustworthy] = all[s];
    std::vector<Tried> others = all;
    others.erase(others.begin() + static_cast<Index>(s));
    const production::LogStatus corrected = regressed(others)(signs);
    add("b_alone", status.b_over_bmsy, stock->known[0]);
    add("f_alone", status.f_over_fmsy, stock->known[1]);
    add("b_with_model_error", corrected.interval(0), stock->known[0]);
    add("f_with_model_error", corrected.interval(1), stock->known[1]);
    const double at_fmsy = stock->fishery.catches()[stock->fishery.years() - 1] / stock->known[1];
    sums["ices_over_twice"] += tac > 2 * at_fmsy ? 1 : 0;
    sums["recommended_over_twice"] += recommended > 2 * at_fmsy ? 1 : 0;
    shares.push_back(recommended / at_fmsy);
  }
  for (const auto& [name, sum] : sums)
    report(io::text(model, '_', name), sum / static_cast<double>(all.size()));
  report(model + "_median_recommended_over_catch_at_fmsy", Sample(shares).median());
  const production::detail::ModelError error = regressed(all);
  std::cout << model << "_constants {{{{" << io::join(error.slopes[0]) << "}, {" << io::join(error.slopes[1])
            << "}}}, {{{" << io::join(error.spreads[0]) << "}, {" << io::join(error.spreads[1]) << "}}}, "
            << error.correlation << "}\n";
}

}  // namespace

void real_stocks(const Arguments& arguments) {
  const std::vector<RealStock> stocks = real_stocks_of_reference();
  std::ofstream rows(arguments.text("csv"));
  for (const std::string model : {"observation", "state-space", "continuous"}) {
    if (!arguments.selects("models", model)) continue;
    const auto assess = [&](Index s) {
      production::Settings settings;
      settings.model = model;
      settings.threads = 1;
      const double start = processor_seconds();
      settings.progress = [&](double /*done*/) {
        return processor_seconds() < start + arguments.whole("seconds", 90);
      };
      Tried tried{&stocks[s]};
      try {
        const production::Assessment a = production::assess(stocks[s].fishery, settings);
        if (a.verdict.trustworthy)
          tried = {&stocks[s],    production::detail::signs_of(a), *a.status,
                   a.advice->tac, a.advice->recommended,           0,
                   true};
      } catch (const Cancelled&) {
        tried.trustworthy = false;
      }
      tried.seconds = processor_seconds() - start;
      return tried;
    };
    std::vector<Tried> found;
    std::vector<double> times;
    Threads(arguments.whole("threads", 0))
        .run(detail::count(stocks), assess, [&](Index /*s*/, const Tried& t) {
          times.push_back(t.seconds);
          if (t.trustworthy) found.push_back(t);
          rows << io::text(model, ',', t.stock->name, ',', t.trustworthy, ',', io::join(t.signs.levels, ","),
                           ',', io::join(t.signs.doubts, ","), ',', t.tac, ',', t.recommended, ',', t.seconds,
                           '\n')
               << std::flush;
        });
    report(model + "_trustworthy", static_cast<double>(found.size()));
    report(model + "_median_seconds", Sample(times).median());
    report(model + "_longest_over_median", Sample(times).quantile(1) / Sample(times).median());
    score(model, found);
  }
}

}  // namespace shoal::bench
