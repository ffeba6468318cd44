#pragma once

#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <shoal/io/screening.hpp>
#include <shoal/io/weights.hpp>

namespace shoal::io::detail {

/// `places` has the first row of each sample, and its weight as that row or the curve gives it.
SHOAL_COLD inline void screen_samples(
    WeightSources& area,
    const std::map<const biology::WeightSamples*, std::vector<std::pair<Place, double>>>& places,
    TimeUnit unit) {
  std::vector<biology::WeightSamples> mended;
  for (const biology::WeightSamples* samples : {&area.commercial, &area.observer}) {
    std::vector<double>& likely = mended.emplace_back(*samples).weight_kg;
    std::vector<std::int32_t> steps;
    std::vector<float> values;
    for (std::size_t i = 0; i < likely.size(); ++i) {
      steps.push_back(static_cast<std::int32_t>(
          std::clamp<double>(samples->times[i] - samples->times[0], -limits::steps, limits::steps)));
      values.push_back(narrow(likely[i]));
    }
    for (const Screen::Outlier& outlier : Screen(steps, std::move(values), least_weight_slip).outliers()) {
      const auto& [place, value] = places.at(samples)[outlier.rows.front()];
      const Time time = std::llround(samples->times[outlier.rows.front()]);
      area.suspects.push_back(
          suspect_value({"mean_weight", place, time, format_time(time, unit)}, value, outlier));
      for (const std::size_t i : outlier.rows) likely[i] /= area.suspects.back().factor;
    }
  }
  if (!area.suspects.empty()) area.mended = std::move(mended);
}

}  // namespace shoal::io::detail

namespace shoal::io {

SHOAL_INLINE biology::LengthWeight to_length_weight(Table table, Warnings& warnings) {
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
  detail::TableScreen(table).values(weight->column,
                                    detail::tabulate<std::vector<float>>(detail::count(x), [&](Index i) {
                                      return detail::narrow(y[i] / std::pow(x[i], 3));
                                    }));
  warn_of_unused(table, {length->column, weight->column});
  detail::append(warnings, table.warnings());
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
  for (const auto& [column, name] : {std::pair{&lengths, "length"}, std::pair{&products, "product"}})
    if (const auto found = *column ? detail::Measured::find(table, name) : std::nullopt)
      detail::TableScreen(table).values(found->column, detail::values_to_screen(table, found->column),
                                        column == &lengths ? detail::least_slip : 100);
  warn_of_unused(table, used);

  WeightFile result{{}, times.unit, table.warnings()};
  std::map<std::tuple<biology::WeightSamples*, Time, std::int32_t>, std::vector<biology::SizeCategory>>
      pooled;
  std::vector<std::pair<decltype(pooled)::iterator, Place>> order;
  std::map<const biology::WeightSamples*, std::vector<std::pair<Place, double>>> places;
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
      places[&samples].emplace_back(weights->place(row), weights->positive(row));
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
    if (fresh) order.emplace_back(entry, place);
    if (measured) {
      const double length = lengths->positive(row) * lengths->size;
      entry->second.push_back({length, length, (*curve)(length)});
    } else if (lowers && uppers && products) {
      entry->second.push_back({lowers->nonnegative(row) * lowers->size, uppers->positive(row) * uppers->size,
                               products->nonnegative(row) * products->size});
    }
  }
  for (const auto& [entry, place] : order) {
    biology::WeightSamples& samples = *std::get<0>(entry->first);
    samples.times.push_back(static_cast<double>(std::get<1>(entry->first)));
    samples.weight_kg.push_back(biology::mean_weight(entry->second, curve.value_or(biology::LengthWeight{})));
    places[&samples].emplace_back(place, samples.weight_kg.back());
  }
  for (auto& area : result.areas) detail::screen_samples(area.second, places, times.unit);
  return result;
}

SHOAL_INLINE Logbooks to_weighed_logbooks(Table table, const WeightFile& weights) {
  // The trends need each area's extent, so catches are first counted at one kilogram an animal.
  std::map<std::string, depletion::Source> sources;
  for (depletion::Logbook& logbook :
       to_logbooks(table, [](const std::string& /*area*/, Time /*time*/) { return 1.0; }).areas) {
    const depletion::Season extent(std::move(logbook));
    const TimeUnit unit = extent.source().unit;
    const bool dated = weights.unit == TimeUnit::date && !detail::is_numbered(unit);
    if (unit != weights.unit && !dated)
      throw InputError("the times of the weight samples are in another unit than the logbook's",
                       "use the same time column in both", {table.file()});
    const auto step_of = [&](Time time) { return dated ? detail::step_holding(time, unit) : time; };
    const auto trend_of = [&](WeightSources samples) {
      for (std::vector<double>* times : {&samples.commercial.times, &samples.observer.times})
        for (double& time : *times) time = dated ? static_cast<double>(step_of(std::llround(time))) : time;
      return samples.trend(extent.first(), extent.last());
    };
    const WeightSources& samples = weights.of(extent.name());
    depletion::Source& source = sources[extent.name()] = extent.source();
    source.weights = trend_of(samples);
    source.weight_suspects = samples.suspects;
    for (Suspect& suspect : source.weight_suspects) suspect.time = step_of(suspect.time);
    if (!samples.mended.empty()) source.mended_weights = trend_of({samples.mended[0], samples.mended[1]});
  }
  Logbooks logbooks = to_logbooks(std::move(table), [&](const std::string& area, Time time) {
    return (*sources.at(area).weights)(time);
  });
  for (depletion::Logbook& area : logbooks.areas) area.source = sources.at(area.source.name);
  detail::append(logbooks.warnings, weights.warnings);
  return logbooks;
}

}  // namespace shoal::io
