#pragma once

#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <shoal/io/weights.hpp>

namespace shoal::io {

SHOAL_INLINE biology::LengthWeight to_length_weight(Table table) {
  const auto weight = detail::Measured::find(table, "weight");
  const auto length = detail::Measured::find(table, "length");
  if (!length) throw table.missing("length or length_cm");
  if (!weight || !weight->kilograms()) throw table.missing("weight_kg or weight_g");
  tidy(table, length->column);
  const Numbers lengths(table, length->column);
  const Numbers weights(table, weight->column);
  std::vector<double> x;
  std::vector<double> y;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    x.push_back(lengths.positive(row) * length->unit.size);
    y.push_back(weights.positive(row) * weight->kilograms().value_or(1));
  }
  return biology::fit_length_weight(x, y);
}

SHOAL_INLINE WeightFile to_weight_samples(Table table, const std::optional<biology::LengthWeight>& curve) {
  tidy(table, time_column(table), {"area", "source", "vessel"});
  if (!table.find("date")) pick_season(table);
  Times times = read_times(table);
  const Labels areas = Labels::or_else(table, "area", "all");
  const Labels sources = Labels::or_else(table, "source", "commercial");
  const Labels vessels = Labels::or_else(table, "vessel", "");
  const auto weight = detail::Measured::find(table, "mean_weight");
  if (weight && !weight->kilograms()) throw table.missing("mean_weight_kg or mean_weight_g");
  std::vector<std::optional<std::size_t>>& used = times.parts;
  used.insert(used.end(), {times.column, table.find("season"), table.find("area"), table.find("source"),
                           table.find("vessel")});
  /// In kilograms or centimetres.
  struct Quantity : Numbers {
    double size;
  };
  const auto quantity = [&](const std::string& name, bool required) -> std::optional<Quantity> {
    const auto found = detail::Measured::find(table, name);
    if (!found && required) throw table.missing(name == "product" ? "product_kg" : name);
    if (!found) return std::nullopt;
    used.emplace_back(found->column);
    return Quantity{{table, found->column}, found->unit.size * found->unit.multiplier};
  };
  const auto weights = quantity("mean_weight", false);
  const auto lengths = quantity("length", false);
  const auto lowers = quantity("lower_length", false);
  const auto uppers = quantity("upper_length", lowers.has_value());
  const auto products = quantity("product", lowers.has_value());
  warn_of_unused(table, used);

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
    if (weights && weights->optional(row)) {
      samples.times.push_back(static_cast<double>(times.values[row]));
      samples.weight_kg.push_back(weights->positive(row) * weights->size);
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
    if (measured) {
      const double length = lengths->positive(row) * lengths->size;
      entry->second.push_back({length, length, (*curve)(length)});
    } else if (lowers && uppers && products) {
      entry->second.push_back({lowers->nonnegative(row) * lowers->size, uppers->positive(row) * uppers->size,
                               products->nonnegative(row) * products->size});
    }
  }
  for (const auto& entry : order) {
    std::get<0>(entry->first)->times.push_back(static_cast<double>(std::get<1>(entry->first)));
    std::get<0>(entry->first)
        ->weight_kg.push_back(biology::mean_weight(entry->second, curve.value_or(biology::LengthWeight{})));
  }
  return result;
}

SHOAL_INLINE Logbooks to_weighed_logbooks(Table table, const WeightFile& weights) {
  // The trends need each area's extent, so catches are first counted at one kilogram an animal.
  std::map<std::string, biology::WeightTrend> trends;
  for (depletion::Logbook& logbook :
       to_logbooks(table, [](const std::string& /*area*/, Time /*time*/) { return 1.0; }).areas) {
    const depletion::Season extent(std::move(logbook));
    const TimeUnit unit = extent.source().unit;
    const bool dated = weights.unit == TimeUnit::date && !detail::is_numbered(unit);
    if (unit != weights.unit && !dated)
      throw InputError("the times of the weight samples are in another unit than the logbook's",
                       "use the same time column in both", {table.file()});
    WeightSources samples = weights.of(extent.name());
    for (std::vector<double>* times : {&samples.commercial.times, &samples.observer.times})
      for (double& time : *times)
        time = dated ? static_cast<double>(detail::step_holding(std::llround(time), unit)) : time;
    trends[extent.name()] = samples.trend(extent.first(), extent.last());
  }
  Logbooks logbooks = to_logbooks(std::move(table),
                                  [&](const std::string& area, Time time) { return trends.at(area)(time); });
  for (depletion::Logbook& area : logbooks.areas) area.source.weights = trends.at(area.source.name);
  detail::append(logbooks.warnings, weights.warnings);
  return logbooks;
}

}  // namespace shoal::io
