#include <algorithm>
#include <array>
#include <cstdlib>
#include <iostream>

#ifdef SHOAL_WITH_MPI
#include <shoal/core/mpi.hpp>
#endif

#include "platform.hpp"
#include "program.hpp"

int main(int argc, char** argv) {
  using namespace shoal;
  std::vector<std::string> arguments = cli::start_process(argc, argv);
  if (!arguments.empty()) arguments.erase(arguments.begin());
  cli::Host host{std::cin, std::cout, std::cerr, cli::errors_go_to_terminal()};
  // Open MPI, MPICH and Slurm each tell their processes so.
  const std::array marks{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"};
  if (arguments.empty() || arguments[0] != "mse" ||
      std::none_of(marks.begin(), marks.end(), [](const char* name) { return std::getenv(name) != nullptr; }))
    return cli::run_program(arguments, host);
#ifdef SHOAL_WITH_MPI
  const Mpi mpi;
  host.executor.emplace(mpi);
  return mpi.finish(cli::run_program(arguments, host));
#else
  host.warnings = {{"no_mpi",
                    "this program was built without MPI, so each process runs the whole study; install MPI "
                    "and build it again"}};
  return cli::run_program(arguments, host);
#endif
}
