#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <shoal/core/executor.hpp>
#include <shoal/run/config.hpp>

namespace shoal::mcmc {
class AnyTarget;
}  // namespace shoal::mcmc

namespace shoal::run {

/// An executor (core/executor.hpp) of any type, for work that gives numbers. It refers to the one that it is
/// given.
class AnyExecutor {
 public:
  using Numbers = std::vector<double>;
  using Work = std::function<Numbers(std::ptrdiff_t)>;
  using Collect = std::function<void(std::ptrdiff_t, const Numbers&)>;

  template <class Executor, class = std::enable_if_t<!std::is_same_v<Executor, AnyExecutor>>>
  explicit AnyExecutor(const Executor& executor)
      : run([&](std::ptrdiff_t count, const Work& work, const Collect& collect) {
          executor.run(count, work, collect);
        }),
        is_root([&] { return executor.is_root(); }),
        share([&](Numbers& values) { executor.share(values); }) {}

  std::function<void(std::ptrdiff_t, const Work&, const Collect&)> run;
  std::function<bool()> is_root;
  std::function<void(Numbers&)> share;
};

/// A sheet of a workbook, with a line for each row.
struct Worksheet {
  std::string csv;
  Warnings warnings{};
  bool dates_from_1904 = false;
};

/// What a front end asks of a command.
struct Request {
  Config config{};
  /// The content of tables and stored results. A key that names one of these reads it, and no file.
  std::map<std::string, std::string> tables{};
  /// Called with the stage, such as "sampling", and about the share of the whole that is done, which never
  /// falls. Return false to cancel.
  std::function<bool(const std::string&, double)> progress{};
  /// Stop once the data are understood.
  bool check = false;
  /// Whether to do the work that only the report's figures need. A check then plots the data, and keeps them.
  bool figures = true;
  /// Where the results are to go. It is checked before the work, and a study keeps its checkpoint there.
  std::optional<std::filesystem::path> folder{};
  /// For a study, in place of threads.
  std::optional<AnyExecutor> executor{};
  /// Gives the table "-".
  std::istream* standard_input = nullptr;
  /// Takes the bytes of an .xlsx workbook, its name, the name or number of a sheet, and the decimal mark to
  /// write.
  std::function<Worksheet(std::string_view, const std::string&, const std::string&, char)> workbook{};
  /// For `sample` and `benchmark`. Unless it is thread-safe, only the thread that runs the command calls it.
  std::shared_ptr<const mcmc::AnyTarget> target{};
  bool target_is_thread_safe = false;
  /// The `tables` that were written from data frames. Messages count their rows, and not their lines.
  std::set<std::string> frames{};
};

}  // namespace shoal::run
