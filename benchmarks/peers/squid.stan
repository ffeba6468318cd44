// The depletion posterior, in the coordinates that shoal uses too: q, and q times each pulse.
data {
  int n;
  int pulses;
  matrix[n, pulses] decay;
  vector[n] removed;
  vector[n] caught;
  vector[n] effort;
  real half;
  real q_mean;
  real q_sd;
}
transformed data {
  vector[n] log_rate = log(caught ./ (effort * half));
  vector[n] least = caught / half;
}
parameters {
  real<lower=0> q;
  vector<lower=0>[pulses] q_pulse;
}
model {
  vector[n] q_numbers = decay * q_pulse - q * removed;
  if (min(q_numbers - q * least) <= 0) {
    target += negative_infinity();
  } else {
    target += -0.5 * (n - 2) * log(dot_self(log(q_numbers) - log_rate)) - pulses * log(sum(q_pulse));
    q ~ normal(q_mean, q_sd);
  }
}
generated quantities {
  vector[pulses] pulse = q_pulse / q;
}
