// Compiled without Eigen on the include path.

#include <shoal/management/exceptional.hpp>
#include <shoal/management/omp.hpp>
#include <shoal/management/rules.hpp>

#if defined(EIGEN_WORLD_VERSION) || defined(BOOST_CONFIG_HPP)
#error "a TAC rule pulls in Eigen or Boost"
#endif
