#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include <shoal/core/posterior.hpp>
#include <shoal/inference/plan.hpp>
#include <shoal/inference/settings.hpp>
#include <shoal/inference/verdict.hpp>
#include <shoal/mcmc/draws.hpp>
#include <shoal/optimize/minimize.hpp>

namespace shoal::inference {

struct Fit : Findings {
  /// Empty if there is none; the verdict says why.
  std::optional<optimize::Optimum> optimum{};
  std::optional<mcmc::Draws> draws{};
  /// The kernel that made the draws.
  std::string sampler{};
  /// The parameters that ran off, at the optimum or in the posterior.
  std::vector<std::string> unbounded{};
  /// Each that was run, in order.
  std::vector<KernelRun> kernels{};
};

/// For the many fits of a closed loop or a retrospective.
struct RefitOptions {
  /// Descents after the first.
  int restarts = 8;
  /// Whether every default prior steadies the optimum.
  bool penalized = false;
  optimize::Bfgs bfgs{};
};

}  // namespace shoal::inference

namespace shoal::inference::detail {

/// Why no real stock is like these values; empty if one could be.
using Implausible = FunctionRef<std::string(const Vector<double>&)>;

template <class Model>
auto implausible_of(const Model& model) {
  return [&model]([[maybe_unused]] const Vector<double>& values) -> std::string {
    if constexpr (detected<ImplausibleOf, Model>)
      return model.implausible(values);
    else
      return (static_cast<void>(model), std::string());
  };
}

/// Runs `step`, and turns a failure to fit into a reason of the verdict.
inline void refuse_on_failure(Findings& findings, FunctionRef<void()> step) {
  try {
    step();
  } catch (const NotIdentifiable& error) {
    findings.refuse({"not_identifiable", error.what()});
  } catch (const FitError& error) {
    findings.refuse({"fit_failed", error.what()});
  } catch (const NotFinite& error) {
    findings.refuse({"fit_failed", error.what()});
  }
}

/// The first half of a fit. `is_answer` says that no posterior will follow, so the optimum must stand alone.
SHOAL_INLINE Fit find_optimum(const optimize::detail::AnyObjective& objective, Implausible implausible,
                              const Settings& settings, int restarts, bool is_answer,
                              const optimize::Bfgs& bfgs = {});

}  // namespace shoal::inference::detail

namespace shoal::inference {

/// `fit` (fit.hpp) without sampling, for code that should not compile any sampler.
template <class P>
Fit fit_optimum(const P& posterior, const RefitOptions& options = {}, const Settings& settings = {}) {
  const Objective<P> objective = options.penalized ? posterior.penalized_objective() : posterior.objective();
  return detail::find_optimum(optimize::detail::ObjectiveOf<Objective<P>>(objective),
                              detail::implausible_of(posterior.model()), settings, options.restarts, true,
                              options.bfgs);
}

}  // namespace shoal::inference

#ifndef SHOAL_COMPILED
#include <shoal/inference/optimum-inl.hpp>
#endif
