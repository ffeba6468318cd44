#pragma once

// What can be wrong with a user's own objective. Each test gives its message, or nothing.

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include <shoal/optimize/optimum.hpp>
#include <shoal/optimize/search.hpp>

namespace shoal::inference::detail {
using namespace shoal::detail;

/// The first and the last of many.
inline std::string some_of(const std::vector<std::string>& names) {
  return names.size() <= 4 ? join(names) : text(names[0], ", ", names[1], " ... ", names.back());
}

/// It looks a little off the start, where round values hide mistakes. Differences count only where two step
/// sizes agree, which they do not at a kink or in noise.
inline std::optional<std::string> wrong_gradient(const optimize::detail::AnyObjective& f) {
  const Vector<double> start = f.starts(true).front();
  const Index n = start.size();
  const Bounds box = f.bounds(n);
  Vector<double> shift(n);
  Rng(1).fill_normal(shift);
  Vector<double> x = box.clamp(moved(start, 0.03, shift));
  if (!std::isfinite(f(x))) x = start;
  Vector<double> gradient = Vector<double>::Zero(n);
  const double value = f(x, gradient);
  const auto difference = [&](Index i, double step) {
    Vector<double> above = x;
    Vector<double> below = x;
    above[i] += step * std::max(1.0, std::abs(x[i]));
    below[i] -= above[i] - x[i];
    if (above[i] > box.upper[i] || below[i] < box.lower[i]) return infinity;
    return (f(above) - f(below)) / (above[i] - below[i]);
  };
  std::vector<std::string> wrong;
  std::string example;
  for (Index i = 0; i < n && std::isfinite(value); i += 1 + n / 2'000) {
    const double seen = difference(i, 1e-5);
    const double gap = std::isnan(gradient[i]) ? infinity : std::abs(seen - gradient[i]);
    if (!std::isfinite(seen) || gap < 1e-3 * std::abs(seen) + 1e-6 * (1 + std::abs(value))) continue;
    if (!(std::abs(difference(i, 1e-4) - seen) < gap / 10)) continue;
    if (wrong.empty()) example = text(gradient[i], " where differences give ", seen);
    wrong.push_back(f.names(n)[i]);
  }
  if (wrong.empty()) return std::nullopt;
  return text("the gradient is wrong for ", some_of(wrong), ": it has ", example,
              "; correct the adjoint, or look for a double that holds a value which depends on a parameter");
}

/// As the spread of some effects shrinks, and they with it, their joint density rises without end. The signs
/// are a positive parameter that has collapsed without a sound optimum, and others that this pins down.
inline std::optional<std::string> no_joint_mode(const optimize::detail::AnyObjective& f,
                                                const std::optional<optimize::Optimum>& optimum) {
  const Parameters& parameters = *f.parameters();
  const Vector<double> x =
      optimum ? f.coordinates(optimum->values)
              : optimize::detail::search(f, optimize::detail::descent_of(optimize::Bfgs{}), {{}, 0}).x;
  const Vector<double> start = f.starts(true).front();
  const auto bend = [&](Vector<double> at, Index i) {
    const double here = f(at);
    at[i] += 1e-2;
    const double above = f(at);
    at[i] -= 2e-2;
    return above + f(at) - 2 * here;
  };
  for (Index j = 0; j < x.size(); ++j) {
    const std::string& name = parameters[j].name;
    if (parameters[j].support != Parameter::Support::positive || !(x[j] < start[j] + std::log(1e-3)))
      continue;
    if (optimum && !optimum->singular &&
        std::find(optimum->undetermined.begin(), optimum->undetermined.end(), name) ==
            optimum->undetermined.end())
      continue;
    Vector<double> eased = x;
    eased[j] = start[j];
    std::vector<std::string> pinned;
    for (Index i = 0; i < x.size(); ++i)
      if (const double tight = bend(x, i);
          i != j && tight > 0.1 && tight < infinity && tight > 100 * std::abs(bend(eased, i)))
        pinned.push_back(parameters[i].name);
    if (!pinned.empty())
      return text("the model has no joint mode: its density rises without end as ", name,
                  " shrinks to zero and pins down ", some_of(pinned),
                  ". For an optimum, declare any effects among these with random() in a shoal::custom model, "
                  "or give ",
                  name, " a prior that vanishes at zero, such as a lognormal");
  }
  return std::nullopt;
}

}  // namespace shoal::inference::detail
