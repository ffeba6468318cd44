#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <shoal/core/fields.hpp>
#include <shoal/mcmc/options.hpp>

namespace shoal::inference {

/// A user can ask for those up to `published`. The robust method, a normal approximation and models with
/// random effects have the others.
enum class Sampler : std::uint8_t {
  metropolis,
  adaptive,
  demcz,
  slice,
  independence,
  nuts,
  nuts_diagonal,
  walnuts,
  tempering,
  published,
  reversible_jump,
  laplace,
  nested
};
constexpr const char* spelling(Sampler /*any*/) {
  return "metropolis adaptive demcz slice independence nuts nuts-diagonal walnuts tempering published "
         "reversible-jump laplace nested";
}
inline constexpr const char* offered_samplers =
    "metropolis adaptive demcz slice independence nuts nuts-diagonal walnuts tempering published";

/// How to optimize and sample. The settings of every assessment begin with these; what is left empty is
/// chosen to suit the model.
struct Settings {
  /// "bfgs" or "nelder-mead".
  std::string optimizer{};
  /// One of `mcmc::AnyKernel::names()`, or "published" for the protocol of the squid reports.
  std::string sampler{};
  std::optional<Index> chains{};
  /// Kept per chain; 0 optimizes only. Without it, chains run until they have converged with `ess`.
  std::optional<Index> draws{};
  std::optional<Index> warmup{};
  std::optional<Index> thinning{};
  std::optional<double> ess{};
  std::optional<Index> max_draws{};
  std::optional<double> target_acceptance{};
  /// Zero means one per core. The result does not depend on it.
  int threads = 0;
  std::uint64_t seed = 1;
  /// Called from 0 to 1 in each run of the chains.
  Progress progress{};

  [[nodiscard]] bool samples() const { return draws != 0; }

  /// `usual` with what is set here.
  [[nodiscard]] mcmc::Options apply(mcmc::Options usual) const {
    usual.chains = chains.value_or(usual.chains);
    usual.target_ess = ess.value_or(draws ? 0 : usual.target_ess);
    usual.draws = draws.value_or(usual.draws);
    usual.max_draws = max_draws.value_or(usual.max_draws);
    usual.thinning = thinning.value_or(usual.thinning);
    if (warmup) usual.warmup = warmup;
    usual.threads = threads;
    usual.seed = seed;
    usual.progress = progress;
    return usual;
  }
};

template <class Visitor>
void fields(Visitor& v, Settings& s) {
  using namespace key;
  v("optimizer", s.optimizer, {"How the optimum is searched for", OneOf{"bfgs nelder-mead"}});
  v("sampler", s.sampler,
    {"The MCMC kernel, or the published protocol", Main{"NAME"}, OneOf{offered_samplers},
     Usual{"one that suits the model"}});
  v("chains", s.chains, {"MCMC chains", Main{"N"}, Usual{"4"}});
  v("draws", s.draws, {"Draws kept per chain; 0 optimizes only", Main{"N"}, Usual{"enough to converge"}});
  v("warmup", s.warmup, {"Iterations of warm-up per chain", Usual{"the kernel's choice"}});
  v("thinning", s.thinning, {"Iterations for each draw that is kept", Usual{"the kernel's choice"}});
  v("ess", s.ess,
    {"Sample until this effective sample size",
     Usual{"2000, which the robust method asks of escapement alone; 1000 for NUTS; 400 for a history"}});
  v("max_draws", s.max_draws,
    {"The most draws per chain on the way there", Usual{"ten times the first run"}});
  v("target_acceptance", s.target_acceptance,
    {"The acceptance rate that NUTS tunes its step to", Usual{"0.85, or 0.9 with many parameters"}});
  v("threads", s.threads, {"Threads; the result does not depend on them", Main{"N"}, Usual{"one per core"}});
}

/// The keys of a decision table, which the yearly families share.
template <class Visitor, class Yearly>
void harvest_fields(Visitor& v, Yearly& s) {
  using namespace key;
  v("tacs", s.tacs,
    {"Catches for the rows of the decision table", Main{"A,B,..."}, Unit{"as the catches"}, tonnes,
     Usual{"0 to 150% of MSY"}});
  v("fs", s.fs, {"Multiples of FMSY, for further rows"});
  v("horizon", s.horizon, {"Years that the table looks ahead; 0 gives no table", Main{"YEARS"}});
  v("intermediate_catch", s.intermediate_catch,
    {"The catch of the year after the data; the table then starts a year later"});
  v("intermediate_f", s.intermediate_f,
    {"That year's F over the last, in place of its catch", Usual{"1, for the advice only"}});
}

inline constexpr key::About about_priors{
    "A prior on a parameter: normal,MEAN,SD; lognormal,MEDIAN,SD_LOG; lognormal-cv,MEDIAN,CV; "
    "range,LOW,HIGH, "
    "a lognormal with 95% inside; or inverse-gamma,SHAPE,SCALE, on the square of an sd",
    key::Main{"FORM,A,B", "prior"}};

}  // namespace shoal::inference
