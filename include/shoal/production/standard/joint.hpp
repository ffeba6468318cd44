#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/autodiff.hpp>
#include <shoal/inference/terms.hpp>
#include <shoal/production/chain.hpp>
#include <shoal/production/standard/linear_chain.hpp>

namespace shoal::production::detail {

/// A model for `Posterior` whose parameters are those of a chain, and then a noise for each state. Each state
/// follows its true transition, leaning toward what a linear model says of the data to come, so the noises
/// are nearly standard normal. Nothing is searched for: the density is exact, and smooth even where the
/// states have two modes. The linear model sets only how fast a sampler moves.
class JointChain {
 public:
  /// The linear model is made about these states, which should suit the chain's first start.
  JointChain(ChainModel model, Vector<double> states)
      : model_(std::move(model)),
        guide_(without_penalties(model_)),
        parameters_(model_.parameters()),
        start_(model_.starts().front()),
        states_(std::move(states)),
        reach_(model_.width()) {
    for (Index i = 0; i < states_.size(); ++i) parameters_.add(Parameter::real(text("noise_", i + 1), 0, 1));
    for (const ChainModel::Total& total : model_.totals())
      reach_ = std::max(reach_, 2 * (total.end - total.first) - 1);
  }

  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  [[nodiscard]] std::vector<Vector<double>> starts() const {
    const auto value = [&](Index i) { return i < start_.size() ? start_[i] : 0; };
    return {tabulate<Vector<double>>(parameters_.size(), value)};
  }

  [[nodiscard]] double negative_log_likelihood(const View<double>& theta) const { return misfit(theta); }
  [[nodiscard]] double adjoint(View<double> theta, Span<double> gradient) const {
    return add_taped_gradient([&](const View<Taped>& x) { return misfit(x); }, theta, gradient);
  }

  [[nodiscard]] Vector<double> states(const Vector<double>& theta) const {
    Vector<double> path(states_.size());
    static_cast<void>(unfold(view(theta), span(path)));
    return path;
  }

 private:
  /// Their curvature jumps at their limits, and the linear model would jump with it.
  static ChainModel without_penalties(const ChainModel& model) {
    ChainOptions options = model.options();
    options.penalties = {};
    return {model.fishery(), options};
  }

  template <class Scalar>
  [[nodiscard]] Scalar misfit(const View<Scalar>& theta) const {
    Scratch<Scalar> path(states_.size());
    using Sink = inference::detail::ValueSink<Scalar>;
    Sink sink{-unfold(theta, path.span())};
    inference::Terms<Scalar, Sink> terms(sink, states_.size());
    model_.add_terms(theta, path.view(), terms);
    return sink.sum;
  }

  /// Fills in the states, and returns the log Jacobian of that map from the noises.
  template <class Scalar>
  [[nodiscard]] Scalar unfold(const View<Scalar>& theta, Span<Scalar> path) const {
    using std::log;
    using std::sqrt;
    const Index width = model_.width();
    // The center keeps an index and the catches fitted as the scale of the stock changes.
    Scalar shift = 0;
    if (const auto& readings = model_.readings(); !readings.empty())
      shift =
          model_.calibration(view(start_), readings[0]).first - model_.calibration(theta, readings[0]).first;
    for (Index i = 0; i < path.size(); ++i) path[i] = states_[i] + (i % width == 0 ? shift : -shift);
    LinearChain<Scalar> linear(path.size(), reach_);
    guide_.add_terms(theta, view(path), linear);
    linear.condition();

    const ChainModel::Law<Scalar> law = model_.law(theta);
    const Scalar process_precision = 1.0 / (model_.dt() * square(law.process_sd));
    Scratch<Scalar> distances(path.size());
    Scalar log_jacobian = 0;
    for (Index i = 0; i < path.size(); ++i) {
      Scalar slope = linear.slope(i, distances.view());
      if (i > 0 && i % width == 0)
        slope += process_precision * missed(law, i / width - 1, &path[i - width], &distances[i - width]);
      const Scalar sd = 1.0 / sqrt(linear.precision(i));
      distances[i] = sd * (theta[start_.size() + i] - sd * slope);
      log_jacobian += log(sd);
    }
    for (Index i = 0; i < path.size(); ++i) path[i] += distances[i];
    return log_jacobian;
  }

  /// What the linear model misses of the error of step t, where its states lie at this `offset` from the
  /// center.
  template <class Scalar>
  [[nodiscard]] Scalar missed(const ChainModel::Law<Scalar>& law, Index t, const Scalar* center,
                              const Scalar* offset) const {
    const Scalar x = center[0] + offset[0];
    const Scalar next = 0;
    if (!model_.options().continuous) {
      const Jet<Scalar, 2> error = model_.yearly_error(law, t, center[0], next);
      return model_.yearly_error(law, t, x, next).value - error.value - error.slope[0] * offset[0];
    }
    const Jet<Scalar, 3> error =
        model_.continuous_error(law, center[0], model_.pressure(law, t, center[1]), next);
    return model_.continuous_error(law, x, model_.pressure<Scalar>(law, t, center[1] + offset[1]), next)
               .value -
           error.value - error.slope[0] * offset[0] - error.slope[1] * offset[1];
  }

  ChainModel model_, guide_;
  Parameters parameters_;
  Vector<double> start_, states_;
  Index reach_;
};

}  // namespace shoal::production::detail
