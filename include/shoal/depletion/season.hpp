#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <shoal/biology/mean_weight.hpp>
#include <shoal/core/calendar.hpp>
#include <shoal/core/error.hpp>
#include <shoal/core/limits.hpp>
#include <shoal/core/suspect.hpp>
#include <shoal/core/types.hpp>

namespace shoal::depletion {

/// What one vessel, or a whole fleet, did in one time step.
struct Record {
  Time time = 0;
  double catch_numbers = 0;
  double effort = 0;
  std::optional<double> mean_weight_kg{};
  std::string gear = "all";
  std::string vessel{};
  /// In the source file, for messages.
  std::size_t line = 0;
};

/// How catches were recorded: in numbers; by weight, and turned into numbers by mean weights; or by weight
/// alone, where a kilogram stands for an animal.
enum class Catches : std::uint8_t { counted, weighed, weight_alone };

/// The headers that a gear's values stand under, and one unit of each in animals or kilograms.
struct Columns {
  std::string caught{}, effort{}, weight{};
  double catch_unit = 1, weight_unit = 1;
};

/// What a season is called, and where it came from.
struct Source {
  std::string name = "all";
  TimeUnit unit = TimeUnit::day;
  std::string file{};
  std::string time_column{};
  std::string catch_column{};
  std::string effort_column{};
  /// From reading.
  Warnings warnings{};
  /// If the mean weights are a trend through samples, that trend with its errors.
  std::optional<biology::WeightTrend> weights{};
  Catches catches = Catches::counted;
  /// By gear.
  std::map<std::string, Columns> columns{};
  /// The samples of weight that look mistyped, and the trend with likely values in their place.
  Suspects weight_suspects{};
  std::optional<biology::WeightTrend> mended_weights{};
  /// By name and time: shares of the animals, such as "female" and "mature", whose changes may mark a pulse.
  std::map<std::string, std::map<Time, double>> shares{};
};

/// One area's records, unchecked and in any order.
struct Logbook {
  std::vector<Record> records;
  Source source{};
};

/// Checked catch and effort by step and gear. Steps run from the first record to the last;
/// a step without a record had no fishing. Gears are in order of first appearance.
class Season {
 public:
  explicit Season(std::vector<Record> given, Source source = {})
      : records_(std::make_shared<const std::vector<Record>>(std::move(given))),
        source_(std::move(source)),
        warnings_(source_.warnings) {
    const std::vector<Record>& records = *records_;
    check(records);
    if (gears_.empty())
      throw InputError("season '" + name() + "' has no effort", "give steps with effort and catch",
                       {source_.file});
    find_extent(records);
    catch_ = effort_ = Matrix<double>::Zero(last_ - first_ + 1, detail::count(gears_));
    for (const Record& r : records) {
      if (r.effort == 0) continue;
      catch_(r.time - first_, gear_index(r.gear)) += r.catch_numbers;
      effort_(r.time - first_, gear_index(r.gear)) += r.effort;
    }
    add_gears();
    average_weights(records);
    for (Index g = 0; g < effort_.cols() && effort_.cols() > 1; ++g)
      if (const Index fished = steps_fished(g); fished < 3)
        warnings_.push_back(
            {"rare_gear",
             detail::text("gear '", gears_[g], "' fishes in only ", fished,
                          " step(s), and counts as a gear of its own; check that it is not misspelled")});
  }
  explicit Season(Logbook logbook) : Season(std::move(logbook.records), std::move(logbook.source)) {}

  /// One gear on consecutive steps from `first`. Weights may be left out.
  Season(Time first, const std::vector<double>& catch_numbers, const std::vector<double>& effort,
         const std::vector<double>& mean_weight_kg = {})
      : Season(consecutive(first, catch_numbers, effort, mean_weight_kg)) {}

  [[nodiscard]] const Source& source() const { return source_; }
  [[nodiscard]] const std::string& name() const { return source_.name; }
  [[nodiscard]] Time first() const { return first_; }
  [[nodiscard]] Time last() const { return last_; }
  [[nodiscard]] Index steps() const { return total_.size(); }
  [[nodiscard]] std::string label(Time time) const { return format_time(time, source_.unit); }
  [[nodiscard]] const std::vector<std::string>& gears() const { return gears_; }
  [[nodiscard]] Index gear_index(std::string_view gear) const {
    return detail::position_of(gears_, gear, "gear");
  }
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }
  /// Without those from reading, which all areas of a file share.
  [[nodiscard]] Warnings own_warnings() const {
    return {warnings_.begin() + detail::count(source_.warnings), warnings_.end()};
  }

  /// Of all gears together.
  [[nodiscard]] const Array<double>& catch_numbers() const { return total_; }
  /// Steps in rows, gears in columns.
  [[nodiscard]] const Matrix<double>& catch_by_gear() const { return catch_; }
  [[nodiscard]] const Matrix<double>& effort() const { return effort_; }

  [[nodiscard]] Index steps_fished(Index gear) const {
    const View<double> effort = detail::column_of(effort_, gear);
    return std::count_if(effort.data(), effort.data() + steps(), [](double e) { return e > 0; });
  }

  /// The records that it was made from. A part of a season, or a reweighted one, has one per step and gear.
  [[nodiscard]] Logbook logbook() const {
    if (records_) return {*records_, source_};
    Logbook result{{}, source_};
    for (Index t = 0; t < steps(); ++t)
      for (Index g = 0; g < catch_.cols(); ++g)
        result.records.push_back({first_ + t, catch_(t, g), effort_(t, g),
                                  has_weights() ? std::optional(weight_[t]) : std::nullopt, gears_[g]});
    return result;
  }

  /// The same records, shared and not copied.
  [[nodiscard]] std::shared_ptr<const std::vector<Record>> records() const {
    return records_ ? records_ : std::make_shared<const std::vector<Record>>(logbook().records);
  }

  [[nodiscard]] bool has_weights() const { return weight_.size() > 0; }
  /// Weight over numbers of each step's catch, interpolated where no record gives one.
  [[nodiscard]] const Array<double>& mean_weight_kg() const {
    if (!has_weights())
      throw InputError("biomass needs mean weights, and the season has none", "add a mean_weight_kg column",
                       {source_.file});
    return weight_;
  }

  /// The step of `time`, counted from zero. `what` names it in the error if it is outside the season.
  [[nodiscard]] Index step_of(Time time, std::string_view what) const {
    if (time < first_ || time > last_)
      throw InputError(detail::text(what, " at ", label(time), " is outside the season"),
                       detail::text("choose a time from ", label(first_), " to ", label(last_)),
                       {source_.file});
    return time - first_;
  }

  /// The steps from `from` to `to`, with the gears that fished in them.
  [[nodiscard]] Season between(Time from, Time to) const {
    const Index begin = step_of(from, "the start of a period");
    const Index size = std::max<Index>(0, step_of(to, "the end of a period") - begin + 1);
    Season part = *this;
    part.first_ = from;
    part.last_ = to;
    part.gears_.clear();
    part.records_.reset();
    for (Index g = 0; g < effort_.cols(); ++g)
      if (View<double>(&effort_(begin, g), size).sum() > 0) part.gears_.push_back(gears_[g]);
    part.catch_.resize(size, detail::count(part.gears_));
    part.effort_.resize(size, detail::count(part.gears_));
    for (Index g = 0; g < part.effort_.cols(); ++g) {
      std::copy_n(&catch_(begin, gear_index(part.gears_[g])), size, &part.catch_(0, g));
      std::copy_n(&effort_(begin, gear_index(part.gears_[g])), size, &part.effort_(0, g));
    }
    if (has_weights()) part.weight_ = detail::tabulate(size, [&](Index t) { return weight_[begin + t]; });
    part.add_gears();
    return part;
  }

  /// The same catches by weight, counted with other mean weights.
  [[nodiscard]] Season reweighted(const Array<double>& new_weight_kg) const {
    detail::require_size(new_weight_kg.size(), steps(), "the series of mean weights");
    for (const double weight : new_weight_kg) detail::require_positive(weight, "a mean weight");
    Season other = *this;
    other.records_.reset();
    for (Index g = 0; g < catch_.cols(); ++g)
      for (Index t = 0; t < steps(); ++t) other.catch_(t, g) *= mean_weight_kg()[t] / new_weight_kg[t];
    other.add_gears();
    other.weight_ = new_weight_kg;
    return other;
  }

  /// The same catches as they were recorded, by weight or in numbers, with other mean weights.
  [[nodiscard]] Season with_weights(const Array<double>& new_weight_kg) const {
    Season other = reweighted(new_weight_kg);
    if (source_.catches != Catches::counted) return other;
    other.catch_ = catch_;
    other.total_ = total_;
    return other;
  }

 private:
  static std::vector<Record> consecutive(Time first, const std::vector<double>& catches,
                                         const std::vector<double>& effort,
                                         const std::vector<double>& weights) {
    detail::require_size(effort.size(), catches.size(), "the effort");
    if (!weights.empty()) detail::require_size(weights.size(), catches.size(), "the mean weight");
    std::vector<Record> records;
    for (Index t = 0; t < detail::count(catches); ++t)
      records.push_back(
          {first + t, catches[t], effort[t], weights.empty() ? std::nullopt : std::optional(weights[t])});
    return records;
  }

  void add_gears() {
    total_.setZero(catch_.rows());
    for (Index g = 0; g < catch_.cols(); ++g)
      for (Index t = 0; t < steps(); ++t) total_[t] += catch_(t, g);
    if (!(view(total_).sum() > 0 && std::isfinite(view(total_).sum() + view(effort_).sum())))
      throw InputError("season '" + name() + "' has no usable catch", "give steps with a catch above zero",
                       {source_.file});
  }

  void check(const std::vector<Record>& records) {
    if (records.empty())
      throw InputError("there are no records", "give one row per time step", {source_.file});
    std::vector<std::string> seen;
    const auto holds = [](const std::vector<std::string>& list, const std::string& gear) {
      return std::find(list.begin(), list.end(), gear) != list.end() ||
             std::any_of(list.begin(), list.end(),
                         [&](const auto& g) { return detail::fold(g) == detail::fold(gear); });
    };
    for (const Record& r : records) {
      const auto fine = [](double x) { return x >= 0 && std::isfinite(x); };
      if (!fine(r.catch_numbers) || !fine(r.effort) || (r.effort == 0 && r.catch_numbers > 0) ||
          !(r.mean_weight_kg.value_or(1) > 0) || !fine(r.mean_weight_kg.value_or(1)))
        refuse(r);
      if (!holds(seen, r.gear)) seen.push_back(r.gear);
      if (r.effort > 0 && !holds(gears_, r.gear)) gears_.push_back(r.gear);
      if (detail::count(seen) > limits::gears)
        throw InputError(detail::text("there are more than ", limits::gears, " gears"),
                         "check the gear labels", {source_.file, r.line});
    }
    // Orders the gears that fished by their first record, even if that one has no effort.
    const std::vector<std::string> fished = std::exchange(gears_, {});
    for (const std::string& gear : seen) {
      if (holds(fished, gear))
        gears_.push_back(gear);
      else
        warnings_.push_back({"idle_gear", "gear '" + gear + "' has no effort and gets no catchability"});
    }
  }

  [[noreturn]] void refuse(const Record& r) const {
    const std::string when = " at " + label(r.time);
    detail::require_nonnegative(r.catch_numbers, "the catch" + when,
                                {source_.file, r.line, source_.catch_column});
    detail::require_nonnegative(r.effort, "the effort" + when, {source_.file, r.line, source_.effort_column});
    detail::require_positive(r.mean_weight_kg.value_or(1), "the mean weight" + when, {source_.file, r.line});
    throw InputError("there is catch without effort" + when, "give the effort that took it",
                     {source_.file, r.line, source_.effort_column});
  }

  /// Finds the first and last times, and catches a mistyped one before it costs any memory.
  void find_extent(const std::vector<Record>& records) {
    std::vector<std::pair<Time, std::size_t>> times;
    for (const Record& r : records) {
      if (std::abs(static_cast<double>(r.time)) > 1e15)
        throw InputError("a time is far too large", "correct it",
                         {source_.file, r.line, source_.time_column});
      if (times.empty() || times.back().first != r.time) times.emplace_back(r.time, r.line);
    }
    std::sort(times.begin(), times.end());
    first_ = times.front().first;
    last_ = times.back().first;
    for (std::size_t i = 1; i < times.size(); ++i) {
      const Time gap = times[i].first - times[i - 1].first;
      if (gap <= limits::gap && (gap <= 10 || 2 * gap <= last_ - first_)) continue;
      const auto& [time, line] = times[2 * i > times.size() ? i : i - 1];
      const Place place{source_.file, line, source_.time_column};
      const std::string problem =
          detail::text(label(time), " is ", gap, " steps away from the rest of the season");
      if (gap > limits::gap) throw InputError(problem, "correct it, or assess each season by itself", place);
      warnings_.push_back({"long_gap", place.prefix() + problem + "; check that it is not mistyped"});
    }
    if (last_ - first_ >= limits::steps)
      throw InputError(detail::text("the season is longer than ", limits::steps, " steps"),
                       "use longer steps", {source_.file, times.back().second, source_.time_column});
  }

  void average_weights(const std::vector<Record>& records) {
    Array<double> mass = Array<double>::Zero(steps());
    Array<double> animals = mass;
    // A record without catch counts only where no other gives a weight.
    const double trace = 1e-30 * view(total_).sum();
    for (const Record& r : records) {
      if (!r.mean_weight_kg) continue;
      mass[r.time - first_] += std::max(r.catch_numbers, trace) * *r.mean_weight_kg;
      animals[r.time - first_] += std::max(r.catch_numbers, trace);
    }
    if (view(animals).sum() == 0) return;
    weight_.resize(steps());
    Index known = -1;
    for (Index t = 0; t < steps(); ++t) {
      if (animals[t] == 0) continue;
      weight_[t] = mass[t] / animals[t];
      for (Index s = known + 1; s < t; ++s)
        weight_[s] = known < 0
                         ? weight_[t]
                         : weight_[known] + (weight_[t] - weight_[known]) * static_cast<double>(s - known) /
                                                static_cast<double>(t - known);
      known = t;
    }
    for (Index t = known + 1; t < steps(); ++t) weight_[t] = weight_[known];
  }

  std::shared_ptr<const std::vector<Record>> records_;
  Source source_;
  Time first_ = 0;
  Time last_ = 0;
  std::vector<std::string> gears_;
  Matrix<double> catch_;
  Matrix<double> effort_;
  Array<double> total_;
  Array<double> weight_;
  Warnings warnings_;
};

}  // namespace shoal::depletion
