// The posterior of cod.cpp, with the library's prior on the first recruits.
data {
  int ages;
  int years;
  int fleets;
  int samples;
  matrix[ages, years + 1] mortality;
  matrix[ages, years] catch_weight;
  vector[years] catches;
  vector[ages] start;
  vector[ages] matured;
  int classes[fleets];
  int rises[fleets];
  vector[fleets] time;
  vector[fleets] index_sd;
  matrix[ages, fleets] age_weight;
  int sample_year[samples];
  int sample_fleet[samples];
  int last_sample[fleets];
  vector[samples] log_index;
  matrix[samples, ages] counts;
  real log_median;
}
transformed data {
  matrix[ages, years + 1] survival = exp(-mortality);
  matrix[ages, years] yield = exp(-mortality[, 1:years] / 2) .* catch_weight;
  vector[ages] spared[samples];
  vector[sum(rises)] rise_sd;
  for (i in 1:samples) spared[i] = exp(-time[sample_fleet[i] + 1] * mortality[, sample_year[i] + 1]);
  for (f in 1:fleets) for (a in 1:rises[f]) rise_sd[sum(rises[1:f]) - rises[f] + a] = 3.0 / a;
}
parameters {
  real log_recruits;
  vector[sum(rises)] rise;
  vector[years] deviation;
  real decline;
  vector[ages - 1] cohort;
  vector[years] log_harvest;
}
model {
  vector[ages] selectivity[fleets];
  vector[ages] numbers[years + 1];
  vector[ages] shares[years + 1];
  vector[years] taken;
  vector[samples] total;
  for (f in 1:fleets) {
    vector[rises[f]] own = segment(rise, sum(rises[1:f]) - rises[f] + 1, rises[f]);
    selectivity[f] = append_row(exp(cumulative_sum(own) - own - sum(own)), rep_vector(1, ages - rises[f]));
  }
  numbers[1] = exp(log_recruits + start - matured * decline + append_row(0, cohort));
  for (y in 1:years) {
    vector[ages] left;
    shares[y] = exp(log_harvest[y]) * selectivity[1];
    taken[y] = dot_product(numbers[y] .* shares[y], yield[, y]);
    left = numbers[y] .* (1 - shares[y]) .* survival[, y];
    numbers[y + 1] = append_row(exp(log_recruits + deviation[y]), left[1:(ages - 1)]);
    numbers[y + 1, ages] += left[ages];
  }
  shares[years + 1] = shares[years];
  for (i in 1:samples) {
    int f = sample_fleet[i] + 1;
    int y = sample_year[i] + 1;
    int n = classes[f];
    vector[n] seen = numbers[y, 1:n] .* selectivity[f, 1:n] .* spared[i, 1:n];
    if (f > 1) seen = seen .* (1 - time[f] * shares[y, 1:n]);
    total[i] = sum(seen);
    target += counts[i, 1:n] * log(seen / total[i] + 1e-6) - sum(counts[i]) * log(dot_product(seen, age_weight[1:n, f]) / total[i]);
  }
  for (f in 2:fleets) {
    vector[last_sample[f] - last_sample[f - 1]] residual = log_index[(last_sample[f - 1] + 1):last_sample[f]]
                                                           - log(total[(last_sample[f - 1] + 1):last_sample[f]]);
    target += -0.5 * dot_self(residual - mean(residual)) / square(index_sd[f]);
  }
  target += -dot_self(log(taken ./ catches)) / 0.02 - dot_self(deviation - append_row(0, deviation[1:(years - 1)])) / 1.44;
  log_recruits ~ normal(log_median, 3);
  rise ~ normal(0, rise_sd);
  decline ~ normal(0.2, 0.4);
  cohort ~ std_normal();
}
