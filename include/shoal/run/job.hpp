#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <utility>

#include <shoal/inference/settings.hpp>
#include <shoal/io/encoding.hpp>
#include <shoal/io/table.hpp>
#include <shoal/run/document.hpp>
#include <shoal/run/keys.hpp>
#include <shoal/run/request.hpp>

namespace shoal::run::detail {

struct Common {
  int seed = 1;
  int format = Config::format;
};

inline void fields(Keys& v, Common& s) {
  v("seed", s.seed, {"The seed of all random numbers", key::Main{"N"}});
  v("format", s.format, {"The version of the configuration file", key::Main{nullptr, ""}});
}

/// What a file leaves open.
struct Reading {
  bool is_main = true, is_workbook = true;
  std::map<std::string, std::string> columns{};
  std::string decimal{}, date_order{}, sheet{};
};

inline void fields(Keys& v, Reading& s) {
  using namespace key;
  v("columns.NAME", s.columns,
    {"The header of the main table's column that is to be taken as NAME", Main{"HEADER", "column"},
     OnlyIf{s.is_main}});
  v("sheet", s.sheet,
    {"The name or number of a sheet", Usual{"the only one"}, OnlyIf{s.is_workbook, "with a workbook"}});
  v("decimal", s.decimal, {"The decimal mark", OneOf{"point comma"}, Usual{"as the file shows"}});
  v("date_order", s.date_order,
    {"The order of day, month and year", OneOf{"dmy mdy ymd"}, Usual{"as the file shows"}});
}

inline constexpr key::About about_file{"The main table: text, an .xlsx workbook, or - for standard input",
                                       key::needed, key::Main{"PATH"}};

/// One run of a command. The document fills as it goes, so that its warnings outlast a failure.
class Job {
 public:
  Job(const Request& asked, Document& filled)
      : request(asked), config(asked.config), document(filled), common_(keys().take<Common>()) {
    if (common_.format != Config::format)
      throw config.error("format", "this version reads format 1 only", "use a newer shoal");
    if (!config.file().empty()) document.sources.push_back(config.file());
  }

  const Request& request;
  /// The request's, to which a command may add.
  Config config;
  Document& document;
  /// The name, checksum and size of each.
  Value inputs = Value::list();

  [[nodiscard]] Keys keys() const { return Keys(config); }
  [[nodiscard]] std::uint64_t seed() const { return common_.seed; }

  /// How many runs a stage has is not known beforehand, so each takes a `share` of what is left of the whole.
  [[nodiscard]] Progress progress(const char* stage, double share) const {
    if (!request.progress) return {};
    return [show = request.progress, stage, share, meter = meter_](double done) {
      if (done < meter->done || stage != meter->stage) meter->start = meter->shown;
      *meter = {stage, done, meter->start, meter->start + (0.99 - meter->start) * share * done};
      return show(stage, meter->shown);
    };
  }

  /// Reads the keys that every assessment has.
  void read_fitting(inference::Settings& settings) const {
    settings = keys().take<inference::Settings>();
    settings.seed = seed();
    settings.progress = progress("sampling", 0.5);
  }

  /// Notes the `data` as understood. Returns whether that is all that was asked.
  [[nodiscard]] bool stops_at(const std::string& data) const {
    document.data = data;
    return request.check;
  }

  /// Whether it is to show the data, and no result.
  [[nodiscard]] bool previews() const { return request.check && request.figures; }

  /// Hands the suspects that reading has found to an assessment, for its report to mark.
  template <class Assessment>
  [[nodiscard]] Assessment with_suspects(Assessment assessment) const {
    assessment.suspects = std::exchange(document.suspects, {});
    return assessment;
  }

  /// Takes over what an assessment gave.
  void take(Document assessed) const {
    document.absorb(assessed);
    document.error = std::move(assessed.error);
    document.result = std::move(assessed.result);
    document.report = std::move(assessed.report);
    document.quantities = std::move(assessed.quantities);
    document.tables = std::move(assessed.tables);
    document.status = std::move(assessed.status);
    document.advice_status = std::move(assessed.advice_status);
  }

  [[nodiscard]] std::string bytes(const Source& source) const {
    if (const auto given = request.tables.find(source.name); given != request.tables.end())
      return given->second;
    document.sources.push_back(is_piped(source) ? "/dev/stdin" : source.path);
    if (request.folder) require_kept(document.sources.back(), *request.folder, outputs_of(document.command));
    return is_piped(source) ? io::read_stream(*request.standard_input, "standard input")
                            : io::read_file(source.path);
  }

  SHOAL_COLD io::Table read(Source source, io::ReadOptions options = {}) {
    std::string sheet;
    if (const std::string path = source.path.string(); path.rfind(".xlsx#") != std::string::npos) {
      sheet = path.substr(path.rfind(".xlsx#") + 6);
      source.path = io::utf8_path(path.substr(0, path.rfind(".xlsx#") + 5));
    }
    const std::string name = is_piped(source) ? "standard input" : source.path.string();
    std::string content = bytes(source);
    const bool zipped = content.rfind("PK\x03\x04", 0) == 0;
    const Reading reading = keys().take(
        Reading{source.main || inputs.size() == 0, zipped && sheet.empty() && inputs.size() == 0});
    const std::string checksum = zipped ? io::checksum(content) : "";
    if (zipped && !request.workbook)
      throw InputError("workbooks cannot be read here", "save the sheet as CSV", {name});
    if (zipped) {
      Worksheet cells =
          request.workbook(content, name, sheet + reading.sheet, reading.decimal == "comma" ? ',' : '.');
      content = std::move(cells.csv);
      document.warn(cells.warnings);
      options.dates_from_1904 = cells.dates_from_1904;
    }
    options.on_suspect = [&found = document.suspects](const Suspect& suspect) {
      const auto same = [&](const Suspect& other) { return other.message() == suspect.message(); };
      if (std::none_of(found.begin(), found.end(), same)) found.push_back(suspect);
    };
    options.columns = reading.columns;
    if (!reading.decimal.empty())
      options.decimal = reading.decimal == "point" ? io::DecimalMark::point : io::DecimalMark::comma;
    if (!reading.date_order.empty())
      options.date_order = choose<io::DateOrder>("date_order", reading.date_order, "dmy mdy ymd");
    if (previews()) document.sheets.push_back({name, io::detail::decode(content, {name})});
    io::Table table =
        io::Table::parse(std::move(content), name, options,
                         {"date",   "day",        "week",         "month",      "year",        "age",
                          "catch",  "effort",     "mean_weight",  "gear",       "area",        "vessel",
                          "index",  "se",         "cpue",         "recaptures", "fleet",       "length",
                          "weight", "source",     "lower_length", "depth",      "line_length", "x_km",
                          "y_km",   "start_x_km", "start_y_km",   "deaths",     "sed",         "maturity"});
    if (previews()) document.sheets.back().table = table;
    inputs.push({{"file", is_piped(source) ? name : source.path.filename().string()},
                 {"checksum", zipped ? checksum : table.checksum()},
                 {"rows", table.rows()}});
    return table;
  }

  std::optional<io::Table> read_if_given(const Source& source) {
    return source ? std::optional(read(source)) : std::nullopt;
  }

 private:
  [[nodiscard]] bool is_piped(const Source& source) const {
    return source.name == "-" && request.standard_input != nullptr;
  }

  struct Meter {
    const char* stage = nullptr;
    /// Of the current run; and of the whole, when that began and now.
    double done = 0, start = 0, shown = 0;
  };

  Common common_;
  std::shared_ptr<Meter> meter_ = std::make_shared<Meter>();
};

/// The keys of `[areas.NAME]`, over the common ones.
inline Config config_of_area(const Config& config, std::string area) {
  for (const std::string& given : config.section("areas").children())
    if (fold(given) == fold(area)) area = given;
  return config.section("areas." + area, config);
}

}  // namespace shoal::run::detail
