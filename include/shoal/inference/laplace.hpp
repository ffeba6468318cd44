#pragma once

#include <cmath>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/posterior.hpp>
#include <shoal/inference/gaussian.hpp>
#include <shoal/inference/terms.hpp>

namespace shoal::inference {

// A chain of states, for `Laplace`:
//
//   const Parameters& parameters() const;
//   Vector<double> initial_states(const Vector<double>& theta) const;
//   template <class Scalar, class Terms>
//   void add_terms(const View<Scalar>& theta, const View<Scalar>& states, Terms& terms) const;
//                                                  terms.hpp; without the ½ log 2π of each state
//   starts(), implausible(theta)                   optional, as for any model (core/posterior.hpp)

/// How the likeliest states are sought.
struct StateSearch {
  /// They count as found when their squared distance from the mode, in standard errors, is under this. An
  /// optimum needs the default; a rough search or a sampler can do with far more.
  double tolerance = 1e-13;
  /// Whether a search starts from the last states found, which is quicker. A sampler needs false: where the
  /// states have two modes, the value would depend on the path taken, and a chain can stick for good.
  bool remembers = true;
};

/// The normal approximation of states and log parameters about an optimum.
class StateSpread {
 public:
  SHOAL_INLINE StateSpread(Gaussian parameters, Vector<double> states, Matrix<double> shifts,
                           std::vector<Index> rows, detail::Skyline factor);

  [[nodiscard]] const Vector<double>& states() const { return states_; }
  /// Of the log parameters, and then these states. Neighbors cost little; others a pass over the chain each.
  [[nodiscard]] SHOAL_INLINE Gaussian with(const std::vector<Index>& states) const;

 private:
  Gaussian parameters_;
  Vector<double> states_;
  /// By rows, how the states follow each column of the parameters' factor.
  Matrix<double> shifts_;
  std::vector<Index> rows_;
  detail::Skyline factor_, inverse_;
};

}  // namespace shoal::inference

namespace shoal::inference::detail {

/// All of `Laplace` that does not depend on the model's type.
class Integrator {
 public:
  explicit Integrator(StateSearch search) : search_(search) {}
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;
  virtual ~Integrator() = default;

  /// Adds the gradient, unless that is null.
  SHOAL_INLINE double evaluate(View<double> theta, double* gradient);
  SHOAL_INLINE Vector<double> mode(const Vector<double>& theta);
  SHOAL_INLINE StateSpread spread(const optimize::Optimum& optimum);
  SHOAL_INLINE StateSpread spread(const Vector<double>& theta);
  void allow(double steps) { allowed_ = steps; }

 protected:
  SHOAL_INLINE void prepare(const ShapeSink& shape);

 private:
  [[nodiscard]] virtual Vector<double> initial_states(const Vector<double>& theta) const = 0;
  virtual void add_terms(View<double> theta, View<double> states, NewtonSink& sink) const = 0;
  virtual void add_terms(View<Taped> theta, View<Taped> states, TapeSink& sink) const = 0;

  SHOAL_INLINE NewtonSink assemble(View<double> theta, const Vector<double>& states);
  SHOAL_INLINE double descend(View<double> theta, Vector<double> start);
  SHOAL_INLINE double follow(View<double> theta);
  SHOAL_INLINE void settle(const Vector<double>& theta);
  SHOAL_INLINE void add_gradient(View<double> theta, double* gradient);

  std::mutex mutex_;
  std::vector<Index> rows_;
  Skyline hessian_, inverse_;
  Vector<double> slopes_;
  std::vector<std::pair<Index, Slopes>> taped_slopes_;
  /// The last mode found, and that of the lowest value so far.
  Vector<double> states_, best_states_;
  double best_ = infinity;
  double allowed_ = infinity;
  StateSearch search_;
};

}  // namespace shoal::inference::detail

namespace shoal::inference {

/// A model for `Posterior`, whose likelihood is that of a chain with its states integrated out by Laplace's
/// approximation. Its gradient is exact, and time and memory are in proportion to the chain's length.
/// Copies share their workspace, and so evaluate one at a time.
template <class Chain>
class Laplace {
 public:
  explicit Laplace(Chain chain, StateSearch search = {})
      : core_(std::make_shared<Core>(std::move(chain), search)) {}

  [[nodiscard]] const Chain& chain() const { return core_->chain; }
  [[nodiscard]] const Parameters& parameters() const { return chain().parameters(); }
  [[nodiscard]] double negative_log_likelihood(const View<double>& theta) const {
    return core_->evaluate(theta, nullptr);
  }
  [[nodiscard]] double adjoint(View<double> theta, Span<double> gradient) const {
    return core_->evaluate(theta, gradient.data());
  }

  [[nodiscard]] std::vector<Vector<double>> starts() const {
    if constexpr (detail::detected<detail::StartsOf, Chain>)
      return chain().starts();
    else
      return {parameters().initial()};
  }
  [[nodiscard]] std::string implausible([[maybe_unused]] const Vector<double>& values) const {
    if constexpr (detail::detected<detail::ImplausibleOf, Chain>)
      return chain().implausible(values);
    else
      return {};
  }

  /// After this many more Newton steps, evaluations throw `FitError`. A smooth fit takes some hundreds; one
  /// whose states jump between modes would otherwise go on for minutes.
  void allow(double steps) const { core_->allow(steps); }

  /// The likeliest states at these parameters. Throws `FitError` if there are none.
  [[nodiscard]] Vector<double> states(const Vector<double>& values) const { return core_->mode(values); }
  /// The parameters must all be positive.
  [[nodiscard]] StateSpread spread(const optimize::Optimum& optimum) const { return core_->spread(optimum); }
  /// With the parameters known, as for one draw of them.
  [[nodiscard]] StateSpread spread(const Vector<double>& values) const { return core_->spread(values); }

 private:
  struct Core final : detail::Integrator {
    Chain chain;

    Core(Chain given, StateSearch search) : Integrator(search), chain(std::move(given)) {
      const Vector<double> theta = chain.parameters().initial();
      const Vector<double> states = chain.initial_states(theta);
      detail::ShapeSink shape(states.size());
      pour(view(theta), view(states), shape);
      prepare(shape);
    }

    template <class Scalar, class Sink>
    void pour(const View<Scalar>& theta, const View<Scalar>& states, Sink& sink) const {
      Terms<Scalar, Sink> terms(sink, states.size());
      chain.add_terms(theta, states, terms);
    }

    [[nodiscard]] Vector<double> initial_states(const Vector<double>& theta) const override {
      return chain.initial_states(theta);
    }
    void add_terms(View<double> theta, View<double> states, detail::NewtonSink& sink) const override {
      pour(theta, states, sink);
    }
    void add_terms(View<Taped> theta, View<Taped> states, detail::TapeSink& sink) const override {
      pour(theta, states, sink);
    }
  };

  std::shared_ptr<Core> core_;
};

/// Among the priors of a `Posterior` of positive parameters, this makes its optimum the mode of their
/// logarithms, about which a normal approximation is best.
struct OnLogs {
  static void bind(Claims& /*claims*/) {}
  [[nodiscard]] static double log_density(const View<double>& theta) {
    double sum = 0;
    for (const double value : theta) sum += std::log(value);
    return sum;
  }
  [[nodiscard]] static double adjoint(View<double> theta, Span<double> gradient, double weight) {
    for (Index i = 0; i < theta.size(); ++i) gradient[i] += weight / theta[i];
    return log_density(theta);
  }
};

}  // namespace shoal::inference

#ifndef SHOAL_COMPILED
#include <shoal/inference/laplace-inl.hpp>
#endif
