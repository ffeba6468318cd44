// examples/models/delay_difference.hpp. The effects are centered or not, as the data say.
data {
  int n;
  vector[n] catches;
  vector[n] cpue;
  int centered;
}
parameters {
  real<lower=0> unfished;
  real<lower=0> first;
  real<lower=0.2, upper=1> h;
  real<lower=0, upper=1> s;
  real<lower=0> recruitment_sd;
  real<lower=0> q;
  real<lower=0> cpue_sd;
  vector[n] u;
}
transformed parameters {
  vector[n + 1] biomass;
  {
    real a = 4 * h / (1 - h) * (1 - s);
    real b = (5 * h - 1) / (1 - h) / unfished;
    vector[n] luck = exp((centered ? u : recruitment_sd * u) - square(recruitment_sd) / 2);
    vector[n + 2] spawners = rep_vector(first * unfished, n + 2);
    biomass[1] = first * unfished;
    for (t in 1:n) {
      spawners[t + 2] = fmax(biomass[t] - catches[t], 0.05 * biomass[t]);
      biomass[t + 1] = s * spawners[t + 2] + a * spawners[t] / (1 + b * spawners[t]) * luck[t];
    }
  }
}
model {
  unfished ~ lognormal(log(60000), 0.7);
  first ~ lognormal(log(0.5), 0.3);
  target += 2 * log((h - 0.2) * (1 - h));
  s ~ beta(40, 10);
  recruitment_sd ~ lognormal(log(0.4), 0.5);
  q ~ lognormal(log(1e-5), 2);
  cpue_sd ~ lognormal(log(0.15), 0.5);
  u ~ normal(0, centered ? recruitment_sd : 1);
  cpue ~ lognormal(log(q * biomass[1:n]), cpue_sd);
}
generated quantities {
  vector[8] shown = [unfished, first, h, s, recruitment_sd, q, cpue_sd, biomass[n + 1]]';
}
