// examples/models/delury.hpp as a template for TMB.

#include <TMB.hpp>

template <class Type>
Type lognormal(Type x, double median, double sd) {
  return dnorm(log(x), Type(log(median)), Type(sd), true) - log(x);
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_IVECTOR(season);
  DATA_VECTOR(catches);
  DATA_VECTOR(effort);
  DATA_VECTOR(to_come);
  PARAMETER_VECTOR(x);
  PARAMETER_MATRIX(u);
  const vector<Type> p = exp(x);
  Type sum = lognormal(p[0], 1e-3, 1) - 2 * p[1] * p[1] + lognormal(p[2], 1e4, 2) - p[3] * p[3] / 2 +
             lognormal(p[4], 20, 1.5);
  for (int s = 0; s < u.rows(); ++s)
    sum += dnorm(u(s, 0), x[0], p[1], true) + dnorm(u(s, 1), x[2], p[3], true);
  const matrix<Type> natural = exp(u.array());
  for (int i = 0; i < catches.size(); ++i) {
    const Type mean = natural(season[i] - 1, 0) * effort[i] * (natural(season[i] - 1, 1) + to_come[i]);
    sum += dnbinom2(catches[i], mean, mean + mean * mean / p[4], true);
  }
  vector<Type> shown(6);
  shown << p, natural(u.rows() - 1, 1);
  ADREPORT(shown);
  return -sum;
}
