#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <shoal/core/text.hpp>

namespace shoal {

/// A doubt about a result. `code` is stable, for programs; `message` is for people. Here and in errors, a
/// remedy names a setting as `key` or `key = value` in backticks, which a front end spells in its own way.
struct Warning {
  std::string code;
  std::string message;
};
using Warnings = std::vector<Warning>;

inline bool has_warning(const Warnings& warnings, std::string_view code) {
  return std::any_of(warnings.begin(), warnings.end(), [&](const Warning& w) { return w.code == code; });
}

/// Where bad input stands. Parts that are unknown stay empty or zero.
struct Place {
  std::string file{};
  std::size_t line = 0;
  std::string column{};

  /// "north.csv, line 12, column 'effort': ", ready to go before a message.
  [[nodiscard]] SHOAL_COLD std::string prefix() const {
    std::vector<std::string> parts;
    if (!file.empty()) parts.push_back(file);
    if (line > 0) parts.push_back(detail::text("line ", line));
    if (!column.empty()) parts.push_back("column '" + column + "'");
    return parts.empty() ? "" : detail::join(parts) + ": ";
  }
};

/// The base of everything that the library throws.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Data or settings that cannot be used.
class InputError : public Error {
 public:
  SHOAL_COLD InputError(std::string problem, std::string remedy, Place place = {})
      : Error(place.prefix() + problem + "; " + remedy),
        problem_(std::move(problem)),
        remedy_(std::move(remedy)),
        place_(std::move(place)) {}

  [[nodiscard]] const std::string& problem() const { return problem_; }
  [[nodiscard]] const std::string& remedy() const { return remedy_; }
  [[nodiscard]] const Place& place() const { return place_; }

 private:
  std::string problem_;
  std::string remedy_;
  Place place_;
};

/// A field of an assessment's settings that cannot be used.
class SettingError : public InputError {
 public:
  SettingError(std::string key, const InputError& cause, std::string area = {})
      : InputError((area.empty() ? "" : "area " + area + ": ") + key + ": " + cause.problem(),
                   cause.remedy()),
        key_(std::move(key)),
        cause_(cause.problem()),
        area_(std::move(area)) {}

  /// As in a configuration file, such as "survey.biomass_t".
  [[nodiscard]] const std::string& key() const { return key_; }
  /// The problem, without the key.
  [[nodiscard]] const std::string& cause() const { return cause_; }
  /// Empty unless it is the setting of one area among several.
  [[nodiscard]] const std::string& area() const { return area_; }

 private:
  std::string key_;
  std::string cause_;
  std::string area_;
};

/// A quantity that came out infinite or undefined. In a fit, that is a reason of the verdict.
class NotFinite : public InputError {
 public:
  NotFinite()
      : InputError("a result is infinite or undefined", "check the units and sizes of the data and priors") {}
};

/// Valid input that gives no trustworthy result.
class FitError : public Error {
 public:
  using Error::Error;
};

/// The data and priors do not bound some parameters.
class NotIdentifiable : public FitError {
 public:
  NotIdentifiable(const std::string& message, std::vector<std::string> parameters)
      : FitError(message), parameters_(std::move(parameters)) {}

  [[nodiscard]] const std::vector<std::string>& parameters() const { return parameters_; }

 private:
  std::vector<std::string> parameters_;
};

/// A progress callback asked to stop.
class Cancelled : public Error {
 public:
  Cancelled() : Error("canceled by the caller") {}
};

namespace detail {

inline void append(Warnings& to, const Warnings& from) { to.insert(to.end(), from.begin(), from.end()); }

[[noreturn]] SHOAL_COLD inline void refuse_value(double value, std::string_view what, std::string_view remedy,
                                                 const Place& place) {
  throw InputError(text(what, " is ", value), std::string(remedy), place);
}

inline double require_finite(double value, std::string_view what, const Place& place = {}) {
  if (std::isfinite(value)) return value;
  refuse_value(value, what, "give a finite number", place);
}

inline double require_positive(double value, std::string_view what, const Place& place = {}) {
  if (std::isfinite(value) && value > 0) return value;
  refuse_value(value, what, "give a number above zero", place);
}

inline double require_nonnegative(double value, std::string_view what, const Place& place = {}) {
  if (std::isfinite(value) && value >= 0) return value;
  refuse_value(value, what, "give zero or a positive number", place);
}

inline double require_within(double value, double lower, double upper, std::string_view what,
                             const Place& place = {}) {
  if (value >= lower && value <= upper) return value;
  refuse_value(value, what, text("give a number from ", lower, " to ", upper), place);
}

template <class Size, class Expected>
void require_size(Size size, Expected expected, std::string_view what) {
  if (static_cast<std::ptrdiff_t>(size) == static_cast<std::ptrdiff_t>(expected)) return;
  throw InputError(text(what, " has ", size, " values"), text("give ", expected));
}

/// Runs `step`, and lays any fault of its input to the setting `key`.
template <class Step>
auto blame(const std::string& key, const Step& step) {
  try {
    return step();
  } catch (const InputError& cause) {
    throw SettingError(key, cause);
  }
}

/// The position of `name`: an exact match, or else one that differs in case or spaces only.
inline std::ptrdiff_t position_of(const std::vector<std::string>& names, std::string_view name,
                                  std::string_view kind) {
  auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end())
    found = std::find_if(names.begin(), names.end(),
                         [&](const std::string& other) { return fold(other) == fold(name); });
  if (found == names.end())
    throw InputError(text("there is no ", kind, " '", name, "'"), "choose from " + join(names));
  return found - names.begin();
}

/// The place among `choices` of the one that the setting `key` names; the first if it is empty.
inline std::ptrdiff_t choice(const std::string& key, const std::string& value,
                             const std::vector<std::string>& choices) {
  return value.empty() ? 0 : blame(key, [&] { return position_of(choices, value, "choice"); });
}

}  // namespace detail
}  // namespace shoal
