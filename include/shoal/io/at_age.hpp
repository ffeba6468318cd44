#pragma once

// What the readers of working groups' files share.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <shoal/age/data.hpp>
#include <shoal/io/number_lines.hpp>
#include <shoal/io/table.hpp>

namespace shoal::io::detail {

/// A row for each year.
using AtAge = std::vector<NumberRow>;

/// Where the estimation of weights starts.
inline constexpr double stand_in_cv = 0.3, stand_in_sample_size = 50;

/// From kg. A zero means that none was weighed, and becomes that age's mean.
inline AtAge in_tonnes(AtAge weights) {
  Array<double> sum = Array<double>::Zero(count(weights.front().values));
  Array<double> years = sum;
  for (const NumberRow& row : weights) {
    sum += view(row.checked("a weight"));
    years += (view(row.values) > 0).cast<double>();
  }
  for (NumberRow& row : weights)
    span(row.values) = (view(row.values) > 0).select(view(row.values), sum / years.max(1)) / 1000;
  return weights;
}

inline std::vector<Array<double>> arrays_of(const AtAge& rows) {
  return tabulate<std::vector<Array<double>>>(count(rows), [&](Index y) { return view(rows[y].values); });
}

/// Weights are in tonnes. The catch weights may end a year early.
struct YearlyBiology {
  AtAge weights, maturity, mortality, catch_weights, natural_before, fishing_before;

  [[nodiscard]] age::Biology from(int first_year, int first_age) const {
    std::vector<age::Biology> years;
    for (std::size_t y = 0; y < std::min({weights.size(), maturity.size(), mortality.size()}); ++y) {
      const auto of = [&](const AtAge& rows) -> const NumberRow& {
        return rows[std::min(y, rows.size() - 1)];
      };
      try {
        years.push_back(age::Biology(weights[y].values, maturity[y].checked("a maturity", 1), first_age)
                            .with_mortality(mortality[y].checked("a natural mortality", 10))
                            .with_catch_weights(of(catch_weights).values)
                            .with_spawning(of(natural_before).checked("a share", 1),
                                           of(fishing_before).checked("a share", 1)));
      } catch (const InputError& error) {
        if (!error.place().file.empty()) throw;
        const auto says = [&](const char* word) { return error.problem().find(word) != std::string::npos; };
        throw InputError(error.problem(), error.remedy(),
                         (says("weight")     ? weights
                          : says("maturity") ? maturity
                                             : mortality)[y]
                             .place);
      }
    }
    return age::Biology::by_year(first_year, std::move(years));
  }
};

/// Adds a year's composition, unless the fleet has only one class or caught nothing.
inline void add_sample(age::Fleet& fleet, int year, const Array<double>& numbers) {
  if (numbers.size() > 1 && numbers.sum() > 0)
    fleet.compositions.push_back({year, to_std(numbers / numbers.sum()), stand_in_sample_size});
}

/// Fit for a key of a setting, and unlike those of the fleets so far.
inline std::string fleet_name(const std::string& title, const std::vector<age::Fleet>& fleets) {
  const std::string name = HeaderName::snake(title);
  const auto same = [&](const age::Fleet& fleet) { return fleet.name == name; };
  return name.empty() || std::any_of(fleets.begin(), fleets.end(), same)
             ? text(name.empty() ? "fleet" : name, '_', fleets.size() + 1)
             : name;
}

inline age::Data working_group_data(int first_year, age::Biology biology, std::vector<age::Fleet> fleets,
                                    const std::vector<std::string>& unused, Warnings warnings = {}) {
  if (!unused.empty()) warnings.push_back({"not_used", "these are not used: " + join(unused, "; ")});
  return age::Data(first_year, std::move(biology), std::move(fleets), std::move(warnings))
      .as_from_working_group();
}

}  // namespace shoal::io::detail
