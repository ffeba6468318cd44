// The continuous production model of docs/production.md in TMB, with a catch and an index for every year.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(catches);
  DATA_VECTOR(index);
  PARAMETER_VECTOR(logs);  // m, K, n, q, and the sds of biomass, F, the index and the catches
  PARAMETER_VECTOR(log_b);
  PARAMETER_VECTOR(log_f);
  const vector<Type> p = exp(logs);
  const Type m = p[0], k = p[1], n = p[2], sd_b = p[4], sd_f = p[5];
  const Type dt = 1.0 / 16;
  const Type gamma = pow(n, n / (n - 1)) / (n - 1);

  Type sum = dnorm(logs[2], Type(log(2.0)), Type(2), true) + dnorm(logs[6], logs[4], Type(2), true) +
             dnorm(logs[7], logs[5], Type(2), true) +
             dnorm(log_b[0] - logs[1], Type(log(0.8)), Type(10), true) +
             dnorm(log_f[0], Type(log(0.8)), Type(10), true);
  for (int i = 0; i + 1 < log_b.size(); ++i) {
    const Type drift =
        gamma * m / k * (1 - exp((n - 1) * (log_b[i] - logs[1]))) - exp(log_f[i]) - sd_b * sd_b / 2;
    sum += dnorm(log_b[i + 1], log_b[i] + drift * dt, sd_b * sqrt(dt), true) +
           dnorm(log_f[i + 1], log_f[i], sd_f * sqrt(dt), true);
  }
  for (int year = 0; year < catches.size(); ++year) {
    Type taken = 0;
    for (int i = 16 * year; i < 16 * year + 16; ++i) taken += exp(log_b[i] + log_f[i]) * dt;
    sum += dnorm(log(catches[year]), log(taken), p[7], true) +
           dnorm(log(index[year]), logs[3] + log_b[16 * year], p[6], true);
  }
  const Type log_status = log_b[16 * (catches.size() - 1)] - logs[1] - logs[2] / (1 - n);
  ADREPORT(log_status);
  return -sum;
}
