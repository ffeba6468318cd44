// The age-structured model for TMB, written apart from the library: a logistic and a double-normal fleet.

#include <TMB.hpp>

namespace {

template <class Type>
Type lognormal_penalty(Type log_value, double median, double sd) {
  const Type distance = log_value - Type(std::log(median));
  return distance * distance / Type(2 * sd * sd) + distance;
}

}  // namespace

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(weight);
  DATA_VECTOR(maturity);
  DATA_MATRIX(catches);
  DATA_IVECTOR(cpue_year);
  DATA_VECTOR(cpue);
  DATA_VECTOR(cpue_sd);
  DATA_VECTOR(new_gear);
  DATA_IVECTOR(sample_year);
  DATA_IVECTOR(sample_fleet);
  DATA_MATRIX(counts);
  PARAMETER_VECTOR(logs);  // SSB0, M, gear factor, a50, width, peak, left, right
  PARAMETER_VECTOR(deviation);

  const int ages = weight.size();
  const int years = catches.rows();
  const vector<Type> value = exp(logs);
  const Type survival = exp(-value[1]);
  const Type steepness = 0.75;
  matrix<Type> selectivity(ages, 2);
  matrix<Type> numbers(ages, years + 1);
  for (int a = 0; a < ages; ++a) {
    const Type age = a + 1;
    selectivity(a, 0) = Type(1) / (Type(1) + pow(Type(19), (value[3] - age) / value[4]));
    const Type z = (age - value[5]) / CppAD::CondExpLt(age, value[5], value[6], value[7]);
    selectivity(a, 1) = pow(Type(2), -z * z);
    numbers(a, 0) = exp(-value[1] * Type(a)) / (a + 1 == ages ? Type(1) - survival : Type(1));
  }
  const vector<Type> spawning = weight * maturity;
  const Type r0 = value[0] / (numbers.col(0).array() * spawning).sum();
  numbers.col(0) *= r0;

  matrix<Type> vulnerable(years, 2);
  for (int y = 0; y < years; ++y) {
    vector<Type> left = numbers.col(y).array() * survival;
    for (int f = 0; f < 2; ++f) {
      vulnerable(y, f) =
          sqrt(survival) * (numbers.col(y).array() * selectivity.col(f).array() * weight).sum();
      left -=
          numbers.col(y).array() * selectivity.col(f).array() * (survival * catches(y, f) / vulnerable(y, f));
    }
    const Type ssb = (numbers.col(y).array() * spawning).sum();
    numbers(0, y + 1) = 4 * steepness * r0 * ssb / (value[0] * (1 - steepness) + ssb * (5 * steepness - 1));
    if (y + 1 < years) numbers(0, y + 1) *= exp(deviation[y]);
    for (int a = 1; a < ages; ++a) numbers(a, y + 1) = left[a - 1];
    numbers(ages - 1, y + 1) += left[ages - 1];
  }

  vector<Type> residual(cpue.size());
  for (int i = 0; i < cpue.size(); ++i)
    residual[i] = log(cpue[i] / vulnerable(cpue_year[i], 0) / (1 - new_gear[i] + new_gear[i] / value[2]));
  const vector<Type> precision = Type(1) / (cpue_sd * cpue_sd);
  residual -= (residual * precision).sum() / precision.sum();
  Type objective = (residual * residual * precision).sum() / 2;
  for (int i = 0; i < sample_year.size(); ++i) {
    const vector<Type> caught =
        numbers.col(sample_year[i]).array() * selectivity.col(sample_fleet[i]).array();
    const Type total = caught.sum();
    for (int a = 0; a < ages; ++a) objective -= counts(i, a) * log(caught[a] / total + Type(1e-6));
  }
  objective += ((deviation + Type(0.18)) * (deviation + Type(0.18))).sum() / Type(0.72);
  objective += lognormal_penalty(logs[1], 0.184, std::sqrt(std::log(1.04))) +
               lognormal_penalty(logs[2], 0.4, std::sqrt(std::log(1.25)));
  int k = 3;
  for (const double median : {8.0, 3.0, 3.0, 2.0, 4.0}) objective += lognormal_penalty(logs[k++], median, 1);
  return objective;
}
