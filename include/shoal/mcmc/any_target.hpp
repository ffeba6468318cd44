#pragma once

#include <functional>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <shoal/mcmc/kernel.hpp>

namespace shoal::mcmc {

/// Any target, chosen at run time. It costs one indirect call per evaluation, and lets a program compile
/// each kernel once for all of its models.
class AnyTarget {
 public:
  /// A target without `initial()` needs a start.
  template <class Target, class = std::enable_if_t<!std::is_same_v<Target, AnyTarget>>>
  explicit AnyTarget(Target target, const Vector<double>& start = {})
      : initial_(start.size() > 0 ? detail::from_natural(target, start) : detail::initial_of(target)),
        names_(detail::names_of(target, initial_.size())),
        is_smooth_(has_gradient<Target> || detail::detected<detail::DualCallOf, Target>) {
    const auto held = std::make_shared<const Target>(std::move(target));
    value_ = [held](const Vector<double>& x) -> double { return (*held)(x); };
    gradient_ = [held]([[maybe_unused]] const Vector<double>& x,
                       [[maybe_unused]] Vector<double>& gradient) -> double {
      if constexpr (has_gradient<Target>)
        return (*held)(x, gradient);
      else if constexpr (detail::detected<detail::DualCallOf, Target>)
        return detail::automatic_gradient(*held, x, gradient);
      else
        throw InputError("this kernel needs a gradient, and the target has none",
                         "give it one, or template it on the scalar");
    };
    to_natural_ = [held](View<double> x, Span<double> values) { detail::to_natural(*held, x, values); };
    from_natural_ = [held](const Vector<double>& values) { return detail::from_natural(*held, values); };
    check_ = [held] { detail::check(*held); };
  }

  double operator()(const Vector<double>& x) const { return value_(x); }
  double operator()(const Vector<double>& x, Vector<double>& gradient) const {
    return gradient_(x, gradient);
  }
  [[nodiscard]] const Vector<double>& initial() const { return initial_; }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  void to_natural(View<double> x, Span<double> values) const { to_natural_(x, values); }
  [[nodiscard]] Vector<double> from_natural(const Vector<double>& values) const {
    return from_natural_(values);
  }
  void check() const { check_(); }
  /// Whether it has a gradient. If not, asking for one throws `InputError`.
  [[nodiscard]] bool is_smooth() const { return is_smooth_; }

 private:
  Vector<double> initial_;
  std::vector<std::string> names_;
  bool is_smooth_;
  std::function<double(const Vector<double>&)> value_;
  std::function<double(const Vector<double>&, Vector<double>&)> gradient_;
  std::function<void(View<double>, Span<double>)> to_natural_;
  std::function<Vector<double>(const Vector<double>&)> from_natural_;
  std::function<void()> check_;
};

}  // namespace shoal::mcmc
