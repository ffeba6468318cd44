#pragma once

// From the text of one key to a member of the settings. A further type needs a `parse`, or a `parse_named` if
// it holds a table of names.

#include <cmath>
#include <filesystem>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include <shoal/core/prior.hpp>
#include <shoal/io/times.hpp>
#include <shoal/run/config.hpp>

namespace shoal::run::detail {
using namespace shoal::detail;

/// How the data write their times.
struct Clock {
  TimeUnit unit = TimeUnit::day;
  std::optional<io::DateOrder> order{};
};

/// A key that is given.
struct Field {
  const Config& config;
  std::string key;
  const key::About& about;
  Clock clock;

  [[nodiscard]] std::vector<std::string> items() const { return config.list(key); }

  /// Throws too if it looks like a slip that would still give an answer.
  [[nodiscard]] SHOAL_COLD double number(const std::string& item) const {
    const auto value = io::parse_number(item, io::DecimalMark::point);
    if (!value || item.find(',') != std::string::npos)
      throw config.error(key, "'" + item + "' is not a number",
                         item.find('%') != std::string::npos
                             ? "write a percentage as a ratio, such as 0.38 for 38%"
                             : "write it with a decimal point, and no separators");
    const Config::Entry& entry = config.entry(key);
    if (entry.computed) return *value;
    const std::string& typed = entry.typed.empty() ? item : entry.typed;
    if (about.is(key::ratio) && *value >= 5 && *value <= 100)
      throw config.error(key, "is " + typed + " a percentage?",
                         text("this is a ratio, so write ", *value / 100));
    if (const std::size_t point = typed.find('.'); about.is(key::tonnes) && *value >= 1 && point <= 3 &&
                                                   typed.size() == point + 4 && typed.back() == '0')
      throw config.error(key, text("is ", typed, ' ', *value, " or ", 1000 * *value, '?'),
                         "write the one that you mean that way");
    return *value;
  }

  /// If `size` is set, there must be that many.
  [[nodiscard]] SHOAL_COLD std::vector<double> numbers(std::size_t size = 0) const {
    std::vector<double> values;
    for (const std::string& item : items()) values.push_back(number(item));
    if (size > 0 && values.size() != size)
      throw config.error(key, text("there are ", values.size(), " number(s)"),
                         text("give ", size, ", separated by commas"));
    return values;
  }

  [[nodiscard]] SHOAL_COLD Time time(const std::string& item) const {
    return config.blame(key, [&] { return io::parse_time(item, clock.unit, clock.order); });
  }

  [[nodiscard]] SHOAL_COLD Time whole() const {
    if (about.is(key::moment)) return time(config.text(key));
    const double value = number(config.text(key));
    if (value != std::floor(value) || value < 0 || value > about.at_most.count)
      throw config.error(key, config.text(key) + " is out of range",
                         text("give a whole number from 0 to ", about.at_most.count));
    return static_cast<Time>(value);
  }

  [[nodiscard]] SHOAL_COLD std::string choice(const char* names) const {
    const std::vector<std::string> choices = words_of(names);
    const std::string& given = config.text(key);
    return config.blame(key, [&] { return choices[position_of(choices, given, "choice")]; });
  }
};

/// A table, by the name that a request has it under, or else by its path.
struct Source {
  std::string name{};
  std::filesystem::path path{};
  /// Whether its key is `file`.
  bool main = false;

  explicit operator bool() const { return !path.empty(); }
};

inline void parse(const Field& f, Source& source) {
  const std::string& name = f.config.text(f.key);
  if (name.empty()) throw f.config.error(f.key, "it is empty", "give the name of a file");
  const bool argument = f.config.entry(f.key).line == 0;
  source = {name, argument ? io::utf8_path(name) : f.config.file().parent_path() / io::utf8_path(name),
            f.key == "file"};
}
inline void parse(const Field& f, double& value) { value = f.number(f.config.text(f.key)); }
inline void parse(const Field& f, bool& value) { value = f.choice("false true") == "true"; }
template <class Whole, std::enable_if_t<std::is_integral_v<Whole>, int> = 0>
void parse(const Field& f, Whole& value) {
  value = static_cast<Whole>(f.whole());
}
template <class Enum, std::enable_if_t<std::is_enum_v<Enum>, int> = 0>
void parse(const Field& f, Enum& value) {
  value = choose<Enum>(f.key, f.choice(spelling(value)));
}
inline void parse(const Field& f, std::string& value) {
  value = f.config.text(f.key);
  if (f.about.one_of.names != nullptr && !value.empty()) value = f.choice(f.about.one_of.names);
}
inline void parse(const Field& f, std::vector<double>& values) { values = f.numbers(); }
inline void parse(const Field& f, std::vector<std::string>& values) { values = f.items(); }
template <class Pair,
          std::enable_if_t<std::is_same_v<Pair, Normal> || std::is_same_v<Pair, Lognormal>, int> = 0>
void parse(const Field& f, Pair& pair) {
  const std::vector<double> values = f.numbers(2);
  pair = {values[0], values[1]};
}

inline void parse_named(const Field& f, Priors& priors) {
  const std::vector<std::string> items = f.items();
  if (items.size() != 3)
    throw f.config.error(f.key, "a prior has a form and two numbers", "write it like lognormal,0.3,0.5");
  const double a = f.number(items[1]);
  const double b = f.number(items[2]);
  priors.push_back(f.config.blame(f.key, [&] {
    const auto form =
        position_of(words_of("normal lognormal inverse-gamma lognormal-cv range"), items[0], "form");
    const std::vector<AnyDistribution> forms{Normal{a, b}, Lognormal{a, b}, InverseGammaVariance{a, b},
                                             Lognormal::from_cv(a, b)};
    return Prior<>(f.key, form == 4 ? Lognormal::from_range(a, b) : forms[form]);
  }));
}

/// Two numbers for each year.
template <class Row, class = decltype(Row::year)>
void parse_named(const Field& f, std::vector<Row>& rows) {
  const std::vector<double> pair = f.numbers(2);
  rows.push_back({static_cast<int>(std::clamp(f.number(f.key), -1e6, 1e6)), pair[0], pair[1]});
}

}  // namespace shoal::run::detail
