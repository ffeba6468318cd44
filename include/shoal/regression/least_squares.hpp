#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <Eigen/Cholesky>

#include <shoal/optimize/search.hpp>
#include <shoal/regression/fit.hpp>

namespace shoal::regression::detail {

/// X' W X.
inline Matrix<double> weighted_gram(const SparseRows& x, const Array<double>& weights) {
  Matrix<double> gram = Matrix<double>::Zero(x.cols(), x.cols());
  for (Index i = 0; i < x.rows(); ++i)
    for (SparseRows::InnerIterator a(x, i); a; ++a)
      for (SparseRows::InnerIterator b = a; b; ++b)
        gram(b.col(), a.col()) += weights[i] * a.value() * b.value();
  return gram.selfadjointView<Eigen::Lower>();
}

/// The rows and columns that a model is fitted to.
struct RegressionData {
  Fit fit;
  Frame frame;
  SparseRows x;
  Array<double> y;
  Array<double> weights;
  /// 1 for each aliased column, which is emptied; on the diagonal of X'X, it holds the coefficient at zero.
  Vector<double> held;

  RegressionData(const Frame& whole, std::string_view formula, const std::string& weight_column) {
    const Formula parsed(formula);
    std::vector<std::string> columns = parsed.columns();
    if (!weight_column.empty()) columns.push_back(weight_column);
    frame = whole.complete(columns, fit.warnings);
    fit.rows = frame.rows();
    fit.rows_dropped = whole.rows() - frame.rows();
    fit.design = Design(formula, frame);
    append(fit.warnings, fit.design.warnings());
    x = fit.design.matrix(frame);
    y = view(frame.numbers(parsed.response));
    weights = Array<double>::Ones(y.size());
    if (!weight_column.empty()) weights = view(frame.numbers(weight_column));
    require_positive(weights.minCoeff(), "the smallest weight");
    hold_aliased();
  }

  [[nodiscard]] Index rank() const { return x.cols() - count(fit.aliased); }

  void require_spare_rows() const {
    if (rank() >= y.size())
      throw InputError(text("there are ", rank(), " coefficients and only ", y.size(), " rows"),
                       "use fewer terms, or more data");
  }

 private:
  /// Cholesky in the order of the columns, so that of two that say the same, the later goes, as in R.
  void hold_aliased() {
    Matrix<double> gram = weighted_gram(x, weights);
    const Vector<double> sizes = gram.diagonal();
    held = Vector<double>::Zero(x.cols());
    std::vector<char> penalized(x.cols());
    for (const Block& block : fit.design.penalized())
      std::fill_n(penalized.begin() + block.first, block.size, 1);
    for (Index j = 0; j < x.cols(); ++j) {
      if (penalized[j] != 0) continue;
      if (gram(j, j) > 1e-11 * sizes[j]) {
        for (Index k = j + 1; k < x.cols(); ++k)
          gram.col(k).tail(x.cols() - k) -= gram(k, j) / gram(j, j) * gram.col(j).tail(x.cols() - k);
      } else {
        held[j] = 1;
        fit.aliased.push_back(fit.design.names()[j]);
      }
    }
    if (fit.aliased.empty()) return;
    x.prune([&](Index /*row*/, Index column, double /*value*/) { return held[column] == 0; });
    const std::vector<std::string> some(fit.aliased.begin(),
                                        fit.aliased.begin() + std::min<Index>(8, count(fit.aliased)));
    fit.warnings.push_back(
        {"aliased",
         text(fit.aliased.size(),
              " effect(s) cannot be told from those before them, which take their part: ", join(some))});
  }
};

/// One weighted least-squares step from `start`, with a ridge penalty on each smooth.
/// As an objective, it scores the logarithms of the penalties by GCV, or by UBRE if the scale is known.
class PenalizedStep {
 public:
  /// `residuals` are the working response less X `start`.
  PenalizedStep(const RegressionData& data, const Array<double>& weights, const Array<double>& residuals,
                Vector<double> start, bool known_scale)
      : data_(&data),
        gram_(weighted_gram(data.x, weights)),
        pull_(data.x.transpose() * Vector<double>(weights * residuals)),
        start_(std::move(start)),
        squares_((weights * residuals.square()).sum()),
        known_scale_(known_scale) {}

  struct Solution {
    Vector<double> coefficients;
    /// (X'WX + penalty)^-1.
    Matrix<double> inverse;
    double effective_parameters = 0;
    double squares = 0;
  };

  [[nodiscard]] Solution solve(const Vector<double>& log_penalties) const {
    Vector<double> ridge = data_->held;
    for (Index s = 0; s < log_penalties.size(); ++s) {
      const Block block = data_->fit.design.penalized()[s];
      ridge.segment(block.first, block.size)
          .setConstant(std::exp(log_penalties[s]) * gram_.diagonal().segment(block.first, block.size).mean());
    }
    Matrix<double> system = gram_;
    system.diagonal() += ridge;
    const Eigen::LLT<Matrix<double>> cholesky(system);
    if (cholesky.info() != Eigen::Success) return {start_, system, 0, infinity};
    Solution result{start_, Matrix<double>::Identity(gram_.rows(), gram_.rows())};
    cholesky.solveInPlace(result.inverse);
    const Vector<double> step = result.inverse * Vector<double>(pull_ - ridge.cwiseProduct(start_));
    result.coefficients += step;
    result.effective_parameters = result.inverse.cwiseProduct(gram_).sum();
    result.squares = squares_ - 2 * step.dot(pull_) + step.dot(gram_ * step);
    result.inverse.diagonal() -= data_->held;
    return result;
  }

  double operator()(const Vector<double>& log_penalties) const {
    const Solution s = solve(log_penalties);
    const auto n = static_cast<double>(data_->y.size());
    if (known_scale_) return s.squares + 2 * s.effective_parameters;
    return n * std::log((std::max(s.squares, 0.0) + 1e-12 * squares_ + 1e-300) /
                        square(std::max(n - s.effective_parameters, 1e-3)));
  }

  [[nodiscard]] Bounds bounds() const {
    return {Vector<double>::Constant(smooths(), -20), Vector<double>::Constant(smooths(), 15)};
  }

  [[nodiscard]] Vector<double> best_penalties() const {
    if (smooths() == 0) return {};
    optimize::Options options{{}, 3};
    for (const double level : {-3.0, 2.0, -7.0, -11.0})
      options.starts.emplace_back(Vector<double>::Constant(smooths(), level));
    return optimize::search(*this, optimize::Bfgs{200, 1e-4}, options).x;
  }

 private:
  [[nodiscard]] Index smooths() const { return count(data_->fit.design.penalized()); }

  const RegressionData* data_;
  Matrix<double> gram_;
  Vector<double> pull_;
  Vector<double> start_;
  double squares_;
  bool known_scale_;
};

}  // namespace shoal::regression::detail
