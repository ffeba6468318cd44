#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/io/text.hpp>

namespace shoal::cli {

/// Settings from flags and a TOML file, under dotted keys. Reading a key marks it as known, and `finish`
/// refuses any other. A copy is a view of the same settings.
class Config {
 public:
  static constexpr int format = 1;

  Config() : store_(std::make_shared<Store>()) {}

  void load(const std::filesystem::path& file);
  /// From the command line, where lists are separated by commas. It overrides the file.
  void set(const std::string& key, const std::string& value, const std::string& flag);
  /// The key of `name` below `prefix`. It stays one name, whatever dots it holds.
  std::string named(const std::string& prefix, const std::string& name);
  void finish() const;
  /// Everything that was given, as text.
  [[nodiscard]] std::map<std::string, std::string> given() const;

  /// The table `name`.
  [[nodiscard]] Config section(const std::string& name) const;
  /// The same, but keys that it lacks are looked up in `fallback`. Flags win over both.
  [[nodiscard]] Config section(const std::string& name, const Config& fallback) const;
  /// A detached copy in which `key` has this value.
  [[nodiscard]] Config with(const std::string& key, double value) const;
  /// Whether `reader`, given a value for `key`, reads it. The other keys that it reads become known.
  [[nodiscard]] bool reads(const std::string& key, double value,
                           const std::function<void(const Config&)>& reader) const;
  /// The keys and tables right below this one, in the order given.
  [[nodiscard]] std::vector<std::string> children() const;

  [[nodiscard]] bool has(const std::string& key) const { return find(key) != nullptr; }
  [[nodiscard]] std::vector<std::string> list(const std::string& key) const;
  [[nodiscard]] std::string text(const std::string& key,
                                 const std::optional<std::string>& fallback = {}) const;
  /// One of `choices`; by default the first.
  [[nodiscard]] std::string choice(const std::string& key, const std::vector<std::string>& choices) const;
  [[nodiscard]] bool flag(const std::string& key, bool fallback = false) const;
  [[nodiscard]] double number(const std::string& key, std::optional<double> fallback = {}) const;
  [[nodiscard]] std::optional<double> optional(const std::string& key) const;
  [[nodiscard]] std::optional<std::string> optional_text(const std::string& key) const;
  [[nodiscard]] std::optional<bool> optional_flag(const std::string& key) const;
  [[nodiscard]] std::optional<int> optional_whole(const std::string& key) const;
  /// A whole number that is not negative.
  [[nodiscard]] int whole(const std::string& key, std::optional<int> fallback = {}) const;
  /// Empty if the key is not given. If `size` is set, there must be that many.
  [[nodiscard]] std::vector<double> numbers(const std::string& key, std::size_t size = 0) const;
  [[nodiscard]] double to_number(const std::string& key, const std::string& item) const;
  /// Relative to the file that names it.
  [[nodiscard]] std::filesystem::path path(const std::string& key) const;

  /// An error that says where the key was given.
  [[nodiscard]] InputError error(const std::string& key, const std::string& problem,
                                 const std::string& remedy) const;

  /// Runs `step`, and gives any error of its input the place of this key.
  template <class Step>
  [[nodiscard]] auto blame(const std::string& key, const Step& step) const {
    try {
      return step();
    } catch (const InputError& cause) {
      throw error(key, cause.problem(), cause.remedy());
    }
  }

 private:
  struct Entry {
    std::vector<std::string> items;
    /// In the file; zero for a flag.
    std::size_t line = 0;
    std::string flag{};
    /// Whether it is one text, which a list may split at its commas.
    bool plain = true;
    /// A number of the file, as it stands there.
    std::string typed{};
  };
  struct Store {
    std::filesystem::path file;
    std::map<std::string, Entry> entries;
    std::set<std::string> asked;
    /// Names with a dot, each after its prefix.
    std::set<std::pair<std::string, std::string>> dotted;
  };

  [[nodiscard]] const Entry* find(const std::string& key) const;
  [[nodiscard]] InputError error_at(const std::string& key, const Entry* entry, const std::string& problem,
                                    const std::string& remedy) const;

  std::shared_ptr<Store> store_;
  std::vector<std::string> prefixes_{""};
};

}  // namespace shoal::cli
