// examples/models/delay_difference.hpp as a template for TMB.

#include <TMB.hpp>

template <class Type>
Type lognormal(Type x, double median, double sd) {
  return dnorm(log(x), Type(log(median)), Type(sd), true) - log(x);
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(catches);
  DATA_VECTOR(cpue);
  PARAMETER_VECTOR(x);
  PARAMETER_VECTOR(u);
  const Type unfished = exp(x[0]), first = exp(x[1]), h = 0.2 + 0.8 * invlogit(x[2]), s = invlogit(x[3]);
  const Type recruitment_sd = exp(x[4]), q = exp(x[5]), cpue_sd = exp(x[6]);
  Type sum = lognormal(unfished, 60000, 0.7) + lognormal(first, 0.5, 0.3) + 2 * log((h - 0.2) * (1 - h)) +
             39 * log(s) + 9 * log(1 - s) + lognormal(recruitment_sd, 0.4, 0.5) + lognormal(q, 1e-5, 2) +
             lognormal(cpue_sd, 0.15, 0.5);
  const Type a = 4 * h / (1 - h) * (1 - s), b = (5 * h - 1) / (1 - h) / unfished;
  Type biomass = first * unfished;
  vector<Type> spawners(catches.size() + 2);
  spawners.fill(biomass);
  for (int t = 0; t < catches.size(); ++t) {
    sum += dnorm(log(cpue[t]), log(q * biomass), cpue_sd, true) + dnorm(u[t], Type(0), recruitment_sd, true);
    spawners[t + 2] =
        CppAD::CondExpGt(biomass - catches[t], 0.05 * biomass, biomass - catches[t], 0.05 * biomass);
    biomass = s * spawners[t + 2] +
              a * spawners[t] / (1 + b * spawners[t]) * exp(u[t] - recruitment_sd * recruitment_sd / 2);
  }
  vector<Type> shown(8);
  shown << unfished, first, h, s, recruitment_sd, q, cpue_sd, biomass;
  ADREPORT(shown);
  return -sum;
}
