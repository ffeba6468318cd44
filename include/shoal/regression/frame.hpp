#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iomanip>
#include <limits>
#include <map>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/types.hpp>

namespace shoal::regression {

/// Marks a number as missing. Fits leave such rows out, and say how many.
inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();

/// A column of labels. The first level that occurs is the reference.
struct Factor {
  std::vector<std::string> levels;
  /// For each row its level, or -1 where it is missing.
  std::vector<std::int32_t> codes;

  /// From numbers or strings, with the levels in ascending order. An empty string or NaN is missing.
  template <class Label>
  static Factor of(const std::vector<Label>& labels) {
    const auto absent = [](const Label& label) {
      if constexpr (std::is_arithmetic_v<Label>)
        return std::isnan(static_cast<double>(label));
      else
        return label.empty();
    };
    std::map<Label, std::int32_t> sorted;
    for (const Label& label : labels)
      if (!absent(label)) sorted.try_emplace(label, 0);
    Factor factor;
    for (auto& [label, code] : sorted) {
      code = static_cast<std::int32_t>(factor.levels.size());
      factor.levels.push_back(detail::text(std::setprecision(15), label));
    }
    factor.codes.reserve(labels.size());
    for (const Label& label : labels) factor.codes.push_back(absent(label) ? -1 : sorted.at(label));
    return factor;
  }
};

/// Named columns of one length.
class Frame {
 public:
  /// Each replaces any column of the same name.
  Frame& set(const std::string& name, std::vector<double> numbers) {
    claim(name, numbers.size());
    for (std::size_t i = 0; i < numbers.size(); ++i)
      if (std::isinf(numbers[i]))
        throw InputError(detail::text("'", name, "' is infinite in row ", i + 1), "give a finite number");
    numbers_[name] = std::move(numbers);
    return *this;
  }

  Frame& set(const std::string& name, Factor factor) {
    claim(name, factor.codes.size());
    for (const std::int32_t code : factor.codes)
      if (code < -1 || code >= detail::count(factor.levels))
        throw InputError("'" + name + "' has a code without a level", "build it with Factor::of");
    factors_[name] = std::move(factor);
    return *this;
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] bool has(const std::string& name) const {
    return is_factor(name) || numbers_.count(name) > 0;
  }
  [[nodiscard]] bool is_factor(const std::string& name) const { return factors_.count(name) > 0; }
  [[nodiscard]] const std::vector<double>& numbers(const std::string& name) const {
    return column(numbers_, name, "numeric column");
  }
  [[nodiscard]] const Factor& factor(const std::string& name) const {
    return column(factors_, name, "factor");
  }

  [[nodiscard]] Frame select(const std::vector<Index>& rows) const {
    const auto pick = [&](const auto& all) {
      std::decay_t<decltype(all)> some(rows.size());
      std::transform(rows.begin(), rows.end(), some.begin(), [&](Index row) { return all.at(row); });
      return some;
    };
    Frame part;
    for (const auto& [name, values] : numbers_) part.set(name, pick(values));
    for (const auto& [name, labels] : factors_) part.set(name, Factor{labels.levels, pick(labels.codes)});
    return part;
  }

  /// The rows that have a value in each of these columns. A warning counts the others.
  [[nodiscard]] Frame complete(const std::vector<std::string>& names, Warnings& warnings) const {
    std::vector<char> gap(rows_);
    std::vector<std::string> causes;
    for (const std::string& name : names) {
      const std::int32_t* codes = is_factor(name) ? factor(name).codes.data() : nullptr;
      const double* values = is_factor(name) ? nullptr : numbers(name).data();
      Index gaps = 0;
      for (Index i = 0; i < rows_; ++i) {
        if (values == nullptr ? codes[i] >= 0 : !std::isnan(values[i])) continue;
        gap[i] = 1;
        ++gaps;
      }
      if (gaps > 0) causes.push_back(detail::text(name, " in ", gaps));
    }
    std::vector<Index> kept;
    for (Index i = 0; i < rows_; ++i)
      if (gap[i] == 0) kept.push_back(i);
    if (kept.empty())
      throw InputError("no row has all of " + detail::join(names), "fill in the gaps, or use fewer columns");
    if (!causes.empty())
      warnings.push_back({"rows_dropped", detail::text(rows_ - detail::count(kept), " of ", rows_,
                                                       " rows are left out for missing values (",
                                                       detail::join(causes), ")")});
    return select(kept);
  }

 private:
  void claim(const std::string& name, std::size_t size) {
    if (!numbers_.empty() || !factors_.empty()) detail::require_size(size, rows_, "column '" + name + "'");
    rows_ = static_cast<Index>(size);
    numbers_.erase(name);
    factors_.erase(name);
  }

  template <class Column>
  static const Column& column(const std::map<std::string, Column>& columns, const std::string& name,
                              const std::string& kind) {
    if (const auto found = columns.find(name); found != columns.end()) return found->second;
    std::vector<std::string> names;
    names.reserve(columns.size());
    for (const auto& entry : columns) names.push_back(entry.first);
    throw InputError("there is no " + kind + " '" + name + "'",
                     names.empty() ? "add it" : "add it, or choose from " + detail::join(names));
  }

  std::map<std::string, std::vector<double>> numbers_;
  std::map<std::string, Factor> factors_;
  Index rows_ = 0;
};

}  // namespace shoal::regression
