#pragma once

#include <string>

#include <shoal/core/executor.hpp>
#include <shoal/io/table.hpp>

#include "config.hpp"

namespace shoal::cli {

/// What a user asks for, by flags and files or from R. This header, config, settings and rules are shared
/// with the R package, and need nothing beyond the library.
class Request {
 public:
  Request() = default;
  Request(const Request&) = delete;
  Request& operator=(const Request&) = delete;
  virtual ~Request() = default;

  /// The table that `key` names.
  virtual io::Table read(const Config& section, const std::string& key) = 0;
  [[nodiscard]] virtual Progress progress(const std::string& label) const = 0;

  [[nodiscard]] int seed() const { return config.whole("seed", 1); }
  [[nodiscard]] int threads() const { return config.whole("threads", 0); }

  std::string command;
  Config config;
  /// One line on the data.
  std::string understood;

 protected:
  /// Columns are renamed in the main table only.
  [[nodiscard]] io::Table parse(std::string bytes, const std::string& name, bool is_main) const;
};

}  // namespace shoal::cli
