// Run by mpirun. Every rank must get the serial result, and an error on one must stop all.

#include <filesystem>
#include <iostream>

#include <shoal/core/mpi.hpp>
#include <shoal/io/checkpoint.hpp>
#include <shoal/management/age_loop.hpp>
#include <shoal/management/closed_loop.hpp>
#include <shoal/management/omp.hpp>
#include <shoal/management/rules.hpp>

#include "../../examples/simulated.hpp"

int main() {
  using namespace shoal::management;
  const shoal::Mpi mpi;
  const ClosedLoop loop(
      AgeStructuredStock(simulated::toothfish(), {simulated::toothfish_catches(), 1991, {100}}), {10, 7});
  const std::vector<Procedure> procedures{{"omp", ToothfishOmp{}}};
  const std::vector<double> serial = loop.run(procedures, shoal::Serial{})[0].values();
  if (mpi.is_root()) std::filesystem::remove("two_ranks.checkpoint");
  const auto results =
      loop.run(procedures, mpi, shoal::io::Checkpoint("two_ranks.checkpoint", "toothfish, OMP"));
  const auto resumed =
      loop.run(procedures, mpi, shoal::io::Checkpoint("two_ranks.checkpoint", "toothfish, OMP"));

  int errors = 0;
  const Procedure failing{"fails on rank 1", [&](const Evidence& evidence) {
                            return ConstantCatch{mpi.is_root() ? 1.0 : -1.0}(evidence);
                          }};
  for (const Procedure& procedure : {failing, procedures[0]}) {
    try {
      std::ignore = loop.run({procedure}, mpi,
                             shoal::io::Checkpoint(errors == 0 ? "two_ranks.failing" : "two_ranks.checkpoint",
                                                   "other settings"));
    } catch (const shoal::Error&) {
      ++errors;
    }
  }
  // Each rank in a communicator of its own runs a study of its own.
  const ClosedLoop own(AgeStructuredStock(simulated::toothfish(), {{500}, 1991, {100}}),
                       {3, mpi.is_root() ? 2 : 5});
  const std::vector<Procedure> steady{{"steady", ConstantCatch{500}}};
  const bool apart = own.run(steady, shoal::MpiGroup(MPI_COMM_SELF))[0].values() ==
                     own.run(steady, shoal::Serial{})[0].values();
  const bool passed = apart && mpi.processes() == 2 && results[0].values() == serial &&
                      resumed[0].values() == serial && errors == 2;
  std::cout << (passed ? "agreed\n" : "differed\n");
  return passed ? 0 : 1;
}
