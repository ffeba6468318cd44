#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/SparseCholesky>

#include <shoal/regression/least_squares.hpp>
#include <shoal/regression/mixed.hpp>

namespace shoal::regression::detail {

/// The REML criterion with the coefficients and the residual variance profiled out (Bates and others 2015).
/// The rows enter through cross-products only, so an evaluation costs the same for any number of them.
/// Its argument is log(1 + variance ratio × rows per group) for each term: of order one, and zero at zero.
class Reml {
 public:
  using Sparse = Eigen::SparseMatrix<double>;

  Reml(RegressionData& data, const std::vector<Term>& terms, const Vector<double>& y)
      : rows_(static_cast<double>(y.size())), freedom_(rows_ - static_cast<double>(data.rank())) {
    std::vector<std::vector<Index>> groups;
    for (const Term& term : terms) groups.push_back(add_groups(data, term));
    const Index p = data.x.cols();
    zx_ = Matrix<double>::Zero(count(term_of_), p + 1);
    std::vector<Eigen::Triplet<double>> pairs;
    for (Index i = 0; i < y.size(); ++i) {
      for (const auto& a : groups) {
        for (const auto& b : groups) pairs.emplace_back(a[i], b[i], 1);
        for (SparseRows::InnerIterator entry(data.x, i); entry; ++entry)
          zx_(a[i], entry.col()) += entry.value();
        zx_(a[i], p) += y[i];
      }
    }
    zz_.resize(count(term_of_), count(term_of_));
    zz_.setFromTriplets(pairs.begin(), pairs.end());
    xx_ = Matrix<double>::Zero(p + 1, p + 1);
    xx_.topLeftCorner(p, p) = weighted_gram(data.x, data.weights);
    xx_.diagonal().head(p) += data.held;
    xx_.row(p).head(p) = Vector<double>(data.x.transpose() * y);
    xx_(p, p) = y.squaredNorm();
    cholesky_.analyzePattern(zz_);
  }

  [[nodiscard]] double ratio(const Vector<double>& x, Index term) const {
    return std::expm1(x[term]) * static_cast<double>(groups_[term]) / rows_;
  }
  [[nodiscard]] double freedom() const { return freedom_; }
  [[nodiscard]] Bounds bounds() const {
    return {Vector<double>::Zero(count(groups_)), Vector<double>::Constant(count(groups_), 25)};
  }

  /// The Cholesky factor of [X y]' V^-1 [X y], as left by the last evaluation.
  [[nodiscard]] const Matrix<double>& factor() const { return factor_; }

  double operator()(const Vector<double>& x) const {
    if (x.minCoeff() < 0) return infinity;
    Vector<double> scales(count(term_of_));
    for (Index g = 0; g < scales.size(); ++g) scales[g] = std::sqrt(ratio(x, term_of_[g]));
    Sparse system = zz_;
    for (Index j = 0; j < system.cols(); ++j)
      for (Sparse::InnerIterator entry(system, j); entry; ++entry)
        entry.valueRef() = entry.value() * scales[entry.row()] * scales[j] + (entry.row() == j ? 1 : 0);
    cholesky_.factorize(system);
    if (cholesky_.info() != Eigen::Success) return infinity;
    Matrix<double> explained = cholesky_.permutationP() * Matrix<double>(scales.asDiagonal() * zx_);
    cholesky_.matrixL().solveInPlace(explained);
    const Eigen::LLT<Matrix<double>> rest(
        Matrix<double>(xx_ - Matrix<double>(explained.transpose() * explained)));
    if (rest.info() != Eigen::Success) return infinity;
    factor_ = rest.matrixL();
    const Index p = factor_.rows() - 1;
    const Vector<double> pivots = cholesky_.matrixL().nestedExpression().diagonal();
    return 2 * (pivots.array().log().sum() + factor_.diagonal().head(p).array().log().sum()) +
           freedom_ * (1 + std::log(2 * pi * square(factor_(p, p)) / freedom_));
  }

 private:
  /// Numbers the combinations of levels that occur, and returns that of each row.
  std::vector<Index> add_groups(RegressionData& data, const Term& term) {
    std::vector<Index> group(data.y.size());
    Index size = 0;
    for (const Piece& piece : term) {
      std::map<std::pair<Index, std::int32_t>, Index> seen;
      const auto& codes = data.frame.factor(piece.column).codes;
      for (Index i = 0; i < count(group); ++i)
        group[i] = seen.try_emplace({group[i], codes[i]}, count(seen)).first->second;
      size = count(seen);
    }
    if (size < 2 || size == count(group))
      throw InputError(
          text("the random effect ", name_of(term), " has ", size, " group(s) in ", group.size(), " rows"),
          "leave it out: it needs several groups, some with more than one row");
    for (Index& g : group) g += count(term_of_);
    term_of_.insert(term_of_.end(), size, count(groups_));
    groups_.push_back(size);
    data.fit.random.push_back({name_of(term), size});
    return group;
  }

  double rows_;
  double freedom_;
  std::vector<Index> groups_;
  std::vector<Index> term_of_;
  Sparse zz_;
  Matrix<double> zx_;
  Matrix<double> xx_;
  mutable Eigen::SimplicialLLT<Sparse> cholesky_;
  mutable Matrix<double> factor_;
};

}  // namespace shoal::regression::detail

namespace shoal::regression {

SHOAL_INLINE Fit mixed_model(const Frame& frame, std::string_view formula) {
  const std::vector<detail::Term> terms = detail::Formula(formula).random;
  if (terms.empty())
    throw InputError("the formula has no random effects", "add one like (1|year:area), or use glm");
  detail::RegressionData data(frame, formula, "");
  Fit& fit = data.fit;
  if (!fit.design.penalized().empty())
    throw InputError("a mixed model cannot have smooths", "use poly(x, 3) in place of s(x)");
  data.require_spare_rows();
  const Index p = data.x.cols();
  // Working on least-squares residuals keeps the cross-products from canceling.
  fit.coefficients = detail::PenalizedStep(data, data.weights, data.y, Vector<double>::Zero(p), false)
                         .solve({})
                         .coefficients;
  const Vector<double> residuals = data.y.matrix() - Vector<double>(data.x * fit.coefficients);
  if (!(residuals.norm() > 1e-10 * data.y.matrix().norm()))
    throw FitError("the fixed effects leave no variance to divide; check the response");
  const detail::Reml reml(data, terms, residuals);
  const optimize::Point best =
      optimize::search(reml, optimize::Bfgs{200, 1e-4}, {{Vector<double>::Ones(detail::count(terms))}, 0});
  if (!best.converged)
    throw FitError("the variances of " + std::string(formula) +
                   " did not converge; use fewer random effects");

  fit.deviance = reml(best.x);
  Matrix<double> inverse = Matrix<double>::Identity(p, p);
  Matrix<double>(reml.factor().topLeftCorner(p, p)).triangularView<Eigen::Lower>().solveInPlace(inverse);
  fit.coefficients += inverse.transpose() * Vector<double>(reml.factor().row(p).head(p));
  fit.dispersion = detail::square(reml.factor()(p, p)) / reml.freedom();
  fit.covariance = inverse.transpose() * inverse;
  fit.covariance.diagonal() -= data.held;
  fit.covariance *= fit.dispersion;
  fit.effective_parameters = static_cast<double>(data.rank());
  for (Index k = 0; k < detail::count(terms); ++k) {
    fit.random[k].variance = reml.ratio(best.x, k) * fit.dispersion;
    if (best.x[k] == 0)
      fit.warnings.push_back(
          {"zero_variance", "the variance of " + fit.random[k].name +
                                " is estimated as zero, so the fit is the same without it"});
  }
  return std::move(fit);
}

}  // namespace shoal::regression
