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
  /// Whether they are of order one, as logarithms are. Steps are then limited, and damped on that scale.
  bool of_order_one = true;
};

/// The normal approximation of states and parameters about an optimum. The parameters are on the log scale,
/// unless it was made in other coordinates.
class StateSpread {
 public:
  SHOAL_INLINE StateSpread(Gaussian parameters, Vector<double> states, Matrix<double> shifts,
                           std::vector<Index> rows, detail::Skyline factor);

  [[nodiscard]] const Vector<double>& states() const { return states_; }
  /// Of the log parameters, and then these states. Neighbors cost little; others a pass over the chain each.
  [[nodiscard]] SHOAL_INLINE Gaussian with(const std::vector<Index>& states) const;
  /// Of a weighted sum. The parameters are numbered first, and the states after them.
  [[nodiscard]] SHOAL_INLINE double variance(const std::vector<std::pair<Index, double>>& weights) const;
  /// The parameters at mean + factor × z, and then the states that are expected there.
  [[nodiscard]] SHOAL_INLINE std::pair<Vector<double>, Vector<double>> along(const Vector<double>& z) const;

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

/// The normal approximation of the states, given the parameters.
struct Conditional {
  Vector<double> center;
  std::vector<Index> rows;
  /// The factors of the Hessian, and half its log determinant.
  Skyline factor;
  double volume = 0;

  /// The states for standard normal values.
  SHOAL_INLINE void color(Vector<double> z, double* states) const;
  /// A gradient by the states as one by those values.
  SHOAL_INLINE void whiten_gradient(const double* gradient, Vector<double>& force) const;
};

/// All of `Laplace` that does not depend on the model's type. A copy begins its searches afresh.
class Integrator {
 public:
  explicit Integrator(StateSearch search) : search_(search) {}
  SHOAL_INLINE Integrator(const Integrator& other);
  Integrator& operator=(const Integrator&) = delete;
  virtual ~Integrator() = default;

  /// Adds the gradient, unless that is null.
  SHOAL_INLINE double evaluate(View<double> theta, double* gradient);
  SHOAL_INLINE Vector<double> mode(const Vector<double>& theta);
  /// For parameters that are normal in coordinates of which `natural` gives their values.
  SHOAL_INLINE StateSpread spread(Gaussian parameters,
                                  FunctionRef<Vector<double>(const Vector<double>&)> natural);
  SHOAL_INLINE StateSpread spread(const optimize::Optimum& optimum);
  SHOAL_INLINE StateSpread spread(const Vector<double>& theta);
  /// Searches from `start`, and returns the marginal value. Where that is infinite, `result` stays as it is.
  SHOAL_INLINE double approximate(View<double> theta, Vector<double> start, Conditional& result);
  void allow(double steps) { allowed_ = steps; }
  /// From now on, every search begins at these states.
  void anchor(Vector<double> states) {
    anchor_ = std::move(states);
    search_.remembers = false;
  }

 protected:
  /// Takes the gradient of the value and half the log determinant, and gives a weight for the slope in each
  /// row.
  using Follower = FunctionRef<const double*(View<double>)>;

  /// `rows` has the row of each state.
  SHOAL_INLINE void prepare(std::vector<Index> rows, const Skyline& shape);
  [[nodiscard]] const std::vector<Index>& rows() const { return rows_; }

 private:
  [[nodiscard]] virtual Vector<double> initial_states(const Vector<double>& theta) const = 0;
  virtual void add_terms(View<double> theta, View<double> states, NewtonSink& sink) = 0;
  /// To `partial`, by parameters and then states, it adds the gradient of the value and of half the sum of
  /// the Hessian's entries times those of `inverse`. Then it adds that of the slopes, as `follow` weighs
  /// them.
  virtual void differentiate(View<double> theta, View<double> states, const Skyline& inverse,
                             Span<double> partial, Follower follow) = 0;

  SHOAL_INLINE NewtonSink assemble(View<double> theta, const Vector<double>& states);
  SHOAL_INLINE double descend(View<double> theta, Vector<double> start);
  SHOAL_INLINE double follow(View<double> theta);
  SHOAL_INLINE void settle(const Vector<double>& theta);
  SHOAL_INLINE void add_gradient(View<double> theta, double* gradient);

  mutable std::mutex mutex_;
  std::vector<Index> rows_;
  Skyline hessian_, inverse_;
  /// By rows. At a mode, `step_` is the little that is left of the way.
  Vector<double> slopes_, step_;
  double volume_ = 0;
  /// The last mode found, that of the lowest value so far, and any from which all searches begin.
  Vector<double> states_, best_states_, anchor_;
  double best_ = infinity;
  double allowed_ = infinity;
  StateSearch search_;
};

/// For a chain that gives the derivatives of its terms as jets.
template <class Chain>
class IntegratorOf final : public Integrator {
 public:
  IntegratorOf(Chain chain, StateSearch search)
      : Integrator(search), chain_(std::make_shared<const Chain>(std::move(chain))) {
    const Vector<double> theta = chain_->parameters().initial();
    const Vector<double> states = chain_->initial_states(theta);
    ShapeSink shape(states.size());
    pour(view(theta), view(states), shape);
    prepare(shape.rows(), shape.matrix());
  }

  [[nodiscard]] const Chain& chain() const { return *chain_; }

 private:
  template <class Scalar, class Sink>
  void pour(const View<Scalar>& theta, const View<Scalar>& states, Sink& sink) const {
    Terms<Scalar, Sink> terms(sink, states.size());
    chain_->add_terms(theta, states, terms);
  }

  [[nodiscard]] Vector<double> initial_states(const Vector<double>& theta) const override {
    return chain_->initial_states(theta);
  }
  void add_terms(View<double> theta, View<double> states, NewtonSink& sink) override {
    pour(theta, states, sink);
  }
  void differentiate(View<double> theta, View<double> states, const Skyline& inverse, Span<double> partial,
                     Follower follow) override {
    const Index p = theta.size();
    Scratch<Taped> inputs(partial.size());
    for (Index i = 0; i < partial.size(); ++i) inputs[i] = i < p ? theta[i] : states[i - p];
    const Recording recording(inputs.span());
    slopes_.clear();
    TapeSink sink{rows().data(), inverse, recording, slopes_};
    pour<Taped>({&inputs[0], p}, {&inputs[p], states.size()}, sink);
    recording.add_gradient(partial);
    const double* weights = follow(view(partial));
    for (const auto& [row, term] : slopes_) recording.seed(weights[row] * term);
    recording.add_gradient(partial);
  }

  std::shared_ptr<const Chain> chain_;
  std::vector<std::pair<Index, Slopes>> slopes_;
};

}  // namespace shoal::inference::detail

namespace shoal::inference {

/// A model for `Posterior`, whose likelihood is that of a chain with its states integrated out by Laplace's
/// approximation. Its gradient is exact, and time and memory are in proportion to the chain's length.
/// Each copy has a workspace of its own, and evaluates for one thread at a time.
template <class Chain>
class Laplace {
 public:
  explicit Laplace(Chain chain, StateSearch search = {})
      : core_(std::make_unique<Core>(std::move(chain), search)) {}
  Laplace(const Laplace& other) : core_(std::make_unique<Core>(*other.core_)) {}
  Laplace(Laplace&&) noexcept = default;
  Laplace& operator=(Laplace other) noexcept {
    core_.swap(other.core_);
    return *this;
  }
  ~Laplace() = default;

  [[nodiscard]] const Chain& chain() const { return core_->chain(); }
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
  /// For parameters that are normal in coordinates of which `natural` gives their values.
  template <class Natural>
  [[nodiscard]] StateSpread spread(Gaussian coordinates, const Natural& natural) const {
    return core_->spread(std::move(coordinates), natural);
  }

  /// A copy whose searches all begin at the states of these parameters, so that its values do not depend on
  /// the order in which they are asked for. `fit` samples such a one.
  [[nodiscard]] Laplace anchored_at(const Vector<double>& values) const {
    Laplace result = *this;
    result.core_->anchor(result.states(values));
    return result;
  }

 private:
  using Core = detail::IntegratorOf<Chain>;

  std::unique_ptr<Core> core_;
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
