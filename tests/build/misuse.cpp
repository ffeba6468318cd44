// Each case lacks a required member, or has an optional one of the wrong form.
// misuse.sh compiles them one at a time.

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
#elif CASE == 5  // warm_up
#include <shoal/mcmc/chain.hpp>
struct NearMiss {
  template <class Density>
  void step(Density&, shoal::mcmc::State&, shoal::Rng&) {}
  template <class Density>
  void warm_up(Density&, shoal::mcmc::State&, shoal::Rng&) {}
};
constexpr auto size = sizeof(shoal::mcmc::detail::Chain<double (*)(const shoal::Vector<double>&), NearMiss>);
#elif CASE == 6  // gradient
#include <shoal/mcmc/kernel.hpp>
struct NearMiss {
  double operator()(const shoal::Vector<double>&) const;
  double operator()(const shoal::Vector<double>&, shoal::Vector<double>&);
};
constexpr auto size = sizeof(shoal::mcmc::Density<NearMiss>);
#elif CASE == 7  // each_gear
#include <shoal/depletion/model.hpp>
using namespace shoal::depletion;
struct NearMiss : ProfileLognormal {
  bool each_gear();
};
auto use(const Season& season) {
  return Model{season, Pulses<1>{1}, FixedMortality{0.1}, SingleCatchability{}, NearMiss{}};
}
#endif
