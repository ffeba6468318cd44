// examples/models/delury.hpp. The effects are centered or not, as the data say.
data {
  int n;
  int seasons;
  int season[n];
  int catches[n];
  vector[n] effort;
  vector[n] to_come;
  int centered;
}
parameters {
  vector<lower=0>[5] p;
  matrix[seasons, 2] u;
}
transformed parameters {
  vector[seasons] left = exp(centered ? col(u, 2) : log(p[3]) + p[4] * col(u, 2));
}
model {
  vector[seasons] q = exp(centered ? col(u, 1) : log(p[1]) + p[2] * col(u, 1));
  p[1] ~ lognormal(log(1e-3), 1);
  p[2] ~ normal(0, 0.5);
  p[3] ~ lognormal(log(1e4), 2);
  p[4] ~ normal(0, 1);
  p[5] ~ lognormal(log(20), 1.5);
  col(u, 1) ~ normal(centered ? log(p[1]) : 0, centered ? p[2] : 1);
  col(u, 2) ~ normal(centered ? log(p[3]) : 0, centered ? p[4] : 1);
  catches ~ neg_binomial_2(q[season] .* effort .* (left[season] + to_come), p[5]);
}
generated quantities {
  vector[6] shown = append_row(p, left[seasons]);
}
