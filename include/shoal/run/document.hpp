#pragma once

#include <algorithm>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <ostream>
#include <sstream>
#include <string>
#include <vector>

#include <shoal/core/version.hpp>
#include <shoal/inference/estimate.hpp>
#include <shoal/io/draws.hpp>
#include <shoal/io/table.hpp>
#include <shoal/run/folder.hpp>
#include <shoal/run/json.hpp>
#include <shoal/run/page.hpp>

namespace shoal::run {

struct Quantity {
  /// Advice has fewer draws than the rest, which draws.csv repeats.
  enum class Role : std::uint8_t { derived, advice };

  std::string name;
  inference::Estimate estimate;
  Role role = Role::derived;
};

/// A table as a check found it.
struct Sheet {
  std::string name;
  /// In UTF-8; that of a workbook as CSV.
  std::string text;
  /// Empty if the text could not be split into cells.
  std::optional<io::Table> table{};
};

/// All that one run of a command gives: its findings, its result, its tables and its report.
struct Document : inference::Findings {
  /// Of result.json.
  static constexpr int format = 1;

  std::string command;
  /// One line on the data, as they were understood.
  std::string data;
  Value result = Value::object();
  Page report;
  /// Of an assessment.
  std::optional<std::vector<Quantity>> quantities;
  /// What TAC rules read: the stock in the year after the data, and after an intermediate year.
  std::vector<management::Status> status, advice_status;
  /// Further tables as CSV, by the name of their file.
  std::map<std::string, std::string> tables;
  /// The seed, the settings and the inputs, if it is from a request.
  Value record;
  /// Set if the run ended without a result.
  std::optional<Warning> error;
  /// Whether it stopped once the data were understood.
  bool checked = false;
  /// The files that were read, which no output may replace.
  std::vector<std::filesystem::path> sources;
  /// Of the output folder, from a study that keeps its checkpoint there.
  std::shared_ptr<io::FolderLock> lock;
  /// Of an error in the input: its `remedy`, and any `file`, `line` and `column`.
  Value fault = Value::object();
  std::vector<Sheet> sheets;

  /// 0 a result to act on; 2 bad input; 3 no trustworthy result; 130 canceled; 1 a fault of the library.
  [[nodiscard]] int exit_status() const {
    if (!error) return verdict.trustworthy ? 0 : 3;
    if (error->code == "interrupted") return 130;
    if (error->code == "internal") return 1;
    return is_failed_fit(*error) || error->code == "suspect_data" ? 3 : 2;
  }

  /// Records the exception that is being handled.
  SHOAL_COLD void fail() {
    fault = Value::object();
    try {
      throw;
    } catch (const NotIdentifiable& cause) {
      error = {"not_identifiable", cause.what()};
    } catch (const FitError& cause) {
      error = {"fit_failed", cause.what()};
    } catch (const NotFinite& cause) {
      error = {"fit_failed", cause.what()};
    } catch (const Cancelled&) {
      error = {"interrupted", "interrupted; earlier results are as they were"};
    } catch (const io::OutputError& cause) {
      error = {"cannot_write", cause.what()};
    } catch (const InputError& cause) {
      error = {"bad_input", cause.what()};
      fault = {{"remedy", cause.remedy()}};
      if (const Place& at = cause.place(); at.line > 0)
        fault.update({{"file", at.file}, {"line", at.line}, {"column", at.column}});
    } catch (const Error& cause) {
      error = {"bad_input", cause.what()};
    } catch (const std::bad_alloc&) {
      error = {"out_of_memory", "there is not enough memory; ask for fewer draws or replicates"};
    } catch (const std::exception& cause) {
      error = {"internal", cause.what()};
    }
  }

  /// Changes each message by `change(message)`, as a front end does to put them in its own terms.
  template <class Change>
  void reword(const Change& change) {
    for (Warnings* list : {&warnings, &verdict.reasons})
      for (Warning& warning : *list) warning.message = change(warning.message);
    if (error) error->message = change(error->message);
    if (fault.has("remedy")) fault["remedy"] = change(fault.at("remedy").text());
  }

  /// What result.json holds.
  [[nodiscard]] SHOAL_COLD Value value() const {
    Value all{{"format", format}, {"command", command}, {"version", std::string(version)}};
    if (!checked || error) all["trustworthy"] = exit_status() == 0;
    all.update(
        {{"reasons", list_of(error ? Warnings{*error} : verdict.reasons)}, {"warnings", list_of(warnings)}});
    for (const Suspect& s : suspects)
      all["suspects"].push({{"file", s.place.file},
                            {"line", s.place.line},
                            {"column", s.place.column},
                            {"series", s.series},
                            {"time", s.when},
                            {"values", s.size},
                            {"factor", s.factor > 0 ? Value(s.factor) : Value()},
                            {"problem", s.problem},
                            {"confirmed", s.confirmed}});
    if (error) return all.update({{"error", Value(list_of({*error}).front()).update(fault)}});
    all["timing"]["sampling_s"] = sampling_s;
    for (const Warning& reason : verdict.reasons)
      if (is_failed_fit(reason)) all["error"] = list_of({reason}).front();
    if (!data.empty()) all["data"] = data;
    if (checked) return all;
    all.update(result);
    if (!record.is_null()) all["run"] = record;
    return all;
  }

  /// The bulletin: the sentences that open the summary and the report.
  [[nodiscard]] std::vector<std::string> opening() const {
    if (error) return {"There is no result: " + error->message};
    if (verdict.trustworthy) return report.answers;
    std::vector<std::string> sentences{
        report.parts.empty()
            ? "There is no trustworthy result: see the warnings. Do not base advice on this run."
            : "There is no trustworthy result for the whole: see the warnings. Only these parts hold:"};
    for (const std::string& sentence : report.parts) sentences.push_back(sentence);
    return sentences;
  }

  /// The answer and the main tables, for a terminal.
  [[nodiscard]] SHOAL_COLD std::string summary() const {
    if (error) return printable(error->message) + '\n';
    std::string text =
        data.empty() && !checked ? "" : "Data: " + printable(data.empty() ? "none" : data) + ".\n";
    for (std::size_t i = 0; checked && i < std::min(suspects.size(), 5 * detail::most_suspects); ++i)
      text += (suspects[i].confirmed ? "Confirmed: " : "Suspect: ") + printable(suspects[i].message()) + '\n';
    for (const std::string& sentence : opening()) text += printable(sentence) + '\n';
    return verdict.trustworthy ? text + report.text : text;
  }

  /// report.html, which needs no other file.
  [[nodiscard]] SHOAL_COLD std::string html() const {
    using detail::element;
    std::string top = io::text(
        "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'><meta name='viewport' "
        "content='width=device-width'>",
        element("title", report.title), "<style>", detail::style_sheet, "</style></head>\n<body>",
        element("h1", report.title), data.empty() ? "" : element("p", "Data: " + data + '.'),
        "<div class='answer'>");
    for (const std::string& sentence : opening()) top += element("p", sentence);
    top += warnings.empty() ? "</div>\n" : "</div>\n<div class='warnings'><b>Warnings</b><ul>";
    for (const Warning& warning : warnings) top += element("li", warning.message);
    if (!warnings.empty()) top += "</ul></div>\n";
    Rows rows{{"Item", "Value"}, {"Program", io::text("shoal ", version, ' ', command)}};
    if (record.has("seed")) rows.push_back({"Seed", to_json(record.at("seed"), false)});
    for (const Value& input : record.at("inputs").items())
      rows.push_back({"Checksum of " + input.at("file").text(), input.at("checksum").text()});
    for (const std::string& key : record.at("settings").keys())
      rows.push_back({key, record.at("settings", key).text()});
    Page end;
    end.heading("Record of this run");
    end.table(
        record.is_null() ? "Made by a program of its own" : "Settings that are not listed had their defaults",
        rows);
    return top + report.html + end.html + "</body></html>\n";
  }

  /// The names of its files.
  [[nodiscard]] std::vector<std::string> files() const {
    if (error || checked) return {"result.json"};
    std::vector<std::string> names{"report.html", "result.json"};
    if (quantities) names.insert(names.begin(), "draws.csv");
    for (const auto& table : tables) names.push_back(table.first);
    return names;
  }

  SHOAL_COLD void write_file(std::ostream& out, const std::string& name) const {
    const std::string file = files()[detail::position_of(files(), name, "file")];
    if (file == "draws.csv") return io::write_samples(out, columns());
    if (file == "result.json")
      out << to_json(value());
    else
      out << (file == "report.html" ? html() : tables.at(file));
  }

  /// Whether a front end that was given this folder should write there. A refusal is written over an earlier
  /// result, so that this cannot pass for its own.
  [[nodiscard]] bool belongs_in(const std::filesystem::path& folder) const {
    if (!error || checked) return !checked;
    if (error->code == "interrupted" || error->code == "cannot_write") return false;
    return detail::stored_result(folder).at("command").text() == command;
  }

  /// Writes all its files, or none, once no other run is writing there. `progress` is first called after that
  /// wait. An error moves an earlier result to the folder "earlier".
  SHOAL_COLD void write(const std::filesystem::path& folder, const Progress& progress = {}) const {
    const std::vector<std::string> names = files();
    for (const std::filesystem::path& source : sources)
      detail::require_kept(source, folder, detail::outputs_of(command));
    const auto held = lock ? lock : std::make_shared<io::FolderLock>(folder);
    const Value stored = detail::stored_result(folder);
    detail::require_own(stored, folder, command);
    io::FileSet set;
    for (std::size_t i = 0; i <= names.size(); ++i) {
      if (progress && !progress(static_cast<double>(i) / static_cast<double>(names.size())))
        throw Cancelled();
      if (i < names.size()) set.add(folder / names[i], [&](std::ostream& out) { write_file(out, names[i]); });
    }
    if (error && stored.has("command") && (stored.has("run") || !stored.has("error")))
      detail::set_aside(folder, command);
    set.commit();
    // A table of the last run must not pass for one of this run.
    for (const std::string& name : detail::outputs_of(command))
      if (std::error_code absent;
          !error && stored.has("command") && std::find(names.begin(), names.end(), name) == names.end())
        std::filesystem::remove(folder / name, absent);
  }

 private:
  static bool is_failed_fit(const Warning& reason) {
    return reason.code == "not_identifiable" || reason.code == "fit_failed";
  }

  static Value list_of(const Warnings& list) {
    Value items = Value::list();
    for (const Warning& warning : list) items.push({{"code", warning.code}, {"message", warning.message}});
    return items;
  }

  [[nodiscard]] std::vector<io::NamedSample> columns() const {
    std::vector<io::NamedSample> list;
    for (const auto& [name, estimate, role] : *quantities) {
      if (!estimate.draws) continue;
      const Sample& sample = *estimate.draws;
      std::vector<double> repeated(role == Quantity::Role::advice ? list.back().sample.size() : 0);
      for (Index i = 0; i < detail::count(repeated); ++i)
        repeated[i] = sample[i * sample.size() / detail::count(repeated)];
      list.push_back({name, repeated.empty() ? sample : Sample(std::move(repeated))});
    }
    return list;
  }
};

}  // namespace shoal::run
