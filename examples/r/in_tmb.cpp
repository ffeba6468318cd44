// A shoal model inside a TMB template. TMB records one path through the code, so start at feasible values.

#include <TMB.hpp>

// After TMB, which configures Eigen.
#include <shoal/depletion/model.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(caught);
  DATA_VECTOR(effort);
  DATA_IVECTOR(pulses);
  PARAMETER_VECTOR(log_values);

  const auto plain = [](const vector<Type>& column) {
    std::vector<double> values(column.size());
    for (int i = 0; i < column.size(); ++i) values[i] = asDouble(column[i]);
    return values;
  };
  const shoal::depletion::Model model{
      shoal::depletion::Season(1, plain(caught), plain(effort)),
      shoal::depletion::Pulses<>(std::vector<shoal::Time>(pulses.begin(), pulses.end())),
      shoal::depletion::FixedMortality{0.0133}};
  const vector<Type> values = exp(log_values);
  return model.negative_log_likelihood(shoal::View<Type>(values.data(), values.size()));
}
