#pragma once

#include <string>
#include <vector>

#include "job.hpp"

namespace shoal::cli {

/// Without a `value` it is a switch. A value with an equals sign may be repeated, and fills the table `key`.
struct Flag {
  std::string name;
  std::string value;
  std::string help;
  std::string key{};
};

struct Command {
  std::string name;
  std::string help;
  std::string footer;
  void (*run)(Job&);
  void (*present)(const Json&, const Json&, Page&);
  bool samples;
  std::vector<Flag> flags;
};

std::vector<Command> commands();
/// Its own, and those that commands share.
std::vector<Flag> flags_of(const Command& command);

}  // namespace shoal::cli
