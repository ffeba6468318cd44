// The posterior of age.cpp, with the library's prior on SSB0.
data {
  int ages;
  int years;
  int n_cpue;
  int n_samples;
  vector[ages] weight;
  vector[ages] maturity;
  matrix[years, 2] catches;
  int cpue_year[n_cpue];
  vector[n_cpue] cpue;
  vector[n_cpue] cpue_sd;
  vector[n_cpue] new_gear;
  int sample_year[n_samples];
  int sample_fleet[n_samples];
  vector[ages] counts[n_samples];
  vector[8] log_median;
  vector[8] log_sd;
}
transformed data {
  vector[ages] spawning = weight .* maturity;
  vector[n_cpue] precision = inv_square(cpue_sd);
}
parameters {
  vector[8] logs;  // SSB0, M, gear factor, a50, width, peak, left, right
  vector[years - 1] deviation;
}
model {
  vector[8] value = exp(logs);
  real survival = exp(-value[2]);
  vector[ages] selectivity[2];
  vector[ages] numbers[years];
  vector[ages] selected_weight[2];
  vector[years] longline;
  vector[n_cpue] residual;
  real r0;
  for (a in 1:ages) {
    selectivity[1, a] = inv_logit(log(19) * (a - value[4]) / value[5]);
    selectivity[2, a] = exp2(-square((a - value[6]) / (a < value[6] ? value[7] : value[8])));
    numbers[1, a] = exp(-value[2] * (a - 1));
  }
  numbers[1, ages] /= 1 - survival;
  r0 = value[1] / dot_product(numbers[1], spawning);
  numbers[1] *= r0;
  for (f in 1:2) selected_weight[f] = sqrt(survival) * selectivity[f] .* weight;
  for (y in 1:years) {
    longline[y] = dot_product(numbers[y], selected_weight[1]);
    if (y < years) {
      real ssb = dot_product(numbers[y], spawning);
      real trawl = dot_product(numbers[y], selected_weight[2]);
      vector[ages] left = numbers[y] .* (survival - selectivity[1] * (survival * catches[y, 1] / longline[y])
                                         - selectivity[2] * (survival * catches[y, 2] / trawl));
      numbers[y + 1, 1] = 3 * r0 * ssb / (0.25 * value[1] + 2.75 * ssb) * exp(deviation[y]);
      numbers[y + 1, 2:ages] = left[1:(ages - 1)];
      numbers[y + 1, ages] += left[ages];
    }
  }
  for (i in 1:n_cpue) residual[i] = log(cpue[i] / longline[cpue_year[i] + 1] / (1 - new_gear[i] + new_gear[i] / value[3]));
  target += -0.5 * dot_product(square(residual - dot_product(residual, precision) / sum(precision)), precision);
  for (i in 1:n_samples) {
    vector[ages] caught = numbers[sample_year[i] + 1] .* selectivity[sample_fleet[i] + 1];
    target += dot_product(counts[i], log(caught / sum(caught) + 1e-6));
  }
  deviation ~ normal(-0.18, 0.6);
  logs ~ normal(log_median, log_sd);
}
