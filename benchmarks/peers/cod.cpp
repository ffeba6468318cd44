// A working group's stock for TMB, written apart from the library: one fleet, surveys in numbers, selectivity
// by age, and a walk of recruitment. It leaves out the bend of harvest rates above 0.8, which cod does not
// reach.

#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_MATRIX(mortality);  // ages by years, as are the next
  DATA_MATRIX(catch_weight);
  DATA_VECTOR(catches);
  DATA_VECTOR(start);  // log survivorship, and the years of maturity before each age
  DATA_VECTOR(matured);
  DATA_IVECTOR(classes);  // by fleet, as are the next three
  DATA_IVECTOR(rises);
  DATA_VECTOR(time);
  DATA_VECTOR(index_sd);
  DATA_MATRIX(age_weight);
  DATA_IVECTOR(sample_year);
  DATA_IVECTOR(sample_fleet);
  DATA_VECTOR(log_index);
  DATA_MATRIX(counts);  // weighted
  PARAMETER(log_recruits);
  PARAMETER_VECTOR(rise);
  PARAMETER_VECTOR(deviation);
  PARAMETER(decline);
  PARAMETER_VECTOR(cohort);
  PARAMETER_VECTOR(log_harvest);

  const int ages = mortality.rows();
  const int years = catches.size();
  Type objective = (decline - 0.2) * (decline - 0.2) / 0.32 + (cohort * cohort).sum() / 2;
  matrix<Type> selectivity(ages, classes.size());
  selectivity.setOnes();
  for (int f = 0, first = 0; f < classes.size(); first += rises[f++]) {
    for (int a = rises[f] - 1; a >= 0; --a) {
      selectivity(a, f) = selectivity(a + 1, f) * exp(-rise[first + a]);
      objective += pow(rise[first + a] * Type(a + 1), 2) / 18;
    }
  }

  matrix<Type> numbers(ages, years + 1);
  matrix<Type> shares(ages, years + 1);
  for (int a = 0; a < ages; ++a)
    numbers(a, 0) = exp(log_recruits + start[a] - matured[a] * decline + (a > 0 ? cohort[a - 1] : Type(0)));
  for (int y = 0; y < years; ++y) {
    shares.col(y) = exp(log_harvest[y]) * selectivity.col(0);
    const vector<Type> half = exp(vector<Type>(mortality.col(y)) * Type(-0.5));
    const vector<Type> caught = numbers.col(y).array() * half * shares.col(y).array();
    const vector<Type> left = (numbers.col(y).array() * half - caught) * half;
    objective += pow(log((caught * catch_weight.col(y).array()).sum() / catches[y]), 2) / 0.02;
    objective += pow(deviation[y] - (y > 0 ? deviation[y - 1] : Type(0)), 2) / 1.44;
    numbers(0, y + 1) = exp(log_recruits + deviation[y]);
    for (int a = 1; a < ages; ++a) numbers(a, y + 1) = left[a - 1];
    numbers(ages - 1, y + 1) += left[ages - 1];
  }
  shares.col(years) = shares.col(years - 1);

  matrix<Type> sums(3, classes.size());
  sums.setZero();
  for (int i = 0; i < sample_year.size(); ++i) {
    const int y = sample_year[i];
    const int f = sample_fleet[i];
    vector<Type> seen(classes[f]);
    for (int a = 0; a < classes[f]; ++a) {
      seen[a] = numbers(a, y) * selectivity(a, f) * exp(-time[f] * mortality(a, y));
      if (f > 0) seen[a] *= 1 - time[f] * shares(a, y);
    }
    const Type total = seen.sum();
    for (int a = 0; a < classes[f]; ++a) objective -= counts(i, a) * log(seen[a] / total + Type(1e-6));
    objective += counts.row(i).sum() * log((seen * age_weight.col(f).head(classes[f]).array()).sum() / total);
    if (f == 0) continue;
    const Type residual = (log_index[i] - log(total)) / index_sd[f];
    sums(0, f) += 1;
    sums(1, f) += residual;
    sums(2, f) += residual * residual;
  }
  for (int f = 1; f < classes.size(); ++f)
    objective += (sums(2, f) - sums(1, f) * sums(1, f) / sums(0, f)) / 2;
  return objective;
}
