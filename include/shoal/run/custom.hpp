#pragma once

// The document of a model of your own: `document_of(result).write(folder)` gives result.json, draws.csv and
// report.html.

#include <string>

#include <shoal/custom/result.hpp>
#include <shoal/run/document.hpp>

namespace shoal::run {

struct CustomReport {
  std::string title = "A model of your own";
  /// What the times of its labels count.
  std::string time = "year";
  /// The series for a retrospective of five peels, and the parameter to profile, if any.
  std::string retrospective{};
  std::string profile{};
};

/// With residuals, and if it was sampled, predictive checks and the leave-one-out score.
SHOAL_INLINE Document document_of(const custom::Result& result, const CustomReport& options = {});

}  // namespace shoal::run

#ifndef SHOAL_COMPILED
#include <shoal/run/custom-inl.hpp>
#endif
