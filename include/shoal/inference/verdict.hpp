#pragma once

#include <algorithm>
#include <string>

#include <shoal/core/error.hpp>
#include <shoal/core/suspect.hpp>

namespace shoal::inference {

/// Whether a manager can act on a result. docs/verdict.md lists the codes of the reasons.
struct Verdict {
  bool trustworthy = true;
  Warnings reasons{};

  /// For whatever turns a fit into advice: throws `FitError` with the reasons, unless trustworthy.
  void require() const {
    if (trustworthy) return;
    std::string message;
    for (const Warning& reason : reasons) message += (message.empty() ? "" : ". Also, ") + reason.message;
    throw FitError(message);
  }
};

/// What every fit and assessment says of itself. Each reason of the verdict is among the warnings too.
struct Findings {
  Verdict verdict{};
  Warnings warnings{};
  /// Wall time from the start of warm-up to the last draw, over all runs.
  double sampling_s = 0;
  /// Values of the data that look mistyped. Each that is not confirmed has a warning too.
  Suspects suspects{};

  // In each of these, `subject` names the part of a whole that is meant, such as an area.

  void warn(const Warnings& more, const std::string& subject = {}) {
    for (const Warning& warning : more) add(warnings, warning, subject);
  }

  void refuse(const Warning& reason, const std::string& subject = {}) {
    verdict.trustworthy = false;
    add(verdict.reasons, reason, subject);
    add(warnings, reason, subject);
  }

  /// A whole is trustworthy only if every part is.
  void absorb(const Findings& part, const std::string& subject = {}) {
    warn(part.warnings, subject);
    for (const Warning& reason : part.verdict.reasons) refuse(reason, subject);
    sampling_s += part.sampling_s;
    suspects.insert(suspects.end(), part.suspects.begin(), part.suspects.end());
  }

 private:
  SHOAL_COLD static void add(Warnings& list, Warning warning, const std::string& subject) {
    if (!subject.empty()) warning.message = subject + ": " + warning.message;
    if (std::none_of(list.begin(), list.end(),
                     [&](const Warning& w) { return w.message == warning.message; }))
      list.push_back(std::move(warning));
  }
};

}  // namespace shoal::inference
