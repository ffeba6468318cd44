#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include <shoal/core/limits.hpp>
#include <shoal/io/headers.hpp>

namespace shoal::io::detail {

/// How cells are set apart. A space stands for any run of at least `spaces` of them.
struct Delimiter {
  char mark = ',';
  std::size_t spaces = 1;
};

/// Reads text record by record, with the quoting of RFC 4180.
class RecordScanner {
 public:
  RecordScanner(std::string_view text, Delimiter delimiter) : rest_(text), delimiter_(delimiter) {}

  /// Moves to the next record that has any content and is no comment. Returns false at the end.
  bool next() {
    while (!rest_.empty()) {
      line_ = next_line_;
      const std::string_view start = trim(rest_.substr(0, std::min<std::size_t>(rest_.find('\n'), 8)));
      if (starts_with(start, "#") && !starts_with(start, "#N/") && !line_is_data()) {
        skip(std::min(rest_.find('\n'), rest_.size() - 1) + 1);
        continue;
      }
      read_record();
      if (filled() > 0 || unclosed_) return true;
    }
    return false;
  }

  /// From now on, a line of this many cells with a number among them is no comment, even after a #.
  void expect(std::size_t width) { width_ = width; }

  [[nodiscard]] std::size_t size() const { return ends_.size(); }
  /// Without the empty cells at the end.
  [[nodiscard]] std::size_t filled() const {
    std::size_t n = size();
    while (n > 0 && (*this)[n - 1].empty()) --n;
    return n;
  }
  std::string_view operator[](std::size_t i) const {
    const std::size_t begin = i == 0 ? 0 : ends_[i - 1];
    return trim(std::string_view(cells_).substr(begin, ends_[i] - begin));
  }
  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] bool starts_quoted() const { return starts_quoted_; }
  [[nodiscard]] bool unclosed() const { return unclosed_; }

 private:
  [[nodiscard]] SHOAL_COLD bool line_is_data() const {
    RecordScanner line(rest_.substr(0, rest_.find('\n')), delimiter_);
    line.read_record();
    if (line.size() < width_ || line.filled() > width_) return false;
    for (std::size_t i = 1; i < line.size(); ++i)
      if (is_number(line[i])) return true;
    return false;
  }

  void skip(std::size_t n) {
    next_line_ += static_cast<std::size_t>(std::count(rest_.begin(), rest_.begin() + n, '\n'));
    rest_.remove_prefix(n);
  }

  void skip_blanks() {
    while (!rest_.empty() && (rest_[0] == ' ' || (rest_[0] == '\t' && delimiter_.mark != '\t')))
      rest_.remove_prefix(1);
  }

  void read_quoted() {
    for (bool more = true; more;) {
      const std::size_t close = rest_.find('"', 1);
      unclosed_ = close == std::string_view::npos;
      if (unclosed_) {
        rest_ = {};
        return;
      }
      cells_ += rest_.substr(1, close - 1);
      skip(close + 1);
      more = starts_with(rest_, "\"");
      if (more) cells_ += '"';
    }
  }

  [[nodiscard]] bool ends_cell(std::size_t i) const {
    if (rest_[i] == '\n') return true;
    if (delimiter_.mark != ' ') return rest_[i] == delimiter_.mark;
    if (rest_[i] != ' ') return rest_[i] == '\t';
    // A unit in brackets belongs to the header before it.
    const char following = i + 1 < rest_.size() ? rest_[i + 1] : ' ';
    return delimiter_.spaces == 1 ? following != '(' && following != '[' : following == ' ';
  }

  void read_record() {
    cells_.clear();
    ends_.clear();
    for (bool more = true; more;) {
      skip_blanks();
      if (ends_.empty()) starts_quoted_ = starts_with(rest_, "\"");
      const bool in_quotes = starts_with(rest_, "\"");
      if (in_quotes) read_quoted();
      const bool closed = in_quotes && delimiter_.mark == ' ' && starts_with(rest_, " ");
      std::size_t n = 0;
      while (!closed && n < rest_.size() && !ends_cell(n)) ++n;
      cells_ += rest_.substr(0, n);
      ends_.push_back(cells_.size());
      more = n < rest_.size() && rest_[n] != '\n';
      rest_.remove_prefix(n);
      skip(std::min<std::size_t>(1, rest_.size()));
    }
  }

  std::string_view rest_;
  Delimiter delimiter_;
  std::string cells_;
  std::vector<std::size_t> ends_;
  std::size_t width_ = 0;
  std::size_t line_ = 0;
  std::size_t next_line_ = 1;
  bool starts_quoted_ = false;
  bool unclosed_ = false;
};

struct Dialect {
  Delimiter delimiter;
  std::size_t header_line = 0;
};

/// Finds the delimiter and the header among the first lines: the row that has most of the `expected`
/// names, or failing that, the row of words with most rows of data of its own width right below it.
SHOAL_COLD inline std::optional<Dialect> detect_dialect(std::string_view text,
                                                        const std::vector<std::string>& expected) {
  struct Row {
    std::size_t line, size, filled;
    int words = 0, numbers = 0, known = 0;
  };
  const auto known = [&](std::string_view cell) {
    const std::string base = HeaderName(cell).base;
    const std::string english = in_english(base);
    return std::any_of(expected.begin(), expected.end(), [&](const std::string& name) {
      return has_prefix(base, name) || has_prefix(english, name);
    });
  };
  std::optional<Dialect> best;
  std::tuple<bool, int, int, int> best_score{false, 0, 0, 0};
  for (const Delimiter delimiter : {Delimiter{'\t'}, Delimiter{';'}, Delimiter{','}, Delimiter{'|'},
                                    Delimiter{' ', 2}, Delimiter{' ', 1}}) {
    std::vector<Row> rows;
    for (RecordScanner record(text.substr(0, 1U << 18U), delimiter); rows.size() < 120 && record.next();) {
      Row row{record.line(), record.size(), record.filled()};
      for (std::size_t i = 0; i < std::min(row.filled, limits::columns); ++i) {
        if (record[i].empty()) continue;
        const bool numeric = is_number(record[i]);
        (numeric ? row.numbers : row.words) += 1;
        row.known += !numeric && row.words < 100 && record[i].size() < 100 && known(record[i]) ? 1 : 0;
      }
      rows.push_back(row);
    }
    for (std::size_t h = 0; h < rows.size(); ++h) {
      if (rows[h].words < 2 || (rows[h].numbers > 0 && rows[h].known < 2)) continue;
      int fitting = 0;
      for (std::size_t i = h + 1; i < std::min(rows.size(), h + 21); ++i)
        fitting +=
            rows[i].numbers > 0 && rows[i].size >= rows[h].filled && rows[i].filled <= rows[h].filled + 1 ? 1
                                                                                                          : 0;
      const std::tuple score{fitting > 0, rows[h].known, fitting, delimiter.mark == ' ' ? 0 : rows[h].words};
      if (score > best_score) {
        best_score = score;
        best = Dialect{delimiter, rows[h].line};
      }
    }
  }
  return best;
}

}  // namespace shoal::io::detail
