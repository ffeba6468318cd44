// examples/models/counts.hpp. The effects are centered or not, as the data say.
data {
  int n;
  int years;
  int year[n];
  int counts[n];
  int centered;
}
parameters {
  real mu;
  real<lower=-1, upper=1> rho;
  real<lower=0> sigma;
  real<lower=0> phi;
  vector[years] u;
}
transformed parameters {
  vector[years] level = u;
  if (!centered) {
    real step_sd = sigma * sqrt(1 - square(rho));
    level[1] = mu + sigma * u[1];
    for (t in 2:years) level[t] = mu + rho * (level[t - 1] - mu) + step_sd * u[t];
  }
}
model {
  mu ~ normal(3, 2);
  sigma ~ normal(0, 1);
  phi ~ lognormal(log(10), 1);
  if (centered) {
    u[1] ~ normal(mu, sigma);
    u[2:years] ~ normal(mu + rho * (u[1:(years - 1)] - mu), sigma * sqrt(1 - square(rho)));
  } else {
    u ~ std_normal();
  }
  counts ~ neg_binomial_2_log(level[year], phi);
}
generated quantities {
  vector[5] shown = [mu, rho, sigma, phi, exp(level[years])]';
}
