#include <shoal/core/posterior.hpp>

#include "support.hpp"

namespace {

/// A prior that the library lacks.
struct Triangle {
  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x) const {
    using std::log;
    return log(x);
  }
};

struct OnlyPrior {
  Parameters list;

  OnlyPrior() { list.add(Parameter::interval("x", 0.5, 0, 1).with_penalty(Triangle{})); }
  [[nodiscard]] const Parameters& parameters() const { return list; }
  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta) const {
    return 4.0 * theta[0];
  }
};

}  // namespace

TEST_SUITE("core") {
  TEST_CASE("the densities of data are R's") {
    using List = std::vector<double>;
    const std::map<std::string, double> found{
        {"normal", normal_log_density(1.3, 0.4, 2.0)},
        {"lognormal", lognormal_log_density(1.3, 0.4, 2.0)},
        {"gamma", gamma_log_density(1.3, 2.0, 0.5)},
        {"poisson", poisson_log_density(3, 1.3)},
        {"binomial", binomial_log_density(3, 10, 0.4)},
        {"negative_binomial", negative_binomial_log_density(3, 1.3, 2.5)},
        {"multinomial", multinomial_log_density(List{3, 0, 5}, List{2, 1, 4})},
        {"beta_binomial", dirichlet_multinomial_log_density(List{3, 5}, List{1, 2}, 6.0)},
        {"ar1", ar1_log_density(List{1.3, 0.2, 2}, 0.4, 0.6, 2.0)}};
    for (const auto& entry : found)
      CHECK_MESSAGE(entry.second == near(oracle("density " + entry.first)), entry.first);
    CHECK(std::exp(poisson_log_density(0, 0.0)) == near(1));
    CHECK(poisson_log_density(1, 0.0) == -infinity);
    CHECK(poisson_log_density(3, Dual<1>(1.5, 1, 0)).derivatives()[0] == near(1));
  }

  TEST_CASE("the priors are R's, up to their constants") {
    const std::map<std::string, AnyDistribution> priors{{"half_normal", HalfNormal{0.5}},
                                                        {"student", Student{3, 1, 2}},
                                                        {"cauchy", Cauchy{1, 2}},
                                                        {"gamma", Gamma{3, 2}},
                                                        {"beta", Beta{3, 2, 0.2, 1}}};
    for (const auto& entry : priors)
      CHECK(entry.second.log_density(0.8) - entry.second.log_density(0.3) ==
            near(oracle("prior " + entry.first)));
    CHECK_REFUSED(AnyDistribution(Beta{0, 1}).check(), "a shape of a beta prior");
  }

  TEST_CASE("a user's own prior is in the objective and its gradient") {
    const auto objective = Posterior(OnlyPrior{}).objective();
    CHECK(objective(objective.initial()) == near(2 - std::log(0.5)));
    check_gradient(objective);
  }
}
