#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <shoal/management/squid_loop.hpp>
#include <shoal/management/study.hpp>

#include "job.hpp"

namespace shoal::cli {

/// Those of a study, read and checked. Fitting them waits until all the keys are known to be right.
class OperatingModels {
 public:
  explicit OperatingModels(Job& job);

  /// The first, if they are squid seasons.
  [[nodiscard]] const std::optional<management::SquidSeason>& squid() const { return squid_; }
  [[nodiscard]] std::vector<management::Trial> fit() const;

 private:
  void add(const std::string& name, const Config& config, double weight, Job& job);

  std::optional<management::SquidSeason> squid_;
  std::vector<std::function<management::Trial()>> makers_;
};

}  // namespace shoal::cli
