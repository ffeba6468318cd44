#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include <Eigen/Cholesky>
#include <boost/math/tools/minima.hpp>

#include <shoal/core/random.hpp>
#include <shoal/core/sample.hpp>
#include <shoal/core/types.hpp>

namespace shoal::indices {

/// A survey trawl. Positions are on a plane, such as a UTM grid.
struct Station {
  double x_km = 0;
  double y_km = 0;
  double catch_kg = 0;
  double swept_km2 = 0;

  [[nodiscard]] double tonnes_per_km2() const { return catch_kg / swept_km2 / 1000; }
};

/// A piece of the survey area, by its center.
struct Cell {
  double x_km = 0;
  double y_km = 0;
  double area_km2 = 0;
};

// An interpolator gives the area that each station stands for, when station i counts `counts[i]` times:
//
//   auto prepare(const std::vector<Station>&, const std::vector<Cell>&) const;
//       returns a callable Array<double>(const Array<double>& counts)

}  // namespace shoal::indices

namespace shoal::indices::detail {
using namespace shoal::detail;

/// From each of `from`, in rows, to each of `to`.
template <class From, class To>
Eigen::ArrayXXd distances(const From& from, const To& to) {
  Eigen::ArrayXXd result(count(from), count(to));
  for (Index j = 0; j < result.cols(); ++j)
    for (Index i = 0; i < result.rows(); ++i)
      result(i, j) =
          require_finite(std::hypot(from[i].x_km - to[j].x_km, from[i].y_km - to[j].y_km), "a distance");
  return result;
}

inline Vector<double> areas_of(const std::vector<Cell>& cells) {
  Vector<double> areas(count(cells));
  for (Index j = 0; j < areas.size(); ++j)
    areas[j] = require_positive(cells[j].area_km2, "the area of a cell");
  return areas;
}

}  // namespace shoal::indices::detail

namespace shoal::indices {

struct InverseDistance {
  double power = 2;

  [[nodiscard]] auto prepare(const std::vector<Station>& stations, const std::vector<Cell>& cells) const {
    const Matrix<double> closeness =
        detail::distances(stations, cells).max(1e-6).pow(-detail::require_within(power, 0, 20, "the power"));
    return [closeness, areas = detail::areas_of(cells)](const Array<double>& counts) -> Array<double> {
      const Vector<double> totals = closeness.transpose() * Vector<double>(counts);
      return counts * Vector<double>(closeness * Vector<double>(areas.cwiseQuotient(totals))).array();
    };
  }
};

/// Semivariance nugget + sill (1 - e^(-h / range)) at a distance h above zero.
struct Variogram {
  double nugget = 0;
  double sill = 0;
  double range_km = 0;

  /// By least squares on the semivariances of densities, over all pairs within half of the largest distance.
  static Variogram fit(const std::vector<Station>& stations) {
    const Eigen::ArrayXXd apart = detail::distances(stations, stations);
    const double reach = detail::require_positive(apart.maxCoeff(), "the extent of the stations") / 2;
    std::vector<double> lags;
    std::vector<double> halves;
    for (Index j = 0; j < apart.cols(); ++j) {
      for (Index i = 0; i < j; ++i) {
        if (apart(i, j) > reach) continue;
        lags.push_back(apart(i, j));
        halves.push_back(std::pow(stations[i].tonnes_per_km2() - stations[j].tonnes_per_km2(), 2) / 2);
      }
    }
    if (lags.size() < 10)
      throw InputError("there are too few stations to fit a variogram",
                       "give one, or use inverse distance weighting");
    const View<double> seen = view(halves);
    const auto at = [&](double log_range) {
      const Array<double> shape = 1 - (-view(lags) / std::exp(log_range)).exp();
      const double free =
          ((shape - shape.mean()) * seen).sum() / std::max((shape - shape.mean()).square().sum(), 1e-300);
      const double partial = seen.mean() < free * shape.mean() ? (shape * seen).sum() / shape.square().sum()
                                                               : std::max(free, 0.0);
      const Variogram model{std::max(0.0, seen.mean() - partial * shape.mean()), partial,
                            std::exp(log_range)};
      return std::pair(model, (model.nugget + partial * shape - seen).square().sum());
    };
    return at(boost::math::tools::brent_find_minima([&](double x) { return at(x).second; },
                                                    std::log(reach / 50), std::log(2 * reach), 20)
                  .first)
        .first;
  }
};

struct OrdinaryKriging {
  /// Fitted to the stations if not given.
  std::optional<Variogram> variogram{};

  [[nodiscard]] auto prepare(const std::vector<Station>& stations, const std::vector<Cell>& cells) const {
    const Variogram model = variogram ? *variogram : Variogram::fit(stations);
    const double total = detail::require_nonnegative(model.nugget, "the nugget") +
                         detail::require_nonnegative(model.sill, "the sill");
    const double spatial = total > 0 ? std::min(model.sill / total, 1 - 1e-9) : 0;
    const double range = detail::require_positive(model.range_km, "the range");
    const Matrix<double> among = spatial * (-detail::distances(stations, stations) / range).exp();
    const Vector<double> areas = detail::areas_of(cells);
    const Vector<double> with_area =
        Matrix<double>(spatial * (-detail::distances(stations, cells) / range).exp()) * areas;
    return [among, with_area, spatial, area = areas.sum()](const Array<double>& counts) -> Array<double> {
      // A station that counts twice has half the nugget, and one that is left out has no end of it.
      Matrix<double> system = among;
      for (Index i = 0; i < counts.size(); ++i)
        system(i, i) += counts[i] > 0 ? (1 - spatial) / counts[i] : 1e12;
      const Eigen::LLT<Matrix<double>> cholesky(system);
      const Vector<double> simple = cholesky.solve(with_area);
      const Vector<double> level = cholesky.solve(Vector<double>(Vector<double>::Ones(counts.size())));
      return simple + level * ((area - simple.sum()) / level.sum());
    };
  }
};

struct SurveyEstimate {
  double biomass_tonnes = 0;
  /// From resampling the stations.
  double cv = 0;
  Interval interval;
};

/// Swept-area densities, interpolated over the cells and summed.
template <class Interpolator = InverseDistance>
SurveyEstimate survey_biomass(const std::vector<Station>& stations, const std::vector<Cell>& cells,
                              const Interpolator& interpolator = {}, int replicates = 1'000,
                              std::uint64_t seed = 1) {
  const Index n = detail::count(stations);
  detail::require_within(static_cast<double>(n), 3, 10'000, "the number of stations");
  detail::require_within(static_cast<double>(n * detail::count(cells)), 1, 1e8, "stations times cells");
  Array<double> density(n);
  for (Index i = 0; i < n; ++i) {
    detail::require_positive(stations[i].swept_km2, detail::text("the swept area of station ", i + 1));
    density[i] = detail::require_nonnegative(stations[i].tonnes_per_km2(),
                                             detail::text("the density at station ", i + 1));
  }
  const auto areas = interpolator.prepare(stations, cells);
  const double biomass = (areas(Array<double>::Ones(n)) * density).sum();
  if (!(biomass > 0))
    throw FitError(
        "the survey gives no biomass above zero; check its catches, or use inverse distance weighting");
  Rng rng(seed);
  std::vector<double> totals(
      static_cast<std::size_t>(detail::require_within(replicates, 2, 1e6, "the number of replicates")));
  for (double& total : totals) {
    Array<double> counts = Array<double>::Zero(n);
    for (Index i = 0; i < n; ++i) counts[rng.below(n)] += 1;
    total = std::max(0.0, (areas(counts) * density).sum());
  }
  const Sample sample(std::move(totals));
  return {biomass, sample.sd() / biomass, sample.interval()};
}

}  // namespace shoal::indices
