#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/SparseCore>

#include <shoal/core/parameters.hpp>
#include <shoal/regression/bases.hpp>
#include <shoal/regression/formula.hpp>
#include <shoal/regression/frame.hpp>

namespace shoal::regression::detail {

using SparseRows = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// Turns one column of a frame into columns of a design matrix.
class Encoder {
 public:
  /// With `contrasts`, a factor's first level gets no column.
  Encoder(Piece piece, const Frame& frame, bool contrasts) : piece_(std::move(piece)) {
    const std::string& column = piece_.column;
    if (piece_.kind == Piece::Kind::polynomial) {
      polynomial_ = PolynomialBasis(frame.numbers(column), piece_.size, column);
      for (int k = 1; k <= piece_.size; ++k) names_.push_back(text("poly(", column, ")", k));
    } else if (piece_.kind == Piece::Kind::smooth) {
      const std::string both = join(piece_.columns(), ",");
      spline_ = SplineBasis(places(frame), count(piece_.columns()), piece_.size, both);
      for (Index k = 1; k <= spline_.size(); ++k) names_.push_back(text("s(", both, ")", k));
    } else if (frame.is_factor(column)) {
      const Factor& factor = frame.factor(column);
      std::vector<char> used(factor.levels.size());
      for (const auto code : factor.codes) used[code] = 1;
      for (std::size_t l = 0; l < used.size(); ++l)
        (used[l] != 0 ? levels_ : empty_levels_).push_back(factor.levels[l]);
      skipped_ = contrasts ? 1 : 0;
      for (std::size_t l = skipped_; l < levels_.size(); ++l) names_.push_back(column + levels_[l]);
    } else {
      names_.push_back(column);
    }
  }

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const Piece& piece() const { return piece_; }
  [[nodiscard]] const std::vector<std::string>& levels() const { return levels_; }
  [[nodiscard]] const std::vector<std::string>& empty_levels() const { return empty_levels_; }

  /// The entries of each row: a column of `values` that begins at `first[row]`, or nowhere if that is
  /// negative.
  struct Entries {
    std::vector<Index> first;
    Matrix<double> values;
  };

  [[nodiscard]] Entries encode(const Frame& frame) const {
    const Index width = levels_.empty() ? count(names_) : 1;
    Entries entries{std::vector<Index>(frame.rows()), Matrix<double>::Ones(width, frame.rows())};
    if (levels_.empty()) {
      const std::vector<SplineBasis::Place> x = places(frame);
      for (Index i = 0; i < frame.rows(); ++i) {
        const Span<double> row(&entries.values(0, i), width);
        entries.values(0, i) = x[i][0];
        if (piece_.kind == Piece::Kind::polynomial) polynomial_.evaluate(x[i][0], row);
        if (piece_.kind == Piece::Kind::smooth) spline_.evaluate(x[i], row);
      }
      return entries;
    }
    const Factor& factor = frame.factor(piece_.column);
    std::vector<Index> position(factor.levels.size(), -1);
    for (Index i = 0; i < frame.rows(); ++i) {
      const auto code = factor.codes[i];
      if (code < 0) throw InputError(text("'", piece_.column, "' is missing in row ", i + 1), "fill it in");
      if (position[code] < 0)
        position[code] = position_of(levels_, factor.levels[code], "fitted " + piece_.column);
      entries.first[i] = position[code] - skipped_;
    }
    return entries;
  }

 private:
  [[nodiscard]] std::vector<SplineBasis::Place> places(const Frame& frame) const {
    std::vector<SplineBasis::Place> result(frame.rows());
    std::size_t d = 0;
    for (const std::string& column : piece_.columns()) {
      const std::vector<double>& x = frame.numbers(column);
      for (std::size_t i = 0; i < x.size(); ++i)
        result[i][d] = std::isnan(x[i]) ? require_finite(x[i], text("'", column, "' in row ", i + 1)) : x[i];
      ++d;
    }
    return result;
  }

  Piece piece_;
  std::vector<std::string> names_;
  std::vector<std::string> levels_;
  std::vector<std::string> empty_levels_;
  Index skipped_ = 0;
  PolynomialBasis polynomial_;
  SplineBasis spline_;
};

}  // namespace shoal::regression::detail

namespace shoal::regression {

/// The columns that a formula makes of a frame, named and coded as R does it, with treatment contrasts.
class Design {
 public:
  Design() = default;

  /// `frame` must have no gaps in the columns that the formula uses.
  Design(std::string_view formula, const Frame& frame) {
    const detail::Formula parsed(formula);
    for (const detail::Term& term : parsed.fixed) {
      std::vector<detail::Encoder>& encoders = terms_.emplace_back();
      std::vector<std::string> labels{term.empty() ? "(Intercept)" : ""};
      for (std::size_t k = 0; k < term.size(); ++k) {
        detail::Term rest = term;
        rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(k));
        const detail::Encoder& encoder = encoders.emplace_back(term[k], frame, parsed.has(rest));
        if (names_.size() + labels.size() * encoder.names().size() > most_columns)
          throw InputError(
              detail::text("'", detail::name_of(term), "' takes the model beyond ", most_columns, " columns"),
              "use fewer levels, or make it a number or a random effect");
        std::vector<std::string> product;
        for (const std::string& name : encoder.names())
          for (const std::string& label : labels)
            product.push_back(k == 0 ? name : detail::text(label, ':', name));
        labels = std::move(product);
        if (term.size() == 1 && !encoder.empty_levels().empty())
          warnings_.push_back({"empty_levels", term[k].column + " " + detail::join(encoder.empty_levels()) +
                                                   " has no rows in this fit, and gets no effect"});
      }
      if (!term.empty() && term[0].kind == detail::Piece::Kind::smooth) {
        const Index straight = detail::count(term[0].columns());
        penalized_.push_back({size() + straight, detail::count(labels) - straight});
      }
      firsts_.push_back(size());
      names_.insert(names_.end(), labels.begin(), labels.end());
    }
  }

  [[nodiscard]] Index size() const { return detail::count(names_); }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// The wiggly columns of each smooth.
  [[nodiscard]] const std::vector<Block>& penalized() const { return penalized_; }
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }

  /// The levels of a factor that have rows.
  [[nodiscard]] const std::vector<std::string>& levels(const std::string& factor) const {
    for (const auto& term : terms_)
      for (const detail::Encoder& encoder : term)
        if (encoder.piece().column == factor && !encoder.levels().empty()) return encoder.levels();
    throw InputError("'" + factor + "' is not a factor of this model", "add it to the formula");
  }

  [[nodiscard]] Eigen::SparseMatrix<double, Eigen::RowMajor> matrix(const Frame& frame) const {
    std::vector<std::vector<detail::Encoder::Entries>> encoded(terms_.size());
    for (std::size_t t = 0; t < terms_.size(); ++t)
      for (const detail::Encoder& encoder : terms_[t]) encoded[t].push_back(encoder.encode(frame));
    detail::SparseRows x(frame.rows(), size());
    std::vector<std::pair<Index, double>> cells;
    std::vector<std::pair<Index, double>> product;
    for (Index i = 0; i < frame.rows(); ++i) {
      x.startVec(i);
      for (std::size_t t = 0; t < terms_.size(); ++t) {
        cells.assign(1, {firsts_[t], 1.0});
        Index stride = 1;
        for (std::size_t k = 0; k < terms_[t].size(); ++k) {
          const auto& [first, values] = encoded[t][k];
          product.clear();
          for (Index j = 0; j < values.rows() && first[i] >= 0; ++j)
            for (const auto& [column, value] : cells)
              product.emplace_back(column + stride * (first[i] + j), value * values(j, i));
          cells.swap(product);
          stride *= detail::count(terms_[t][k].names());
        }
        for (const auto& [column, value] : cells) x.insertBack(i, column) = value;
      }
    }
    x.finalize();
    return x;
  }

 private:
  static constexpr std::size_t most_columns = 3'000;

  std::vector<std::vector<detail::Encoder>> terms_;
  std::vector<Index> firsts_;
  std::vector<std::string> names_;
  std::vector<Block> penalized_;
  Warnings warnings_;
};

}  // namespace shoal::regression
