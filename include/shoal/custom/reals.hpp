#pragma once

#include <cstddef>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/detect.hpp>
#include <shoal/core/error.hpp>
#include <shoal/core/function_ref.hpp>
#include <shoal/custom/real.hpp>

namespace shoal::custom {

/// A vector of them, with arithmetic element by element. Every result is a plain value, and sizes and indices
/// are checked.
class Reals {
 public:
  using value_type = Real;

  Reals() = default;
  explicit Reals(Index size, const Real& each = 0) : values_(size, each) {}
  Reals(std::initializer_list<Real> values) : values_(values) {}
  /// From any container of numbers. The name is for messages.
  template <class Range, class = decltype(Real(*std::begin(detail::in<Range>())))>
  explicit Reals(const Range& values, std::string name = {})
      : values_(std::begin(values), std::end(values)), name_(std::move(name)) {}

  [[nodiscard]] Index size() const { return detail::count(values_); }
  [[nodiscard]] const std::string& name() const { return name_; }
  const Real& operator[](Index i) const { return values_[checked(i)]; }
  Real& operator[](Index i) { return values_[checked(i)]; }
  [[nodiscard]] const Real& back() const { return (*this)[size() - 1]; }
  [[nodiscard]] std::vector<Real>::const_iterator begin() const { return values_.begin(); }
  [[nodiscard]] std::vector<Real>::const_iterator end() const { return values_.end(); }
  void push_back(const Real& value) { values_.push_back(value); }

  [[nodiscard]] Reals segment(Index first, Index count) const {
    Reals result(count);
    result.name_ = name_;
    for (Index i = 0; i < count; ++i) result[i] = (*this)[first + i];
    return result;
  }
  [[nodiscard]] Reals head(Index count) const { return segment(0, count); }
  [[nodiscard]] Reals tail(Index count) const { return segment(size() - count, count); }

  [[nodiscard]] Real sum() const {
    Real total;
    for (const Real& value : values_) total += value;
    return total;
  }

  template <class Function>
  [[nodiscard]] Reals map(const Function& f) const {
    Reals result = *this;
    for (Real& value : result.values_) value = f(value);
    return result;
  }

  friend Reals operator-(const Reals& x) {
    return x.map([](const Real& a) { return -a; });
  }
  friend Reals exp(const Reals& x) {
    return x.map([](const Real& a) { return exp(a); });
  }
  friend Reals log(const Reals& x) {
    return x.map([](const Real& a) { return log(a); });
  }
  friend Reals sqrt(const Reals& x) {
    return x.map([](const Real& a) { return sqrt(a); });
  }
  friend Reals lgamma(const Reals& x) {
    return x.map([](const Real& a) { return lgamma(a); });
  }
  friend Reals logistic(const Reals& x) {
    return x.map([](const Real& a) { return logistic(a); });
  }
  friend Reals pow(const Reals& x, const Real& power) {
    return x.map([&](const Real& a) { return pow(a, power); });
  }

 private:
  [[nodiscard]] std::size_t checked(Index i) const {
    if (i >= 0 && i < size()) return i;
    refuse(i);
  }
  [[noreturn]] SHOAL_COLD void refuse(Index i) const {
    throw InputError(detail::text(name_.empty() ? "a vector" : name_, " has ", size(),
                                  " elements, and the model asks for [", i, ']'),
                     "count from 0, or make it longer");
  }

  std::vector<Real> values_;
  std::string name_;
};

/// One number for all elements, or one for each.
class Operand {
 public:
  Operand(double value = 0) : Operand(Real(value)) {}
  Operand(const Real& value) : values_(1, value), is_vector_(false) {}
  Operand(Reals values) : values_(std::move(values)) {}
  template <class Number>
  Operand(const std::vector<Number>& values) : values_(values) {}

  const Real& operator[](Index i) const { return values_[is_vector_ ? i : 0]; }
  [[nodiscard]] const Reals& values() const { return values_; }
  [[nodiscard]] bool is_vector() const { return is_vector_; }
  [[nodiscard]] bool fits(Index size) const { return !is_vector_ || values_.size() == size; }

 private:
  Reals values_;
  bool is_vector_ = true;
};

namespace detail {

SHOAL_SHARED inline Reals zipped(FunctionRef<Real(const Real&, const Real&)> f, const Operand& a,
                                 const Operand& b) {
  const Reals& x = a.values();
  const Reals& y = b.values();
  const Index size = a.is_vector() ? x.size() : y.size();
  const auto words = [](const Reals& v) {
    return text(v.size(), " values", v.name().empty() ? "" : " from " + v.name());
  };
  if (!b.fits(size))
    throw InputError(text("the model combines ", words(x), " with ", words(y)), "give both one size");
  Reals result(std::vector<Real>(size), x.name().empty() ? y.name() : x.name());
  for (Index i = 0; i < size; ++i) result[i] = f(a[i], b[i]);
  return result;
}

}  // namespace detail

inline Reals operator+(const Operand& a, const Operand& b) { return detail::zipped(std::plus<Real>(), a, b); }
inline Reals operator-(const Operand& a, const Operand& b) {
  return detail::zipped(std::minus<Real>(), a, b);
}
inline Reals operator*(const Operand& a, const Operand& b) {
  return detail::zipped(std::multiplies<Real>(), a, b);
}
inline Reals operator/(const Operand& a, const Operand& b) {
  return detail::zipped(std::divides<Real>(), a, b);
}

}  // namespace shoal::custom
