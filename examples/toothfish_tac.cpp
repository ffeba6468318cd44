// The toothfish OMP with its working. This needs no Eigen and no Boost. The series are invented.

#include <iostream>

#include <shoal/management/omp.hpp>

int main() {
  shoal::management::Evidence evidence{2026, 500};
  evidence.cpue = {{2022, 0.78}, {2023, 0.83}, {2024, 0.79}};
  evidence.recaptures = {{2020, 39}, {2021, 45}, {2022, 41}, {2023, 40}, {2024, 44}};
  const shoal::management::Advice advice = shoal::management::ToothfishOmp{}(evidence);
  for (const auto& [name, value] : advice.inputs) std::cout << name << ' ' << value << '\n';
  std::cout << "TAC for " << advice.year << ": " << advice.tac << " t\n";
}
