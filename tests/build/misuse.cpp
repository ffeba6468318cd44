// Each case lacks one required member. misuse.sh compiles them one at a time.

#if CASE == 1  // expected_catch
#include <shoal/depletion/model.hpp>
#include <shoal/depletion/priors.hpp>
using namespace shoal::depletion;
struct Lacking {
  void declare(shoal::Parameters&, const Season&, const Guess&) {}
};
auto use(const Season& season) {
  return posterior(Model{season, Pulses<1>{1}, FixedMortality{0.1}, Lacking{}});
}
#elif CASE == 2  // step
#include <shoal/mcmc/sample.hpp>
struct Lacking {};
auto use() {
  return shoal::mcmc::sample([](const shoal::Vector<double>& x) { return x[0]; }, Lacking{});
}
#elif CASE == 3  // peak
#include <shoal/production/model.hpp>
struct Lacking {
  void declare(shoal::Parameters&) {}
  template <class Scalar>
  Scalar surplus(const shoal::View<Scalar>&, const Scalar& p) const {
    return p;
  }
};
auto use(const shoal::production::Fishery& fishery) { return shoal::production::Model(fishery, Lacking{}); }
#elif CASE == 4  // Evidence
#include <shoal/management/limits.hpp>
auto use() { return shoal::management::Capped(3); }
#endif
