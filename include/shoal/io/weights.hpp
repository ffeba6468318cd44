#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include <shoal/biology/length_weight.hpp>
#include <shoal/biology/weight_trend.hpp>
#include <shoal/io/tidy.hpp>
#include <shoal/io/times.hpp>
#include <shoal/io/units.hpp>

namespace shoal::io {

/// An area's samples, by who took them.
struct WeightSources {
  biology::WeightSamples commercial;
  biology::WeightSamples observer;

  /// Calibrated if there are both kinds.
  [[nodiscard]] biology::WeightTrend trend(Time first, Time last) const {
    if (commercial.times.empty() || observer.times.empty())
      return biology::weight_trend(commercial.times.empty() ? observer : commercial, first, last);
    return biology::calibrated_weight_trend(commercial, observer, first, last);
  }
};

struct WeightFile {
  /// By `detail::fold` of the area's name, or "all" if the file has no areas.
  std::map<std::string, WeightSources> areas;
  TimeUnit unit = TimeUnit::day;
  Warnings warnings;

  [[nodiscard]] const WeightSources& of(const std::string& area) const {
    auto found = areas.find(detail::fold(area));
    if (found == areas.end()) found = areas.find("all");
    if (found == areas.end())
      throw InputError("there are no weight samples for area '" + area + "'",
                       "add some, or remove the area column to share them");
    return found->second;
  }
};

inline Table read_weights_table(const std::filesystem::path& path, const ReadOptions& options = {}) {
  return Table::read(
      path, options,
      {"date", "day", "week", "month", "area", "source", "mean_weight", "length", "lower_length"});
}

/// The curve through the columns length and weight_kg or weight_g. It gives kilograms.
inline biology::LengthWeight to_length_weight(Table table) {
  const auto weight = detail::Measured::find(table, "weight");
  const std::size_t length = table.find("length_cm") ? table.require("length_cm") : table.require("length");
  if (!weight || !weight->kilograms()) throw table.missing("weight_kg or weight_g");
  tidy(table, length);
  const Numbers lengths(table, length);
  const Numbers weights(table, weight->column);
  std::vector<double> x;
  std::vector<double> y;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    x.push_back(lengths.positive(row));
    y.push_back(weights.positive(row) * weight->kilograms().value_or(1));
  }
  return biology::fit_length_weight(x, y);
}

/// Each row has a time, optionally an area, a vessel and a source (commercial or observer), and one of:
///   mean_weight_kg or mean_weight_g             a sample by itself
///   length                                      one measured animal
///   lower_length, upper_length, product_kg      a market size category
/// Rows of the last two kinds need `curve`, and make one sample for each time, vessel and source.
inline WeightFile to_weight_samples(Table table, const std::optional<biology::LengthWeight>& curve = {}) {
  tidy(table, time_column(table), {"area", "source", "vessel"});
  const Times times = read_times(table);
  const Labels areas = Labels::or_else(table, "area", "all");
  const Labels sources = Labels::or_else(table, "source", "commercial");
  const Labels vessels = Labels::or_else(table, "vessel", "");
  const auto weight = detail::Measured::find(table, "mean_weight");
  if (weight && !weight->kilograms()) throw table.missing("mean_weight_kg or mean_weight_g");
  const auto numbers = [&](std::optional<std::size_t> column) {
    return column ? std::optional<Numbers>(std::in_place, table, *column) : std::nullopt;
  };
  const auto weights = numbers(weight ? std::optional(weight->column) : std::nullopt);
  const auto lengths = numbers(table.find("length"));
  const auto lowers = numbers(table.find("lower_length"));
  const auto uppers = numbers(lowers ? std::optional(table.require("upper_length")) : std::nullopt);
  const auto products = numbers(lowers ? std::optional(table.require("product_kg")) : std::nullopt);

  WeightFile result{{}, times.unit, table.warnings()};
  std::map<std::tuple<biology::WeightSamples*, Time, std::int32_t>, std::vector<biology::SizeCategory>>
      pooled;
  std::vector<decltype(pooled)::iterator> order;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string source = detail::fold(sources[row]);
    if (source != "commercial" && source != "observer")
      throw InputError("the source is " + detail::quoted(sources[row]), "write commercial or observer",
                       table.place(row, table.require("source")));
    WeightSources& area = result.areas[detail::fold(areas[row])];
    biology::WeightSamples& samples = source == "observer" ? area.observer : area.commercial;
    if (weight && weights && weights->optional(row)) {
      samples.times.push_back(static_cast<double>(times.values[row]));
      samples.weight_kg.push_back(weights->positive(row) * weight->kilograms().value_or(1));
      continue;
    }
    const Place place{table.file(), table.line(row)};
    const bool measured = lengths && lengths->optional(row);
    if (!measured && !(lowers && lowers->optional(row)))
      throw InputError("this row has no mean weight, length or size category", "fill one in", place);
    if (!curve)
      throw InputError("lengths need a length-weight relation", "give its a and b, or a file to fit it to",
                       place);
    const auto [entry, fresh] = pooled.try_emplace({&samples, times.values[row], vessels.codes[row]});
    if (fresh) order.push_back(entry);
    if (measured)
      entry->second.push_back(
          {lengths->positive(row), lengths->positive(row), (*curve)(lengths->positive(row))});
    else if (lowers && uppers && products)
      entry->second.push_back({lowers->nonnegative(row), uppers->positive(row), products->nonnegative(row)});
  }
  for (const auto& entry : order) {
    std::get<0>(entry->first)->times.push_back(static_cast<double>(std::get<1>(entry->first)));
    std::get<0>(entry->first)
        ->weight_kg.push_back(biology::mean_weight(entry->second, curve.value_or(biology::LengthWeight{})));
  }
  return result;
}

}  // namespace shoal::io
