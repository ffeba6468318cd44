#pragma once

#include <cstddef>
#include <filesystem>
#include <fstream>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <shoal/core/version.hpp>
#include <shoal/io/chars.hpp>
#include <shoal/io/files.hpp>
#include <shoal/io/write.hpp>

namespace shoal::io {

/// A store for closed loops and for tuning: a text file that gains a line as each replicate or trial ends.
///
///   shoal-checkpoint 1 CHECKSUM-OF-SETTINGS
///   # written by shoal VERSION
///   REPLICATE VALUE VALUE ... CHECKSUM-OF-LINE
///
/// A line that a kill cut short, or that is damaged, fails its checksum, and that replicate is run again.
/// Each version that adds to the file names itself first; 0.1.0 did not.
class Checkpoint {
 public:
  static constexpr int format = 1;

  /// `settings` must describe whatever the loop cannot see: the operating model and each rule's parameters.
  Checkpoint(std::filesystem::path path, std::string settings)
      : path_(std::move(path)), settings_(std::move(settings)) {}

  /// How many replicates `open` found.
  [[nodiscard]] std::size_t resumed() const { return resumed_; }
  /// The versions that wrote them.
  [[nodiscard]] const std::set<std::string>& versions() const { return versions_; }

  /// Throws if the file holds another run, as `open` would.
  void check(const std::string& loop_settings) const {
    if (is_new()) return;
    std::ifstream in(path_, std::ios::binary);
    std::string line;
    std::getline(in, line);
    if (line.rfind(magic(), 0) != 0)
      throw InputError("this is not a checkpoint that this version can read",
                       "move it away, or choose another folder", {path_.string(), 1});
    if (line != header(loop_settings))
      throw InputError("this checkpoint is from a run with other settings",
                       "restore those to resume it, or choose another folder", {path_.string(), 1});
  }

  template <class Visit>
  void open(const std::string& loop_settings, const Visit& visit) {
    check(loop_settings);
    if (is_new()) {
      FileSet files;
      files.add(path_, [&](std::ostream& out) { out << header(loop_settings) << '\n'; });
      files.commit();
    }
    std::ifstream in(path_, std::ios::binary);
    std::string line;
    std::getline(in, line);
    resumed_ = 0;
    writer_ = "0.1.0";
    for (torn_ = in.eof(); std::getline(in, line); torn_ = in.eof()) {
      if (line.rfind(signature, 0) == 0 && !in.eof()) writer_ = line.substr(signature.size());
      std::vector<double> values = parse(line);
      if (values.empty()) continue;
      const auto replicate = static_cast<std::ptrdiff_t>(values.front());
      values.erase(values.begin());
      visit(replicate, values);
      versions_.insert(writer_);
      ++resumed_;
    }
    out_ = std::ofstream(path_, std::ios::binary | std::ios::app);
  }

  void save(std::ptrdiff_t replicate, const std::vector<double>& values) {
    std::string line = std::to_string(replicate);
    for (const double value : values) line.append(1, ' ').append(format_number(value));
    if (std::exchange(torn_, false)) out_ << '\n';
    if (std::exchange(writer_, version) != version) out_ << signature << version << '\n';
    out_ << line << ' ' << checksum(line) << '\n' << std::flush;
    if (!out_)
      throw OutputError(path_.string() +
                        ": cannot write this file; free some space, and run again to resume");
  }

 private:
  static constexpr std::string_view signature = "# written by shoal ";

  static std::string magic() { return detail::text("shoal-checkpoint ", format, ' '); }
  [[nodiscard]] std::string header(const std::string& loop_settings) const {
    return magic() + checksum(loop_settings + '\n' + settings_);
  }
  [[nodiscard]] bool is_new() const {
    std::error_code error;
    return !std::filesystem::exists(path_, error) || std::filesystem::file_size(path_, error) == 0;
  }

  /// Empty if the line is not whole.
  static std::vector<double> parse(std::string_view line) {
    const std::size_t end = line.rfind(' ');
    if (end == std::string_view::npos || line.substr(end + 1) != checksum(line.substr(0, end))) return {};
    std::vector<double> values;
    for (const char* next = line.data(); next < line.data() + end; ++next)
      next = detail::parse_double(next, line.data() + end, values.emplace_back());
    return values;
  }

  std::filesystem::path path_;
  std::string settings_;
  std::string writer_;
  std::set<std::string> versions_;
  std::ofstream out_;
  std::size_t resumed_ = 0;
  bool torn_ = false;
};

}  // namespace shoal::io
