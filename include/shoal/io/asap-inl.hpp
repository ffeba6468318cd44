#pragma once

#include <algorithm>
#include <cmath>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/at_age.hpp>
#include <shoal/io/working_group.hpp>

namespace shoal::io::detail {

/// Reads the items of an ASAP 3 file in their order.
class AsapReader {
 public:
  explicit AsapReader(const TextFile& file)
      : lines_(file.name, file.content),
        years_(whole("the number of years", 2, limits::years)),
        first_year_(whole("the first year", 1, 3000)),
        ages_(whole("the number of ages", 2, 200)),
        fleets_(whole("the number of fleets", 1, 20)),
        blocks_(whole("the number of selectivity blocks", 1, 1000)),
        indices_(whole("the number of indices", 1, 1000)) {
    read_names(file.content);
  }

  age::Data read() {
    const age::Biology biology = read_biology();
    read_catches();
    read_indices();
    read_weighting();
    while (lines_.words("the test value -23456").back() != "-23456") {
    }
    unused_.emplace_back("the file's CVs, sample sizes, forms of selectivity, first guesses and projections");
    std::vector<age::Fleet> fleets;
    for (age::Fleet& fleet : all_) {
      if (!fleet.fishes() && fleet.cpue.size() < 2) continue;
      fleet.name = fleet_name(fleet.name, fleets);
      if (!fleet.compositions.empty() || fleet.ages->classes() == 1) fleet.known_selectivity.clear();
      if (!fleet.known_selectivity.empty()) fleet.blocks.clear();
      fleets.push_back(std::move(fleet));
    }
    return working_group_data(first_year_, biology, std::move(fleets), unused_);
  }

 private:
  NumberRow row(Index size, const std::string& what) { return lines_.row(size, what, true); }
  AtAge by_year(Index size, const std::string& what) { return lines_.rows(years_, size, what, true); }
  int whole(const std::string& what, int lowest, int highest) {
    return row(1, what).whole(0, lowest, highest, what);
  }

  /// They follow the test value: on lines of their own, or as comments that begin with "#$".
  void read_names(std::string content) {
    std::replace(content.begin(), content.end(), '\r', '\n');
    std::string line;
    std::istringstream in(content.substr(std::min(content.size(), content.rfind("-23456"))));
    for (std::getline(in, line); std::getline(in, line);) {
      if (starts_with(line, "#$")) line.erase(0, 2);
      if (!starts_with(line, "#") && !HeaderName::snake(line).empty()) names_.push_back(line);
    }
    if (count(names_) == fleets_ + indices_) return;
    names_ = tabulate<std::vector<std::string>>(fleets_ + indices_, [&](Index i) {
      return i < fleets_ ? text("fleet_", i + 1) : text("index_", i - fleets_ + 1);
    });
  }

  [[nodiscard]] const AtAge& weights(const NumberRow& pointers, Index i) const {
    return weights_[pointers.whole(i, 1, static_cast<int>(weights_.size()),
                                   "the number of a matrix of weights") -
                    1];
  }

  age::Biology read_biology() {
    const AtAge mortality = by_year(ages_, "the natural mortality");
    if (whole("the fecundity option", 0, 1) == 1)
      unused_.emplace_back("the fecundity option, since SSB is by weight");
    NumberRow before = row(1, "the time of spawning");
    before.values.resize(ages_, double{before[0]});
    const AtAge maturity = by_year(ages_, "the maturity");
    for (int i = whole("the number of matrices of weights", 1, 1000); i > 0; --i)
      weights_.push_back(in_tonnes(by_year(ages_, "the weights")));
    pointers_ = row(2 * Index{fleets_} + 4, "the pointers to the weights");
    return YearlyBiology{weights(pointers_, 2 * Index{fleets_} + 2), maturity, mortality,
                         weights(pointers_, 2 * Index{fleets_}),     {before}, {before}}
        .from(first_year_, 1);
  }

  /// From the file's first guesses: by age, logistic or double logistic.
  std::vector<double> read_selectivity(const NumberRow& options, Index i) {
    const AtAge rows = lines_.rows(ages_ + 6, 4, "a block of selectivity", true);
    const auto logistic = [&](Index at, Index a) {
      return 1 / (1 + std::exp((rows[ages_ + at][0] - static_cast<double>(a + 1)) / rows[ages_ + at + 1][0]));
    };
    const int form = options.whole(i, 1, 3, "a form of selectivity");
    const Array<double> curve = tabulate(ages_, [&](Index a) {
      return form == 1   ? std::max(0.0, rows[a][0])
             : form == 2 ? logistic(0, a)
                         : logistic(2, a) * (1 - logistic(4, a));
    });
    return curve.allFinite() && curve.maxCoeff() > 0 ? to_std(curve / curve.maxCoeff())
                                                     : std::vector<double>{};
  }

  [[nodiscard]] age::Ages ages(const NumberRow& first, const NumberRow& last, Index i) const {
    const int from = first.whole(i, 1, ages_, "a first age");
    const int to = last.whole(i, from, ages_, "a last age");
    return {from, to, to == ages_};
  }

  /// Each fleet's dead discards are a fleet of their own.
  void read_catches() {
    const AtAge blocks = lines_.rows(fleets_, years_, "the blocks of a fleet", true);
    const NumberRow options = row(blocks_, "the forms of selectivity");
    std::vector<std::vector<double>> curves;
    for (Index b = 0; b < blocks_; ++b) curves.push_back(read_selectivity(options, b));
    const NumberRow first = row(fleets_, "the first ages of the fleets");
    const NumberRow last = row(fleets_, "the last ages of the fleets");
    row(4 + fleets_, "the options of the report and the release mortality");
    for (const int discards : {0, 1}) {
      for (Index f = 0; f < fleets_; ++f) {
        age::Fleet& fleet = all_.emplace_back(age::Fleet{names_[f] + (discards == 1 ? " discards" : ""), {}});
        fleet.ages = ages(first, last, f);
        const AtAge rows = by_year(ages_ + 1, discards == 1 ? "the discards" : "the catch");
        for (int y = 0; y < years_; ++y) {
          fleet.catch_tonnes.push_back(require_nonnegative(rows[y][ages_], "a catch", rows[y].place));
          if (rows[y][ages_] > 0) add_ages(fleet, y, rows[y], 0);
          fleet.known_selectivity = curves[blocks[f].whole(y, 1, blocks_, "a block") - 1];
          if (y > 0 && blocks[f][y] != blocks[f][y - 1]) fleet.blocks.push_back(first_year_ + y);
        }
        if (fleet.fishes()) fleet.weights_tonnes = arrays_of(weights(pointers_, 2 * f + discards));
      }
    }
    lines_.rows(Index{fleets_} * years_, ages_, "the shares released", true);
  }

  /// From `row`, whose ages begin at `at`; in numbers, or else by these `weights`.
  void add_ages(age::Fleet& fleet, int y, const NumberRow& row, Index at,
                const NumberRow* weights = nullptr) const {
    const Index first = fleet.ages->first - 1;
    Array<double> numbers = view(row.values).segment(at + first, fleet.ages->classes());
    if (numbers.minCoeff() < 0) return;
    if (weights != nullptr) numbers /= view(weights->values).segment(first, numbers.size()).max(1e-12);
    add_sample(fleet, first_year_ + y, view(numbers));
  }

  void read_indices() {
    enum : std::uint8_t {
      units,
      sample_units,
      weighed_by,
      month,
      linked,
      form,
      first,
      last,
      has_ages,
      used,
      all
    };
    const AtAge about = lines_.rows(all, indices_, "the options of the indices", true);
    for (Index i = 0; i < indices_; ++i) {
      all_.push_back({names_[fleets_ + i], {}});
      all_.back().known_selectivity = read_selectivity(about[form], i);
      if (about[linked][i] > 0)
        all_.back().known_selectivity =
            all_[about[linked].whole(i, 1, fleets_, "a linked fleet") - 1].known_selectivity;
    }
    for (Index i = 0; i < indices_; ++i) {
      age::Fleet& fleet = all_[2 * Index{fleets_} + i];
      const AtAge rows = by_year(ages_ + 4, text("index ", i + 1));
      if (about[used][i] == 0) continue;
      fleet.ages = ages(about[first], about[last], i);
      fleet.in_numbers = about[units].whole(i, 1, 2, "the unit of an index") == 2;
      fleet.time = about[month][i] < 0
                       ? 0.5
                       : (require_within(about[month][i], 1, 13, "a month", about[month].place) - 1) / 12;
      const AtAge& own = weights(about[weighed_by], i);
      fleet.weights_tonnes = arrays_of(own);
      for (int y = 0; y < years_; ++y) {
        if (rows[y][0] != first_year_ + y)
          throw InputError(text("this row is for ", rows[y][0]), text("give that of ", first_year_ + y),
                           rows[y].place);
        if (rows[y][1] > 0) fleet.cpue.push_back({first_year_ + y, rows[y][1], stand_in_cv});
        if (about[has_ages][i] == 1 && rows[y][ages_ + 3] > 0)
          add_ages(fleet, y, rows[y], 3, about[sample_units][i] == 1 ? &own[y] : nullptr);
      }
    }
  }

  /// Only a weight of zero is heeded, which turns data off.
  void read_weighting() {
    row(8 + years_, "the phases and the CVs of recruitment");
    const NumberRow lambdas = row(indices_, "the weights of the indices");
    for (Index i = 0; i < indices_; ++i) {
      age::Fleet& fleet = all_[2 * Index{fleets_} + i];
      if (lambdas[i] == 0) fleet.cpue.clear();
      if (fleet.cpue.size() < 2) unused_.push_back(text("index ", i + 1, ", which is turned off or empty"));
    }
    lines_.rows(2 + 2 * Index{years_}, fleets_, "the weights and CVs of the catches", true);
    for (const Index discards : {0, 1}) {
      const AtAge sizes = by_year(fleets_, "the sample sizes of the catches");
      for (Index f = 0; f < fleets_; ++f) {
        std::vector<age::Composition>& samples = all_[discards * fleets_ + f].compositions;
        const auto is_off = [&](const age::Composition& c) { return sizes[c.year - first_year_][f] <= 0; };
        samples.erase(std::remove_if(samples.begin(), samples.end(), is_off), samples.end());
      }
    }
  }

  NumberLines lines_;
  int years_, first_year_, ages_, fleets_, blocks_, indices_;
  std::vector<AtAge> weights_;
  NumberRow pointers_;
  /// The fleets, their discards, and the indices.
  std::vector<age::Fleet> all_;
  std::vector<std::string> names_, unused_;
};

}  // namespace shoal::io::detail

namespace shoal::io {

SHOAL_INLINE bool is_asap(const TextFile& file) {
  detail::NumberLines lines(file.name, file.content.substr(0, 20'000));
  return lines.number_follows() && lines.words("").size() == 1;
}

SHOAL_INLINE age::Data parse_asap(const TextFile& file) { return detail::AsapReader(file).read(); }

SHOAL_INLINE age::Data read_asap(const std::filesystem::path& path) {
  return parse_asap({path.string(), read_file(path)});
}

}  // namespace shoal::io
