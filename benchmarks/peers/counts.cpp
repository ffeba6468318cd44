// examples/models/counts.hpp as a template for TMB.

#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_IVECTOR(year);
  DATA_VECTOR(counts);
  PARAMETER_VECTOR(x);
  PARAMETER_VECTOR(u);
  const Type mean = x[0], rho = 2 * invlogit(x[1]) - 1, sd = exp(x[2]), size = exp(x[3]);
  Type sum =
      dnorm(mean, Type(3), Type(2), true) - sd * sd / 2 + dnorm(x[3], Type(log(10)), Type(1), true) - x[3];
  sum -= density::SCALE(density::AR1(rho), sd)(u - mean);
  const vector<Type> abundance = exp(u);
  for (int i = 0; i < counts.size(); ++i) {
    const Type expected = abundance[year[i] - 1];
    sum += dnbinom2(counts[i], expected, expected + expected * expected / size, true);
  }
  vector<Type> shown(5);
  shown << mean, rho, sd, size, abundance[u.size() - 1];
  ADREPORT(shown);
  return -sum;
}
