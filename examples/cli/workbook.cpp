// Workbooks are zipped XML. Each part is parsed as it is unpacked, so that only the cells are held.

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <expat.h>
#include <functional>
#include <map>
#include <memory>
#include <vector>
#include <zip.h>

#include <shoal/core/calendar.hpp>
#include <shoal/io/text.hpp>

#include "workbook.hpp"

namespace shoal::cli {
namespace {

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

struct Tag {
  std::string_view name;
  const char** attributes;

  std::string operator[](std::string_view key) const {
    for (const char** pair = attributes; *pair != nullptr; pair += 2)
      if (local_name(pair[0]) == key) return pair[1];
    return {};
  }
};

std::size_t whole(const std::string& digits) { return std::strtoull(digits.c_str(), nullptr, 10); }

class Archive {
 public:
  using Open = std::function<void(const Tag&)>;
  /// With the text since the last tag opened.
  using Close = std::function<void(std::string_view name, const std::string& text)>;

  Archive(std::string_view bytes, std::string file) : file_(std::move(file)) {
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    if (source != nullptr) zip_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (zip_) return;
    zip_source_free(source);
    throw damaged();
  }

  [[nodiscard]] InputError damaged() const {
    return {"this is not an .xlsx workbook, or it is damaged", "save it again, or as CSV", {file_}};
  }
  [[nodiscard]] InputError too_large(std::size_t row = 0) const {
    return {io::text("the workbook unpacks to more than ", limits::workbook_bytes, " bytes, ", limits::rows,
                     " rows or ", limits::columns, " columns"),
            "keep only the table that is needed, or save it as CSV",
            {file_, row}};
  }

  /// Does nothing if there is no such part.
  void parse(const std::string& part, const Open& open, const Close& close = {}) {
    zip_stat_t stated;
    if (zip_stat(zip_.get(), part.c_str(), ZIP_FL_NOCASE, &stated) != 0) return;
    if (stated.size > limits::workbook_bytes) throw too_large();
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> in(zip_fopen_index(zip_.get(), stated.index, 0),
                                                                zip_fclose);
    const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(XML_ParserCreate(nullptr),
                                                                              XML_ParserFree);
    if (!in || !parser) throw damaged();
    Events events{parser.get(), &open, &close};
    events.listen();
    std::vector<char> block(1U << 16U);
    for (zip_int64_t size = 1; size > 0;) {
      size = zip_fread(in.get(), block.data(), block.size());
      if (size < 0) throw damaged();
      unpacked_ += static_cast<std::size_t>(size);
      if (unpacked_ > limits::workbook_bytes) throw too_large();
      const XML_Status status =
          XML_Parse(parser.get(), block.data(), static_cast<int>(size), size == 0 ? 1 : 0);
      if (events.error) std::rethrow_exception(events.error);
      if (status != XML_STATUS_OK) throw damaged();
    }
  }

 private:
  struct Events {
    XML_Parser parser;
    const Open* open;
    const Close* close;
    std::string text{};
    std::exception_ptr error{};

    /// No exception may pass through the parser, which is C.
    template <class Action>
    static void guard(void* data, const Action& action) {
      Events& events = *static_cast<Events*>(data);
      try {
        if (!events.error) action(events);
      } catch (...) {
        events.error = std::current_exception();
        XML_StopParser(events.parser, XML_FALSE);
      }
    }

    void listen() {
      XML_SetUserData(parser, this);
      XML_SetStartElementHandler(parser, [](void* data, const char* name, const char** attributes) {
        guard(data, [&](Events& events) {
          events.text.clear();
          (*events.open)({local_name(name), attributes});
        });
      });
      XML_SetEndElementHandler(parser, [](void* data, const char* name) {
        guard(data, [&](Events& events) {
          if (*events.close) (*events.close)(local_name(name), events.text);
        });
      });
      XML_SetCharacterDataHandler(parser, [](void* data, const char* piece, int size) {
        guard(data, [&](Events& events) { events.text.append(piece, static_cast<std::size_t>(size)); });
      });
      // Workbooks declare no entities, which could expand without bound.
      XML_SetStartDoctypeDeclHandler(parser, [](void* data, const char*, const char*, const char*, int) {
        XML_StopParser(static_cast<Events*>(data)->parser, XML_FALSE);
      });
    }
  };

  std::string file_;
  std::unique_ptr<zip_t, decltype(&zip_discard)> zip_{nullptr, zip_discard};
  std::size_t unpacked_ = 0;
};

bool is_date_format(std::size_t id, const std::string& code) {
  std::string plain;
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '"' || code[i] == '[')
      i = std::min(code.size(), code.find(code[i] == '"' ? '"' : ']', i + 1));
    else if (code[i] == '\\')
      ++i;
    else
      plain += code[i];
  }
  return (id >= 14 && id <= 17) || id == 22 || plain.find_first_of("dDyY") != std::string::npos;
}

class Workbook {
 public:
  Workbook(std::string_view bytes, const std::string& file) : archive_(bytes, file), file_(file) {
    std::map<std::string, std::string> parts;
    archive_.parse("xl/_rels/workbook.xml.rels", [&](const Tag& tag) {
      const std::string target = tag["Target"];
      if (!target.empty()) parts[tag["Id"]] = target[0] == '/' ? target.substr(1) : "xl/" + target;
    });
    archive_.parse("xl/workbook.xml", [&](const Tag& tag) {
      if (tag.name == "workbookPr" && (tag["date1904"] == "1" || tag["date1904"] == "true"))
        epoch_ = Date{1904, 1, 1}.time();
      if (tag.name != "sheet") return;
      if (tag["state"].empty() || tag["state"] == "visible") visible_.push_back(names_.size());
      names_.push_back(tag["name"]);
      sheets_.push_back(parts[tag["id"]]);
    });
    if (names_.empty()) throw archive_.damaged();
    read_styles();
    read_strings();
  }

  std::string csv(const std::string& sheet) {
    std::string type;
    std::string value;
    std::size_t style = 0;
    bool formula = false;
    archive_.parse(
        sheets_[choose(sheet)],
        [&](const Tag& tag) {
          if (tag.name == "row") start_row(tag["r"].empty() ? row_ + 1 : whole(tag["r"]));
          formula = formula || tag.name == "f";
          if (tag.name != "c") return;
          next_cell(tag["r"]);
          type = tag["t"];
          style = whole(tag["s"]);
          value.clear();
          formula = false;
        },
        [&](std::string_view name, const std::string& text) {
          if (name == "v" || name == "t") value += text;
          if (name != "c") return;
          if (formula && value.empty() && type != "str")
            throw InputError("a formula has no saved value",
                             "open the workbook in a spreadsheet program, and save it", {file_, row_});
          put(shown(type, style, value));
        });
    return padded();
  }

 private:
  void read_styles() {
    std::map<std::size_t, std::string> codes;
    bool of_cells = false;
    archive_.parse("xl/styles.xml", [&](const Tag& tag) {
      const std::size_t id = whole(tag["numFmtId"]);
      if (tag.name == "numFmt") codes.emplace(id, tag["formatCode"]);
      if (tag.name == "cellXfs" || tag.name == "cellStyleXfs") of_cells = tag.name == "cellXfs";
      if (tag.name == "xf" && of_cells) dated_.push_back(is_date_format(id, codes[id]));
    });
  }

  void read_strings() {
    bool phonetic = false;
    archive_.parse(
        "xl/sharedStrings.xml",
        [&](const Tag& tag) {
          if (tag.name == "si") strings_.emplace_back();
          if (tag.name == "si" || tag.name == "rPh") phonetic = tag.name == "rPh";
          if (strings_.size() > limits::rows) throw archive_.too_large();
        },
        [&](std::string_view name, const std::string& text) {
          if (name == "t" && !phonetic && !strings_.empty()) strings_.back() += text;
        });
  }

  [[nodiscard]] std::size_t choose(const std::string& sheet) const {
    if (sheet.empty() && visible_.size() == 1) return visible_[0];
    for (const bool by_name : {true, false})
      for (std::size_t i = 0; i < names_.size() && !sheet.empty(); ++i)
        if (io::fold(sheet) == (by_name ? io::fold(names_[i]) : std::to_string(i + 1))) return i;
    throw InputError(sheet.empty() ? "the workbook has several sheets" : "there is no sheet '" + sheet + "'",
                     "pick one of " + io::join(names_) + " with --sheet, or as FILE.xlsx#SHEET", {file_});
  }

  [[nodiscard]] std::string shown(const std::string& type, std::size_t style,
                                  const std::string& value) const {
    if (type == "s" && !value.empty()) {
      if (whole(value) >= strings_.size()) throw archive_.damaged();
      return strings_[whole(value)];
    }
    const auto number =
        type.empty() || type == "n" ? io::parse_number(value, io::DecimalMark::point) : std::nullopt;
    const bool date = number && style < dated_.size() && dated_[style] && *number >= 1 && *number < 1e6;
    return date ? Date::from_time(epoch_ + static_cast<Time>(*number)).iso() : value;
  }

  void start_row(std::size_t row) {
    if (row <= row_) throw archive_.damaged();
    if (row > limits::rows) throw archive_.too_large(row);
    rows_.resize(row_ = row);
    column_ = 0;
  }

  void next_cell(const std::string& reference) {
    std::size_t column = 0;
    for (std::size_t i = 0;
         i < std::min<std::size_t>(4, reference.size()) && reference[i] >= 'A' && reference[i] <= 'Z'; ++i)
      column = 26 * column + static_cast<std::size_t>(reference[i] - 'A' + 1);
    if (rows_.empty() || (column != 0 && column <= column_)) throw archive_.damaged();
    column_ = column == 0 ? column_ + 1 : column;
  }

  void put(const std::string& value) {
    if (value.empty()) return;
    if (rows_.empty() || column_ < rows_.back().cells) throw archive_.damaged();
    Row& row = rows_.back();
    size_ += value.size() + column_ - row.cells;
    if (column_ > limits::columns || size_ > limits::workbook_bytes) throw archive_.too_large(row_);
    row.text.append(column_ - std::max<std::size_t>(row.cells, 1), ',') += '"';
    for (const char c : value) row.text.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
    row.text += '"';
    row.cells = column_;
    width_ = std::max(width_, column_);
    first_column_ = std::min(first_column_, column_);
  }

  /// All rows of one width, without the empty columns in front.
  [[nodiscard]] std::string padded() const {
    std::string text;
    for (const Row& row : rows_) {
      if (row.cells > 0) text.append(row.text, first_column_ - 1).append(width_ - row.cells, ',');
      text += '\n';
      if (text.size() > limits::workbook_bytes) throw archive_.too_large();
    }
    return text;
  }

  struct Row {
    std::string text;
    std::size_t cells = 0;
  };

  Archive archive_;
  std::string file_;
  std::vector<std::string> names_, sheets_, strings_;
  std::vector<std::size_t> visible_;
  /// By style.
  std::vector<bool> dated_;
  Time epoch_ = Date{1899, 12, 30}.time();
  std::vector<Row> rows_;
  std::size_t row_ = 0, column_ = 0, width_ = 0, first_column_ = limits::columns, size_ = 0;
};

}  // namespace

std::string sheet_as_csv(std::string_view bytes, const std::string& file, const std::string& sheet) {
  return Workbook(bytes, file).csv(sheet);
}

}  // namespace shoal::cli
