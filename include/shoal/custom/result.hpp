#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <shoal/custom/scope.hpp>
#include <shoal/inference/estimate.hpp>

namespace shoal::custom {

/// A parameter, a random effect or a reported quantity. At the optimum, effects have their likeliest values,
/// and the standard error holds the errors of both the parameters and the effects.
struct Entry : inference::Estimate {
  Label label;
  Role role;
  inference::Figure standard_error{};
};

/// In the order in which the model named them.
struct Entries {
  std::vector<Entry> entries{};

  /// By the text of its label, such as "biomass[2020]".
  const Entry& operator[](const Label& label) const {
    const std::vector<const Entry*> all = series(label.name.substr(0, label.name.find('[')));
    for (const Entry* entry : all)
      if (entry->label.text() == label.text()) return *entry;
    throw InputError("there is no " + label.text(),
                     "choose from " + all.front()->label.text() + " to " + all.back()->label.text());
  }

  /// All of one name.
  [[nodiscard]] std::vector<const Entry*> series(const std::string& name) const {
    const std::vector<std::string> all = names();
    const std::string& found = all[detail::position_of(all, name, "parameter, effect or report")];
    std::vector<const Entry*> list;
    for (const Entry& entry : entries)
      if (entry.label.name == found) list.push_back(&entry);
    return list;
  }

  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> list;
    for (const Entry& entry : entries)
      if (std::find(list.begin(), list.end(), entry.label.name) == list.end())
        list.push_back(entry.label.name);
    return list;
  }
};

namespace detail {
struct Recording;
}  // namespace detail

/// Its optimum is that of the parameters, with the random effects integrated out. Its draws have both.
struct Result : inference::Fit, Entries {
  inference::Plan plan{};
  std::shared_ptr<const detail::Recording> recording{};

  /// Of all parameters and effects, at the optimum or in one draw.
  [[nodiscard]] Values values(std::optional<Index> draw = {}) const {
    Values all;
    for (const Entry& entry : entries)
      if (entry.role != Role::report)
        all[entry.label.text()] = draw ? entry.draws.value()[*draw] : entry.optimum.value();
    return all;
  }
};

}  // namespace shoal::custom
