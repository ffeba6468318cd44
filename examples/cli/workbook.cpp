// The cells of a workbook, as ECMA-376 defines them.

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include <shoal/core/calendar.hpp>
#include <shoal/io/write.hpp>

#include "archive.hpp"
#include "workbook.hpp"

namespace shoal::cli {
namespace {

std::size_t whole(const std::string& digits) { return std::strtoull(digits.c_str(), nullptr, 10); }

/// The column from 1 and the row of a reference such as B7; zero for what it lacks.
std::pair<std::size_t, std::size_t> position(const std::string& reference) {
  std::size_t column = 0;
  std::size_t i = 0;
  for (; i < std::min<std::size_t>(4, reference.size()) && reference[i] >= 'A' && reference[i] <= 'Z'; ++i)
    column = 26 * column + static_cast<std::size_t>(reference[i] - 'A' + 1);
  return {column, whole(reference.substr(i))};
}

/// _xHHHH_ stands for a character that XML cannot hold, and _x005F_ for an underscore.
std::string unescaped(const std::string& text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.compare(i, 2, "_x") != 0 || text.find_first_not_of("0123456789ABCDEFabcdef", i + 2) != i + 6 ||
        text[i + 6] != '_') {
      result += text[i];
      continue;
    }
    const auto code = static_cast<unsigned>(std::strtoul(text.substr(i + 2, 4).c_str(), nullptr, 16));
    const auto put = [&](unsigned byte) { result += static_cast<char>(byte); };
    if (code < 0x80 || (code >= 0xD800 && code < 0xE000)) {
      put(code >= ' ' && code < 0x80 ? code : ' ');
    } else {
      if (code >= 0x800) put(0xE0U | code >> 12U);
      put((code >= 0x800 ? 0x80U : 0xC0U) | (code >> 6U & 0x3FU));
      put(0x80U | (code & 0x3FU));
    }
    i += 6;
  }
  return result;
}

enum class Format : std::uint8_t { number, percent, date, year };

Format format_of(std::size_t id, const std::string& code) {
  if (code.empty() &&
      ((id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 31) || id == 36 || (id >= 50 && id <= 58)))
    return Format::date;
  std::string plain = code.empty() && (id == 9 || id == 10) ? "%" : "";
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '"' || code[i] == '[')
      i = std::min(code.size(), code.find(code[i] == '"' ? '"' : ']', i + 1));
    else if (code[i] == '\\' || code[i] == '_' ||
             code[i] == '*')  // a literal, the width of one, and a filling
      ++i;
    else
      plain += code[i];
  }
  const auto has = [letters = io::fold(plain)](const char* any) {
    return letters.find_first_of(any) != std::string::npos;
  };
  if (has("0#?")) return has("%") ? Format::percent : Format::number;
  if (has("d") || (has("m") && !has("hs:"))) return Format::date;
  if (has("y")) return Format::year;
  return has("%") ? Format::percent : Format::number;
}

/// Gathers the runs of a text, without those that say how it is pronounced.
struct RichText {
  std::string text;
  bool phonetic = false;

  void open(const Tag& tag) { phonetic = phonetic || tag.name == "rPh"; }
  void close(std::string_view name, const std::string& content) {
    if ((name == "t" || name == "v") && !phonetic) text += unescaped(content);
    phonetic = phonetic && name != "rPh";
  }
};

/// The cells of a sheet that are not empty, in the order of reading.
class Grid {
 public:
  explicit Grid(const Archive& archive) : archive_(&archive) {}

  /// A merged range repeats a `label` downward, but no quantity, which would count twice.
  void put(std::size_t row, std::size_t column, const std::string& value, bool label) {
    if (value.empty()) return;
    if (!cells_.empty() && std::pair(row, column) <= place(cells_.back())) throw archive_->damaged();
    if (column > limits::columns || text_.size() + value.size() > limits::workbook_bytes)
      throw archive_->too_large(row);
    const std::size_t begin = text_.size();
    for (const char c : value) text_.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
    cells_.push_back({static_cast<std::uint32_t>(row), static_cast<std::uint32_t>(begin),
                      static_cast<std::uint32_t>(text_.size() - begin), static_cast<std::uint16_t>(column),
                      label});
  }

  void merge(const std::string& range) {
    const auto [column, row] = position(range);
    const std::size_t last = position(range.substr(range.find(':') + 1)).second;
    const auto found = std::lower_bound(cells_.begin(), cells_.end(), std::pair(row, column),
                                        [](const Cell& cell, const auto& at) { return place(cell) < at; });
    if (found == cells_.end() || place(*found) != std::pair(row, column) || !found->label) return;
    for (Cell copy = *found; copy.row++ < std::min<std::size_t>(last, cells_.back().row);)
      repeats_.push_back(copy);
    if (repeats_.size() > limits::rows) throw archive_->too_large(row);
  }

  /// All rows of one width, without the empty columns in front.
  [[nodiscard]] std::string csv() && {
    cells_.insert(cells_.end(), repeats_.begin(), repeats_.end());
    if (!repeats_.empty())
      std::stable_sort(cells_.begin(), cells_.end(),
                       [](const Cell& a, const Cell& b) { return place(a) < place(b); });
    std::size_t first = limits::columns;
    std::size_t last = 0;
    for (const Cell& cell : cells_) {
      first = std::min<std::size_t>(first, cell.column);
      last = std::max<std::size_t>(last, cell.column);
    }
    std::string text;
    std::pair<std::size_t, std::size_t> at{1, 0};
    for (const Cell& cell : cells_) {
      if (place(cell) == at) continue;
      if (cell.row > at.first)
        text.append(at.second == 0 ? 0 : last - at.second, ',').append(cell.row - at.first, '\n');
      text.append(cell.column - (cell.row > at.first ? first : std::max(first, at.second)), ',');
      text.append(1, '"').append(text_, cell.begin, cell.size) += '"';
      at = place(cell);
      if (text.size() > limits::workbook_bytes) throw archive_->too_large();
    }
    return text.append(last - at.second, ',') += '\n';
  }

 private:
  struct Cell {
    std::uint32_t row, begin, size;
    std::uint16_t column;
    bool label;
  };
  static std::pair<std::size_t, std::size_t> place(const Cell& cell) { return {cell.row, cell.column}; }

  const Archive* archive_;
  std::string text_;
  std::vector<Cell> cells_, repeats_;
};

class Workbook {
 public:
  Workbook(std::string_view bytes, const std::string& file, char decimal)
      : archive_(bytes, file), file_(file), decimal_(decimal) {
    const auto or_usual = [](const std::string& part, const char* usual) {
      return part.empty() ? usual : part;
    };
    const std::string book = or_usual(archive_.relations("")["officeDocument"], "xl/workbook.xml");
    std::map<std::string, std::string> parts = archive_.relations(book);
    archive_.parse(book, [&](const Tag& tag) {
      if (tag.name == "workbookPr") from_1904_ = from_1904_ || tag.is_set("date1904");
      if (tag.name == "calcPr") uncalculated_ = tag.is_set("fullCalcOnLoad");
      if (tag.name == "calcPr") by_hand_ = tag["calcMode"] == "manual";
      if (tag.name != "sheet") return;
      if (tag["state"].empty() || tag["state"] == "visible") visible_.push_back(names_.size());
      names_.push_back(unescaped(tag["name"]));
      sheets_.push_back(parts["id " + tag["id"]]);
    });
    if (names_.empty()) throw archive_.damaged();
    read_styles(or_usual(parts["styles"], "xl/styles.xml"));
    read_strings(or_usual(parts["sharedStrings"], "xl/sharedStrings.xml"));
  }

  run::Worksheet read(const std::string& sheet) && {
    archive_.parse(
        sheets_[choose(sheet)],
        [&](const Tag& tag) {
          cell_.content.open(tag);
          cell_.formula = cell_.formula || tag.name == "f";
          if (tag.name == "row") start_row(tag);
          if (tag.name == "c") start_cell(tag);
          if (tag.name == "mergeCell") grid_.merge(tag["ref"]);
        },
        [&](std::string_view name, const std::string& text) {
          cell_.content.close(name, text);
          if (name == "c") end_cell();
        });
    Warnings warnings;
    if (!hidden_.empty())
      warnings.push_back(
          {"hidden_rows", Place{file_, *hidden_.begin()}.prefix() +
                              io::text("this row is hidden, and counts like any other (", hidden_.size(),
                                       " hidden row(s) in all); delete those that should not")});
    if (stale_row_ > 0)
      warnings.push_back({"stale_formulas", Place{file_, stale_row_}.prefix() +
                                                "formulas here are calculated only on request, so their "
                                                "values may be old; calculate them, and save"});
    return {std::move(grid_).csv(), warnings, from_1904_};
  }

 private:
  void read_styles(const std::string& part) {
    std::map<std::size_t, std::string> codes;
    bool of_cells = false;
    archive_.parse(part, [&](const Tag& tag) {
      const std::size_t id = whole(tag["numFmtId"]);
      if (tag.name == "numFmt") codes.emplace(id, tag["formatCode"]);
      if (tag.name == "cellXfs" || tag.name == "cellStyleXfs") of_cells = tag.name == "cellXfs";
      if (tag.name == "xf" && of_cells) formats_.push_back(format_of(id, codes[id]));
    });
  }

  void read_strings(const std::string& part) {
    RichText string;
    archive_.parse(
        part, [&](const Tag& tag) { string.open(tag); },
        [&](std::string_view name, const std::string& text) {
          string.close(name, text);
          if (name == "si") strings_.push_back(std::exchange(string, {}).text);
          if (strings_.size() > limits::rows) throw archive_.too_large();
        });
  }

  [[nodiscard]] std::size_t choose(const std::string& sheet) const {
    if (sheet.empty() && visible_.size() == 1) return visible_[0];
    for (const bool by_name : {true, false})
      for (std::size_t i = 0; i < names_.size() && !sheet.empty(); ++i)
        if (io::fold(sheet) == (by_name ? io::fold(names_[i]) : std::to_string(i + 1))) return i;
    throw InputError(sheet.empty() ? "the workbook has several sheets" : "there is no sheet '" + sheet + "'",
                     "pick one of " + io::join(names_) + " with `sheet`, or as FILE.xlsx#SHEET", {file_});
  }

  void start_row(const Tag& tag) {
    const std::size_t row = tag["r"].empty() ? row_ + 1 : whole(tag["r"]);
    if (row <= row_) throw archive_.damaged();
    if (row > limits::rows) throw archive_.too_large(row);
    row_ = row;
    row_is_hidden_ = tag.is_set("hidden");
    cell_.column = 0;
  }

  void start_cell(const Tag& tag) {
    const std::size_t column = position(tag["r"]).first;
    if (row_ == 0 || (column != 0 && column <= cell_.column)) throw archive_.damaged();
    const std::size_t style = whole(tag["s"]);
    cell_ = {column == 0 ? cell_.column + 1 : column, tag["t"],
             style < formats_.size() ? formats_[style] : Format::number};
  }

  void end_cell() {
    std::string value = std::move(cell_.content.text);
    // Programs that cannot calculate store a 0, and ask for it to be done when the workbook is opened.
    if (cell_.formula &&
        ((value.empty() && cell_.type != "str") || (uncalculated_ && (value == "0" || value.empty()))))
      throw InputError("a formula was never calculated",
                       "open the workbook in a spreadsheet program, and save it", {file_, row_});
    if (cell_.formula && by_hand_ && stale_row_ == 0) stale_row_ = row_;
    if (value.empty()) return;
    if (row_is_hidden_) hidden_.insert(row_);
    if (const auto number = cell_.type.empty() || cell_.type == "n"
                                ? io::parse_number(value, io::DecimalMark::point)
                                : std::nullopt)
      return put_number(*number);
    if (cell_.type == "s" && whole(value) >= strings_.size()) throw archive_.damaged();
    if (cell_.type == "s") value = strings_[whole(value)];
    if (cell_.type == "b") value = value == "0" ? "FALSE" : "TRUE";
    const bool is_quantity =
        io::parse_number(value, io::DecimalMark::point) || io::parse_number(value, io::DecimalMark::comma);
    if (!is_quantity && value.size() < 100 && value != "NA") headings_[cell_.column] = io::fold(value);
    grid_.put(row_, cell_.column, value, !is_quantity);
  }

  void put_number(double number) {
    const std::string& heading = headings_[cell_.column];
    if (cell_.format >= Format::date && number >= 1 && number < 1e6 &&
        (cell_.format == Format::date || number > 3'000)) {
      const Date date = Date::from_time((from_1904_ ? Date{1904, 1, 1} : Date{1899, 12, 30}).time() +
                                        static_cast<Time>(number));
      return grid_.put(row_, cell_.column,
                       cell_.format == Format::year ? std::to_string(date.year) : date.iso(), true);
    }
    // The reader takes a column with a percent sign in its header as it is shown.
    std::string text = io::format_number(
        cell_.format == Format::percent && heading.find('%') != std::string::npos ? 100 * number : number);
    // Three decimals could be read as thousands.
    if (const std::size_t point = text.find('.'); point != std::string::npos) {
      if (text.size() == point + 4 && text.find('e') == std::string::npos) text += '0';
      text[point] = decimal_;
    }
    static const std::set<std::string> labels{"year", "yr",        "season", "month", "week",
                                              "day",  "date",      "area",   "age",   "año",
                                              "ano",  "temporada", "mes",    "mês",   "semana"};
    grid_.put(row_, cell_.column, text, labels.count(heading) > 0);
  }

  Archive archive_;
  std::string file_;
  char decimal_;
  std::vector<std::string> names_, sheets_, strings_;
  std::vector<std::size_t> visible_;
  /// By style.
  std::vector<Format> formats_;
  bool from_1904_ = false, uncalculated_ = false, by_hand_ = false;

  Grid grid_{archive_};
  struct {
    std::size_t column = 0;
    std::string type{};
    Format format{};
    bool formula = false;
    RichText content{};
  } cell_;
  std::size_t row_ = 0, stale_row_ = 0;
  bool row_is_hidden_ = false;
  std::set<std::size_t> hidden_;
  /// The last words seen in each column.
  std::map<std::size_t, std::string> headings_;
};

}  // namespace

run::Worksheet read_sheet(std::string_view bytes, const std::string& file, const std::string& sheet,
                          char decimal) {
  return Workbook(bytes, file, decimal).read(sheet);
}

}  // namespace shoal::cli
