// Calls from R, by Rcpp. An error of the library becomes an error in R.

#include <vector>

#include <shoal/depletion/derived.hpp>
#include <shoal/depletion/model.hpp>
#include <shoal/depletion/priors.hpp>
#include <shoal/optimize/minimize.hpp>

// After the library, since R's headers define macros with common names.
#include <Rcpp.h>

// [[Rcpp::plugins(cpp17)]]

namespace {

auto model_of(const std::vector<double>& caught, const std::vector<double>& effort,
              const std::vector<int>& pulses) {
  using namespace shoal::depletion;
  return Model{Season(1, caught, effort), Pulses<>(std::vector<shoal::Time>(pulses.begin(), pulses.end())),
               FixedMortality{0.0133}};
}

}  // namespace

// [[Rcpp::export]]
Rcpp::List assess(const std::vector<double>& caught, const std::vector<double>& effort,
                  const std::vector<int>& pulses) {
  const auto model = model_of(caught, effort, pulses);
  const auto best = shoal::optimize::minimize(shoal::depletion::posterior(model).objective());
  return Rcpp::List::create(
      Rcpp::Named("objective") = best.objective,
      Rcpp::Named("values") = std::vector<double>(best.values.begin(), best.values.end()),
      Rcpp::Named("escapement") = shoal::depletion::escapement_numbers(model, best));
}

// [[Rcpp::export]]
std::vector<double> gradient(const std::vector<double>& caught, const std::vector<double>& effort,
                             const std::vector<int>& pulses, const std::vector<double>& values) {
  std::vector<double> result(values.size());
  if (!std::isfinite(model_of(caught, effort, pulses).adjoint(shoal::view(values), shoal::span(result))))
    Rcpp::stop("these pulses cannot supply the catches");
  return result;
}
