// From simulated trotline sets, through the GLMM index, to the OMP's TAC.

#include <iostream>

#include <shoal/io/sets.hpp>
#include <shoal/io/yearly.hpp>
#include <shoal/management/omp.hpp>

int main() {
  using namespace shoal;
  const indices::GlmmOptions options;
  const io::Sets sets =
      io::to_sets(io::read_sets_table("examples/data/trotline_sets_simulated.csv"), options.terms, 12);
  const indices::YearlyIndex index = indices::glmm_index(sets.frame, options);

  management::Evidence evidence{2026, 500};
  for (std::size_t i = 0; i < index.years.size(); ++i) evidence.cpue[index.years[i]] = index.values[i];
  const auto tags = io::YearlyTable::read("examples/data/trotline_tags_simulated.csv");
  evidence.recaptures = tags.series(tags.table().require("recaptures"));
  const management::Advice advice = management::ToothfishOmp{}(evidence);
  std::cout << "mean index " << advice.input("mean_cpue") << ", TAC for " << advice.year << ": " << advice.tac
            << " t\n";
}
