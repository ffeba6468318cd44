#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/types.hpp>
#include <shoal/io/chars.hpp>
#include <shoal/io/encoding.hpp>

namespace shoal::io::detail {

/// Numbers, and where they begin.
struct NumberRow {
  std::vector<double> values;
  Place place;

  double operator[](Index i) const { return values[i]; }
  [[nodiscard]] int whole(Index i, int lowest, int highest, const std::string& what) const {
    if (std::round(values[i]) != require_within(values[i], lowest, highest, what, place))
      throw InputError(text(what, " is ", values[i]), "give a whole number", place);
    return static_cast<int>(values[i]);
  }
  /// Returns them, if none is a gap or above `highest`.
  [[nodiscard]] const std::vector<double>& checked(const std::string& what, double highest = infinity) const {
    for (const double value : values)
      require_within(require_nonnegative(value, what, place), 0, highest, what, place);
    return values;
  }
};

/// Reads a text of numbers in a fixed order, line by line. It passes over blank lines, and over what follows
/// a '#'. NA reads as -1, which is a gap.
class NumberLines {
 public:
  NumberLines(std::string name, const std::string& content, std::size_t titles = 0) : name_(std::move(name)) {
    std::string line;
    const char end = content.find('\n') == std::string::npos ? '\r' : '\n';
    for (std::istringstream in(content.substr(starts_with(content, "\xEF\xBB\xBF") ? 3 : 0));
         std::getline(in, line, end);) {
      if (++last_line_ <= titles) continue;
      line.erase(std::min(line.size(), line.find_first_of("#\x1a")));
      std::replace(line.begin(), line.end(), ',', ' ');
      std::vector<std::string> words;
      for (std::istringstream split(line); split >> line;) words.push_back(line);
      if (!words.empty()) lines_.emplace_back(last_line_, std::move(words));
    }
  }

  [[nodiscard]] bool at_end() const { return next_ == lines_.size(); }
  /// Of the next line.
  [[nodiscard]] Place place() const { return {name_, at_end() ? last_line_ : lines_[next_].first}; }
  [[nodiscard]] bool number_follows() const { return !at_end() && number(lines_[next_].second.front()); }

  const std::vector<std::string>& words(const std::string& what) {
    if (at_end())
      throw InputError("the file ends before " + what, "it is cut short, so get a whole copy", place());
    return lines_[next_++].second;
  }

  /// The first numbers of a line, which may go on with a remark.
  NumberRow head(Index size, const std::string& what) {
    NumberRow row{{}, place()};
    const std::vector<std::string>& all = words(what);
    add(row, {all.begin(), all.begin() + std::min(size, count(all))}, what, row.place);
    return require_count(std::move(row), size, what);
  }

  /// So many numbers, which end with a line. If they `may_wrap`, that need not be the first.
  NumberRow row(Index size, const std::string& what, bool may_wrap = false) {
    NumberRow row{{}, place()};
    while (row.values.empty() || (may_wrap && count(row.values) < size)) {
      const Place at = place();
      const std::vector<std::string>& all = words(what);
      if (!row.values.empty() && count(row.values) + count(all) > size) break;
      add(row, all, what, at);
    }
    return require_count(std::move(row), size, what);
  }

  std::vector<NumberRow> rows(Index rows, Index size, const std::string& what, bool may_wrap = false) {
    std::vector<NumberRow> all;
    while (count(all) < rows) all.push_back(row(size, what, may_wrap));
    return all;
  }

 private:
  static std::optional<double> number(const std::string& word) {
    if (word == "NA") return -1;
    double value = 0;
    const char* end = word.data() + word.size();
    return parse_double(word.data(), end, value) == end && std::isfinite(value) ? std::optional(value)
                                                                                : std::nullopt;
  }

  static void add(NumberRow& row, const std::vector<std::string>& words, const std::string& what,
                  const Place& place) {
    for (const std::string& word : words) {
      const std::optional<double> value = number(word);
      if (!value)
        throw InputError(text("'", word.substr(0, 40), "' stands where ", what, " should be"),
                         "give a number, or look for a line that is missing above", place);
      row.values.push_back(*value);
    }
  }

  static NumberRow require_count(NumberRow row, Index size, const std::string& what) {
    if (count(row.values) == size) return row;
    throw InputError(text("there are ", row.values.size(), " numbers here for ", what),
                     text("give ", size, ", or look for a line too few or too many above"), row.place);
  }

  std::string name_;
  std::vector<std::pair<std::size_t, std::vector<std::string>>> lines_;
  std::size_t next_ = 0, last_line_ = 0;
};

}  // namespace shoal::io::detail
