#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include <shoal/io/write.hpp>

#include "config.hpp"

namespace shoal::cli {
namespace {

/// Throws if a number looks like a slip that would still give an answer.
void question(const std::string& key, const std::string& typed, double value) {
  const std::string name = " " + key.substr(key.rfind('.') + 1) + " ";
  const auto among = [&](std::string_view names) { return names.find(name) != std::string_view::npos; };
  const bool ratio = among(
                         " ssb_ratio fraction cap cap_increase cap_decrease reduction threshold trigger "
                         "quantile risk steepness "
                         "least_change offset_share false_alarm cv ") ||
                     name.find("_cv ") != std::string::npos || name.find(" cv_") == 0;
  if (ratio && value >= 5 && value <= 100)
    throw InputError("is " + typed + " a percentage?", io::text("this is a ratio, so write ", value / 100));
  const std::size_t point = typed.find('.');
  if (among(" limit tac tacs biomass_t ssb0_t biomass bmsy msy initial_tac unsmoothed_tac risk_limit ") &&
      value >= 1 && point <= 3 && typed.size() == point + 4 && typed.back() == '0')
    throw InputError(io::text("is ", typed, ' ', value, " or ", 1000 * value, '?'),
                     "write the one that you mean that way");
}

}  // namespace

void Config::set(const std::string& key, const std::string& value, const std::string& flag) {
  store_->entries[key] = {{value}, 0, flag};
}

std::string Config::named(const std::string& prefix, const std::string& name) {
  if (name.find('.') != std::string::npos) store_->dotted.emplace(prefix, name);
  return prefix + name;
}

void Config::finish() const {
  for (const auto& [key, entry] : store_->entries) {
    if (store_->asked.count(key) > 0) continue;
    if (entry.line == 0) throw error_at(key, &entry, "it has no effect with these settings", "leave it out");
    std::set<std::string> known;
    for (std::string table = key; known.empty() && !table.empty();) {
      table.resize(table.rfind('.', table.size() - 2) + 1);
      for (const std::string& other : store_->asked)
        if (other.rfind(table, 0) == 0) known.insert(other.substr(0, other.find('.', table.size())));
    }
    throw error_at(key, &entry, "unknown key", "with these settings the keys here are " + io::join(known));
  }
}

std::map<std::string, std::string> Config::given() const {
  std::map<std::string, std::string> all;
  for (const auto& [key, entry] : store_->entries) all[key] = io::join(entry.items, ",");
  return all;
}

Config Config::section(const std::string& name) const {
  Config part = *this;
  for (std::string& prefix : part.prefixes_) prefix += name + ".";
  return part;
}

Config Config::section(const std::string& name, const Config& fallback) const {
  Config part = section(name);
  part.prefixes_.insert(part.prefixes_.end(), fallback.prefixes_.begin(), fallback.prefixes_.end());
  return part;
}

Config Config::with(const std::string& key, double value) const {
  Config other = *this;
  other.store_ = std::make_shared<Store>(*store_);
  other.set(prefixes_.front() + key, io::format_number(value), key);
  return other;
}

bool Config::reads(const std::string& key, double value,
                   const std::function<void(const Config&)>& reader) const {
  const Config trial = with(key, value);
  trial.store_->asked.clear();
  reader(trial);
  store_->asked.insert(trial.store_->asked.begin(), trial.store_->asked.end());
  return trial.store_->asked.count(prefixes_.front() + key) > 0;
}

std::vector<std::string> Config::children() const {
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

const Config::Entry* Config::find(const std::string& key) const {
  const Entry* best = nullptr;
  for (const std::string& prefix : prefixes_) {
    store_->asked.insert(prefix + key);
    const auto found = store_->entries.find(prefix + key);
    if (found != store_->entries.end() && (best == nullptr || found->second.line == 0)) best = &found->second;
  }
  return best;
}

InputError Config::error_at(const std::string& key, const Entry* entry, const std::string& problem,
                            const std::string& remedy) const {
  if (entry != nullptr && entry->line == 0) return {entry->flag + ": " + problem, remedy};
  return {key + ": " + problem, remedy, {store_->file.string(), entry == nullptr ? 0 : entry->line}};
}

InputError Config::error(const std::string& key, const std::string& problem,
                         const std::string& remedy) const {
  const Entry* entry = find(key);
  std::string prefix = prefixes_.back();
  for (const std::string& own : prefixes_)
    if (store_->entries.count(own + key) > 0 && &store_->entries.at(own + key) == entry) prefix = own;
  return error_at(prefix + key, entry, problem, remedy);
}

std::vector<std::string> Config::list(const std::string& key) const {
  const Entry* entry = find(key);
  if (entry == nullptr) return {};
  if (!entry->plain || entry->items.front().empty())
    return entry->plain ? std::vector<std::string>{} : entry->items;
  std::vector<std::string> items(1);
  int depth = 0;
  for (const char c : entry->items.front()) {
    depth += static_cast<int>(c == '(') - static_cast<int>(c == ')');
    if (c == ',' && depth == 0)
      items.emplace_back();
    else
      items.back() += c;
  }
  for (std::string& item : items) item = std::string(io::trim(item));
  return items;
}

std::string Config::text(const std::string& key, const std::optional<std::string>& fallback) const {
  const Entry* entry = find(key);
  if (entry != nullptr && !entry->plain) throw error(key, "this is a list", "give one value");
  if (entry != nullptr) return entry->items.front();
  if (fallback) return *fallback;
  std::string option = "--" + key;
  std::replace(option.begin(), option.end(), '_', '-');
  if (!prefixes_.back().empty()) throw error(key, "it is not given", "add it to the configuration");
  throw InputError(key + " is not given", "give " + (key == "file" ? "the FILE" : option) + ", or set " +
                                              key + " in a --config file");
}

std::string Config::choice(const std::string& key, const std::vector<std::string>& choices) const {
  const std::string value = text(key, choices.front());
  return blame(key, [&] { return choices[io::position_of(choices, value, "choice")]; });
}

bool Config::flag(const std::string& key, bool fallback) const {
  return has(key) ? choice(key, {"false", "true"}) == "true" : fallback;
}

double Config::to_number(const std::string& key, const std::string& item) const {
  const auto value = io::parse_number(item, io::DecimalMark::point);
  if (!value || item.find(',') != std::string::npos)
    throw error(key, "'" + item + "' is not a number",
                item.find('%') != std::string::npos ? "write a percentage as a ratio, such as 0.38 for 38%"
                                                    : "write it with a decimal point, and no separators");
  // A value that tuning tries is under its own key, and was not typed.
  if (const Entry* entry = find(key); entry != nullptr && entry->flag != key)
    std::ignore =
        blame(key, [&] { return question(key, entry->typed.empty() ? item : entry->typed, *value), true; });
  return *value;
}

double Config::number(const std::string& key, std::optional<double> fallback) const {
  return !has(key) && fallback ? *fallback : to_number(key, text(key));
}

std::optional<double> Config::optional(const std::string& key) const {
  return has(key) ? std::optional(number(key)) : std::nullopt;
}

std::optional<std::string> Config::optional_text(const std::string& key) const {
  return has(key) ? std::optional(text(key)) : std::nullopt;
}

std::optional<bool> Config::optional_flag(const std::string& key) const {
  return has(key) ? std::optional(flag(key)) : std::nullopt;
}

std::optional<int> Config::optional_whole(const std::string& key) const {
  return has(key) ? std::optional(whole(key)) : std::nullopt;
}

int Config::whole(const std::string& key, std::optional<int> fallback) const {
  if (!has(key) && fallback) return *fallback;
  const double value = number(key);
  if (value != std::floor(value) || value < 0 || value > 2'147'483'647)
    throw error(key, text(key) + " is out of range", "give a whole number from 0 to 2147483647");
  return static_cast<int>(value);
}

std::vector<double> Config::numbers(const std::string& key, std::size_t size) const {
  std::vector<double> values;
  for (const std::string& item : list(key)) values.push_back(to_number(key, item));
  if (has(key) && size > 0 && values.size() != size)
    throw error(key, io::text("there are ", values.size(), " number(s)"),
                io::text("give ", size, ", separated by commas"));
  return values;
}

std::filesystem::path Config::path(const std::string& key) const {
  const std::filesystem::path name = io::utf8_path(text(key));
  return find(key)->line == 0 ? name : store_->file.parent_path() / name;
}

}  // namespace shoal::cli
