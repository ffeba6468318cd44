#include <atomic>

#include <shoal/core.hpp>

#include "support.hpp"

TEST_SUITE("core") {
  TEST_CASE("dates count days as the calendar does") {
    CHECK(Date{1970, 1, 1}.time() == 0);
    CHECK(Date{2000, 3, 1}.time() == 11'017);
    CHECK(Date{1900, 3, 1}.time() - Date{1900, 2, 28}.time() == 1);
    for (Time t = -40'000; t < 40'000; t += 97) CHECK(Date::from_time(t).time() == t);
    CHECK_REFUSED((Date{2021, 2, 29}.time()), "not a date");
    CHECK(fishing_year({2020, 11, 30}) == 2020);
    CHECK(fishing_year({2020, 12, 1}) == 2021);
    CHECK(fishing_year({2020, 12, 1}, 1) == 2020);
  }

  TEST_CASE("a sample interpolates quantiles, and refuses NaN") {
    const Sample sample({4, 1, 3, 2, 10});
    CHECK(sample.median() == 3);
    CHECK(sample.quantile(0.9) == near(7.6));
    CHECK(sample.probability_below(3) == near(0.4));
    CHECK_REFUSED(Sample({1, std::nan("")}), "finite");
  }

  TEST_CASE("the runs test follows Wald and Wolfowitz") {
    const RunsTest test = runs_test(std::vector<double>{1, 1, 1, 1, 1, -1, -1, -1, -1, -1});
    CHECK(test.runs == 2);
    CHECK(test.expected_runs == near(6));
    CHECK(test.p_value == near(0.003645, 1e-3));  // z = -4 / sqrt(20/9)
  }

  TEST_CASE("threads run each job once, and pass on an error") {
    std::vector<int> seen(100);
    Threads(3).run(
        100, [](std::ptrdiff_t i) { return static_cast<int>(i); },
        [&](std::ptrdiff_t i, int value) { seen[i] += value + 1; });
    for (int i = 0; i < 100; ++i) CHECK(seen[i] == i + 1);
    CHECK_THROWS_AS(Threads(2).for_each(10,
                                        [](std::ptrdiff_t i) {
                                          if (i == 7) throw FitError("seven");
                                        }),
                    FitError);
  }

  TEST_CASE("sampling coordinates invert, and their Jacobian is that of the map") {
    Parameters parameters;
    parameters.add(Parameter::positive("n", 1e9).on_ridge(-1));
    parameters.add(Parameter::nonnegative("p", 1e8, 1e9).on_ridge(-1));
    parameters.add(Parameter::positive("q", 1e-3).on_ridge(1));
    parameters.add(Parameter::interval("rho", 0.2, -1, 1));
    parameters.add(Parameter::real("x", 3, 2));
    const detail::Coordinates coordinates(parameters, parameters.initial());
    Vector<double> x(5);
    const auto natural = [&](const Vector<double>& v, double& log_jacobian) {
      Vector<double> theta(5);
      log_jacobian = coordinates.natural_from_sampling(view(v), span(x), span(theta));
      return theta;
    };
    Rng rng(1);
    std::vector<double> constants;
    for (int i = 0; i < 20; ++i) {
      Vector<double> v(5);
      for (double& value : v) value = 2 * rng.normal();
      double claimed = 0;
      double ignored = 0;
      CHECK((coordinates.sampling_from_natural(natural(v, claimed)) - v).norm() < 1e-6);
      // Only q enters other parameters, so the determinant is the product of the diagonal.
      for (Index j = 0; j < 5; ++j)
        claimed -= std::log(finite_difference_gradient(
            [&](const Vector<double>& y) { return natural(y, ignored)[j]; }, v, 1e-4)[j]);
      constants.push_back(claimed);
    }
    CHECK(Sample(constants).sd() < 1e-4);
  }
}
