#include <cmath>
#include <vector>

#include <shoal/indices/standardize.hpp>
#include <shoal/regression/tweedie.hpp>

#include "sets.hpp"

namespace {

/// As in oracles/make.R, where halves go to the even number.
regression::Frame placed_sets() {
  regression::Frame sets = oracle_sets();
  std::vector<double> east = sets.numbers("depth");
  std::vector<double> south = sets.numbers("latitude");
  for (double& x : east) x = std::nearbyint(x / 100) / 2;
  for (double& x : south) x = std::nearbyint(2 * x) / 2;
  return sets.set("longitude", east).set("south", south);
}

}  // namespace

TEST_SUITE("regression") {
  TEST_CASE("the Tweedie density, power and effects agree with mgcv") {
    int i = 0;
    for (const double y : {0.0, 0.3, 4.0, 900.0})
      CHECK(regression::detail::Tweedie{1.4}.log_density(y, y > 9 ? 800 : 2, 0.7) ==
            near(oracle(detail::text("tweedie density ", ++i)), 1e-7));
    const regression::Fit fit =
        regression::glm(placed_sets(), "cpue ~ year + vessel", regression::Family::tweedie);
    CHECK(fit.power == near(oracle("tweedie power"), 1e-3));
    for (const std::string& name : fit.design.names())
      CHECK(std::abs(fit[name] - oracle("tweedie " + name)) < 1e-4);
    CHECK_REFUSED(regression::tweedie_glm(placed_sets(), "y ~ year", 1.5), "the lowest Tweedie response");
  }

  TEST_CASE("a smooth of two coordinates agrees with mgcv") {
    regression::Frame places;
    places.set("longitude", std::vector<double>{1, 2, 3.2, 4.5, 6})
        .set("south", std::vector<double>{-53, -52, -50.5, -49, -48})
        .set("year", regression::Factor::of(std::vector<int>(5, 2013)));
    const Array<double> mean =
        regression::glm(placed_sets(), "y ~ year + s(longitude, south)").predict(places).mean;
    for (Index i = 0; i < 5; ++i) CHECK(std::abs(mean[i] - oracle(detail::text("surface ", i + 1))) < 1e-3);
    // The two choose the smoothness of a Tweedie model by different residuals.
    const indices::YearlyIndex index = indices::tweedie_index(placed_sets(), {"s(longitude,south)"}, 1.3);
    for (int y = 0; y < 6; ++y)
      CHECK(index.values[y] == near(oracle(detail::text("tweedie index ", y + 1)), 0.01));
  }
}
