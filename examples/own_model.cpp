// A model of your own gets the same fit and verdict as the library's: here, a catch curve.

#include <cmath>
#include <iostream>
#include <string>
#include <vector>

#include <shoal/inference/fit.hpp>

using namespace shoal;

/// Poisson numbers at successive ages, falling at the total mortality Z.
class CatchCurve {
 public:
  explicit CatchCurve(std::vector<double> numbers) : numbers_(std::move(numbers)) {
    parameters_.add(Parameter::positive("first", numbers_.front()));
    parameters_.add(Parameter::positive("Z", 0.5).with_prior(Lognormal{0.5, 1}));
  }

  [[nodiscard]] const Parameters& parameters() const { return parameters_; }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta) const {
    using std::exp, std::log;
    Scalar sum(0.0);
    Scalar expected = theta[0];
    for (const double number : numbers_) {
      sum += expected - number * log(expected);
      expected *= exp(-theta[1]);
    }
    return sum;
  }

  [[nodiscard]] static std::string implausible(const Vector<double>& values) {
    return values[1] > 3 ? "under 5% survive a year; check the ages" : "";
  }

 private:
  std::vector<double> numbers_;
  Parameters parameters_;
};

int main() {
  const inference::Fit fit = inference::fit(Posterior(CatchCurve({210, 133, 71, 48, 25, 17})));
  for (const Warning& reason : fit.verdict.reasons)
    std::cerr << reason.code << ": " << reason.message << '\n';
  if (!fit.verdict.trustworthy) return 1;
  std::cout << "Z " << (*fit.draws)["Z"].median() << '\n';
}
