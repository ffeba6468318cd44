#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <map>
#include <memory>
#include <numeric>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/fields.hpp>
#include <shoal/io/text.hpp>

namespace shoal::run {

/// What a user gave, as text under dotted keys. A command says which keys it `knows`, and `finish` refuses
/// any other. A copy is a view of the same keys.
class Config {
 public:
  /// Of configuration files.
  static constexpr int format = 1;

  struct Entry {
    std::vector<std::string> items;
    /// In the file. Zero for an argument, which wins over the file.
    std::size_t line = 0;
    /// How an argument was written, such as "--q-prior".
    std::string label{};
    /// Whether it is one text, which a list may split at its commas.
    bool plain = true;
    /// A number of the file, as it stands there.
    std::string typed{};
    /// Whether a program chose it, so that it is not questioned as a slip.
    bool computed = false;
  };

  /// An argument. Lists are separated by commas.
  void set(const std::string& key, const std::string& value, const std::string& label = {}) {
    store_->entries[key] = {{value}, 0, label.empty() ? '`' + key + '`' : label};
  }
  void set(const std::string& key, Entry entry) { store_->entries[key] = std::move(entry); }
  /// The file that the lines are in, and that paths there are relative to.
  void set_file(const std::filesystem::path& file) { store_->file = file; }
  [[nodiscard]] const std::filesystem::path& file() const { return store_->file; }
  /// The key of `name` below `prefix`. It stays one name, whatever dots it holds.
  std::string named(const std::string& prefix, const std::string& name) {
    if (name.find('.') != std::string::npos) store_->dotted.emplace(prefix, name);
    return prefix + name;
  }
  [[nodiscard]] std::map<std::string, std::string> given() const {
    std::map<std::string, std::string> all;
    for (const auto& [key, entry] : store_->entries) all[key] = io::join(entry.items, ",");
    return all;
  }

  /// The table `name`.
  [[nodiscard]] SHOAL_COLD Config section(const std::string& name) const {
    Config part = *this;
    for (std::string& prefix : part.prefixes_) prefix += name + ".";
    return part;
  }
  /// The same, but keys that it lacks are looked up in `fallback`.
  [[nodiscard]] Config section(const std::string& name, const Config& fallback) const {
    Config part = section(name);
    for (const std::string& prefix : fallback.prefixes_) part.prefixes_.push_back(prefix);
    return part;
  }
  /// Without the fallback.
  [[nodiscard]] Config own() const {
    Config part = *this;
    part.prefixes_.resize(1);
    return part;
  }
  /// A copy in which `key` has this value. What becomes known there is known here.
  [[nodiscard]] Config with(const std::string& key, const std::string& value) const {
    Config other = *this;
    other.store_ = std::make_shared<Store>(*store_);
    other.set(prefixes_.front() + key, Entry{{value}, 0, key, true, "", true});
    return other;
  }
  /// The keys and tables right below this one, in the order given.
  [[nodiscard]] SHOAL_COLD std::vector<std::string> children() const {
    std::set<std::pair<std::size_t, std::string>> found;
    for (const std::string& prefix : prefixes_) {
      for (const auto& [key, entry] : store_->entries) {
        if (key.rfind(prefix, 0) != 0) continue;
        std::size_t end = key.find('.', prefix.size());
        for (const auto& [parent, name] : store_->dotted)
          if (parent == prefix && (key + '.').rfind(prefix + name + '.', 0) == 0)
            end = prefix.size() + name.size();
        found.emplace(entry.line, key.substr(prefix.size(), end - prefix.size()));
      }
    }
    std::vector<std::string> names;
    for (const auto& entry : found)
      if (std::find(names.begin(), names.end(), entry.second) == names.end()) names.push_back(entry.second);
    return names;
  }

  [[nodiscard]] bool has(const std::string& key) const { return rank(key) > 0; }
  /// Zero if it is not given. Otherwise higher for an argument than for the file, and lower for a fallback.
  [[nodiscard]] std::size_t rank(const std::string& key) const { return find(key).rank; }

  SHOAL_COLD void knows(const std::string& key) const {
    for (const std::string& prefix : prefixes_) use_->known.insert(prefix + key);
  }
  [[nodiscard]] bool is_known(const std::string& key) const {
    return use_->known.count(prefixes_.front() + key) > 0;
  }
  /// Notes that the key, or the table, has no effect here. `when` says where it has, and may be null.
  SHOAL_COLD void rule_out(const std::string& key, const char* when) const {
    for (const std::string& prefix : prefixes_) use_->idle[prefix + key] = when;
  }
  SHOAL_COLD void finish() const {
    for (const auto& [key, entry] : store_->entries) {
      if (use_->known.count(key) > 0) continue;
      for (const auto& [idle, when] : use_->idle)
        if ((key + '.').rfind(idle + '.', 0) == 0)
          throw error_at(key, &entry, "it has no effect with these settings",
                         when == nullptr ? "leave it out" : io::text("it applies only ", when));
      std::set<std::string> beside;
      for (std::string table = key; beside.empty() && !table.empty();) {
        table.resize(table.rfind('.', table.size() - 2) + 1);
        for (const std::string& other : use_->known)
          if (other.rfind(table, 0) == 0) beside.insert(other.substr(0, other.find('.', table.size())));
      }
      const std::string like = nearest(key, use_->known);
      throw error_at(key, &entry, "unknown key",
                     (like.empty() ? "" : "did you mean `" + like + "`? If not, ") +
                         "with these settings the keys here are " + io::join(beside));
    }
  }

  // These throw unless the key is given.

  [[nodiscard]] SHOAL_COLD const Entry& entry(const std::string& key) const {
    if (const Entry* found = find(key).entry) return *found;
    if (!prefixes_.back().empty()) throw error(key, "it is not given", "add it to the configuration");
    std::set<std::string> others;
    for (const auto& other : store_->entries)
      if (use_->known.count(other.first) == 0) others.insert(other.first);
    const std::string like = nearest(key, others);
    throw InputError(key + " is not given",
                     "give `" + key + (like.empty() ? "`" : "`; did you mean that by '" + like + "'?"));
  }
  [[nodiscard]] SHOAL_COLD const std::string& text(const std::string& key) const {
    if (!entry(key).plain) throw error(key, "this is a list", "give one value");
    return entry(key).items.front();
  }
  [[nodiscard]] SHOAL_COLD std::vector<std::string> list(const std::string& key) const {
    if (!entry(key).plain) return entry(key).items;
    std::vector<std::string> items(text(key).empty() ? 0 : 1);
    int depth = 0;
    for (const char c : text(key)) {
      depth += static_cast<int>(c == '(') - static_cast<int>(c == ')');
      if (c == ',' && depth == 0)
        items.emplace_back();
      else
        items.back() += c;
    }
    for (std::string& item : items) item = std::string(io::trim(item));
    return items;
  }

  /// An error that says where the key was given.
  [[nodiscard]] SHOAL_COLD InputError error(const std::string& key, const std::string& problem,
                                            const std::string& remedy) const {
    const Found found = find(key);
    return error_at(*found.prefix + key, found.entry, problem, remedy);
  }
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
  struct Store {
    std::filesystem::path file;
    std::map<std::string, Entry> entries;
    /// Names with a dot, each after its prefix.
    std::set<std::pair<std::string, std::string>> dotted;
  };
  struct Use {
    std::set<std::string> known;
    std::map<std::string, const char*> idle;
  };
  struct Found {
    const std::string* prefix;
    const Entry* entry = nullptr;
    std::size_t rank = 0;
  };

  [[nodiscard]] SHOAL_COLD Found find(const std::string& key) const {
    Found best{&prefixes_.back()};
    for (std::size_t i = 0, size = prefixes_.size(); i < size; ++i) {
      const auto found = store_->entries.find(prefixes_[i] + key);
      if (found == store_->entries.end()) continue;
      const std::size_t rank = size - i + (found->second.line == 0 ? size : 0);
      if (rank > best.rank) best = {&prefixes_[i], &found->second, rank};
    }
    return best;
  }

  /// The name that the fewest edits lead to, if they are at most a third of the last part's letters.
  SHOAL_COLD static std::string nearest(const std::string& key, const std::set<std::string>& names) {
    std::pair<std::size_t, std::string> best{(key.size() - (key.rfind('.') + 1) + 1) / 3 + 1, ""};
    for (const std::string& name : names) {
      std::vector<std::size_t> edits(name.size() + 1);
      std::iota(edits.begin(), edits.end(), 0);
      for (const char c : io::fold(key))
        for (std::size_t j = 1, diagonal = edits[0]++; j <= name.size(); ++j)
          diagonal = std::exchange(
              edits[j], std::min({edits[j] + 1, edits[j - 1] + 1, diagonal + (c == name[j - 1] ? 0 : 1)}));
      best = std::min(best, {edits.back(), name});
    }
    return best.second;
  }

  [[nodiscard]] InputError error_at(const std::string& key, const Entry* entry, const std::string& problem,
                                    const std::string& remedy) const {
    if (entry != nullptr && entry->line == 0) return {entry->label + ": " + problem, remedy};
    return {key + ": " + problem, remedy, {store_->file.string(), entry == nullptr ? 0 : entry->line}};
  }

  std::shared_ptr<Store> store_ = std::make_shared<Store>();
  std::shared_ptr<Use> use_ = std::make_shared<Use>();
  std::vector<std::string> prefixes_{""};
};

}  // namespace shoal::run
