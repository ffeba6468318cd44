#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include <shoal/depletion/results.hpp>

namespace shoal::depletion::detail {
using namespace shoal::detail;

/// Bad catches at the end of a season, which a robust model explains by storms, outliers or a departure.
template <class Model>
class LateFall {
 public:
  /// A fall counts if it takes more than this share, and began within this many steps.
  static constexpr double least_fall = 0.4;
  static constexpr Index window = 10;

  LateFall(const Model& model, const mcmc::Draws& draws) : model_(&model), first_(model.fished().size()) {
    const Index earliest = std::max<Index>(1, first_ - window);
    const Index stride = 1 + draws.size() / 4'000;
    std::vector<double> low(first_);
    double drawn = 0;
    for (Index i = 0; i < draws.size() && earliest < first_; i += stride, ++drawn) {
      const Vector<double> values = draws.draw(i);
      const View<double> moves = model.pulse_block()(view(values));
      double stayed = 1;
      for (Index k = earliest; k < first_; ++k) {
        const auto& step = model.fished()[k];
        for (Index t = model.fished()[k - 1].step + 1; t <= step.step; ++t)
          stayed = std::min(1.0, stayed * (1 + moves[t]));
        const bool outlier =
            model.outlier_block()(view(values)).segment(step.first, step.end - step.first).minCoeff() > 0;
        low[k] +=
            stayed < 1 - least_fall || outlier || model.storm_block()(view(values))[step.step] > 0 ? 1 : 0;
      }
      fall_.departure_chance += stayed < 1 - least_fall ? 1 : 0;
    }
    while (first_ > earliest && low[first_ - 1] > drawn / 2) --first_;
    if (first_ == model.fished().size()) return;
    fall_.since = model.season().first() + model.fished()[first_].step;
    fall_.departure_chance /= drawn;
    std::vector<double> shares;
    for (Index i = 0; i < draws.size(); i += stride) shares.push_back(share_caught(if_storms(draws.draw(i))));
    fall_.catch_rate_share = Sample(std::move(shares)).median();
  }

  [[nodiscard]] std::optional<Fall> found() const {
    return fall_.catch_rate_share < 1 - least_fall ? std::optional(fall_) : std::nullopt;
  }

  /// The draw, had no animal left since the step before the fall.
  [[nodiscard]] Vector<double> if_storms(Vector<double> values) const {
    Span<double> moves = model_->pulse_block()(span(values));
    for (Index t = model_->fished()[first_ - 1].step + 1; t < moves.size(); ++t)
      moves[t] = std::max(0.0, moves[t]);
    return values;
  }

  /// The draw, had the stock fallen as far as the catch rates, if it could then have supplied them.
  [[nodiscard]] Vector<double> if_departed(const Vector<double>& drawn) const {
    Vector<double> values = if_storms(drawn);
    const double share = std::min(1.0, share_caught(values));
    double& move = values[model_->pulse_block().first + model_->fished()[first_].step];
    move = (1 + move) * share - 1;
    return model_->feasible_abundance(values) ? values : drawn;
  }

 private:
  /// The geometric mean of the catches since the fall over their expectation.
  [[nodiscard]] double share_caught(const Vector<double>& values) const {
    std::vector<double> residuals(model_->catches().size());
    model_->residuals(view(values), view(model_->abundance(values)), std::exp(-model_->mortality(values) / 2),
                      span(residuals));
    residuals.erase(residuals.begin(), residuals.begin() + model_->fished()[first_].first);
    return std::exp(view(residuals).sum() / static_cast<double>(residuals.size()));
  }

  const Model* model_;
  /// Of the fished steps.
  Index first_;
  Fall fall_;
};

}  // namespace shoal::depletion::detail
