#pragma once

// What the commands that fit a model share: priors, optimizing, sampling, and their results as JSON.

#include <string>
#include <utility>
#include <vector>

#include <shoal/core/prior.hpp>
#include <shoal/core/retrospective.hpp>
#include <shoal/mcmc/any_target.hpp>
#include <shoal/mcmc/draws.hpp>
#include <shoal/mcmc/options.hpp>
#include <shoal/optimize/minimize.hpp>
#include <shoal/optimize/profile.hpp>

#include "job.hpp"

namespace shoal::cli {

Priors read_priors(const Config& config);
/// The value of `key`, or with KEY_cv a parameter with that value as the median of its prior.
Setting read_setting(const Config& config, const std::string& key, std::optional<double> fallback = {});

/// Draws with the name of the sampler that made them.
struct Sampled : mcmc::Draws {
  std::string sampler;
};

/// The settings of the optimizer and the sampler.
class Fitter {
 public:
  explicit Fitter(Job& job);

  [[nodiscard]] bool samples() const { return !job_->config.has("draws") || job_->config.whole("draws") > 0; }

  template <class Objective>
  [[nodiscard]] optimize::Optimum minimize(const Objective& objective) const {
    const optimize::Options options{{}, 8, static_cast<std::uint64_t>(job_->seed())};
    return simplex_ ? optimize::minimize(objective, optimize::NelderMead{}, options)
                    : optimize::minimize(objective, optimize::Bfgs{}, options);
  }

  /// Uses `usual` if no sampler was asked for. Failure to converge makes the job untrustworthy.
  [[nodiscard]] Sampled sample(const mcmc::AnyTarget& target, const Vector<double>& optimum,
                               const std::string& usual, const std::string& area = {}) const;
  /// A short run whose failure is the caller's to handle.
  [[nodiscard]] mcmc::Draws sample_briefly(const mcmc::AnyTarget& target) const;
  /// `options` with what the user set.
  [[nodiscard]] mcmc::Options adjust(mcmc::Options options) const;

 private:
  [[nodiscard]] Sampled run(const mcmc::AnyTarget& target, const Vector<double>& optimum,
                            const std::string& name, const std::string& area, bool may_extend) const;

  Job* job_;
  bool simplex_;
  std::optional<double> target_acceptance_;
  std::string sampler_;
};

Json json_of(const Interval& interval);
/// With its convergence diagnostics.
Json json_of(const Sample& sample);
Json json_of(const Retrospective& retrospective);
/// The objective, and the parameters with their standard errors.
Json json_of(const optimize::Optimum& optimum);
/// How the sampling went, and the parameters.
Json json_of(const Sampled& draws);
Json series_of(const Array<double>& optimum, const std::vector<Interval>& intervals = {});
Json histogram_of(const Sample& sample);
/// Of the first parameter and the one named, thinned for plotting.
Json traces_of(const mcmc::Draws& draws, const std::string& name);

/// From a quarter of the optimum to four times it.
template <class Objective>
Json profile_of(const Objective& objective, const optimize::Optimum& optimum, const std::string& name) {
  const std::vector<double> grid =
      detail::to_std(optimum[name] * (std::log(4.0) * Array<double>::LinSpaced(41, -1, 1)).exp());
  Json result{{"parameter", name}, {"value", grid}};
  for (const optimize::ProfilePoint& point : optimize::profile(objective, optimum, name, grid))
    result["objective"].push_back(point.objective);
  return result;
}

/// The columns of draws.csv. Longer ones are thinned evenly to the shortest.
class DrawTable {
 public:
  void add(const std::string& name, const Sample& sample) { columns_.emplace_back(name, sample); }
  void add(const std::string& prefix, const mcmc::Draws& draws);
  void attach_to(Job& job) &&;

 private:
  std::vector<std::pair<std::string, Sample>> columns_;
};

/// Writes each quantity of one fit to the optimum, the posterior and the table of draws.
class Recorder {
 public:
  /// `draws` may be null.
  Recorder(Json& fit, const optimize::Optimum& optimum, const Sampled* draws, DrawTable& table,
           std::string prefix = {});

  /// `quantity` takes a parameter vector.
  void add(const std::string& key, const std::function<double(const Vector<double>&)>& quantity);
  /// As a member of the object `key`.
  void add(const std::string& key, const std::string& member,
           const std::function<double(const Vector<double>&)>& quantity);
  [[nodiscard]] Json series(const std::function<Array<double>(const Vector<double>&)>& quantity) const;

 private:
  void store(const Json::json_pointer& place, const std::string& column,
             const std::function<double(const Vector<double>&)>& quantity);

  Json* fit_;
  const optimize::Optimum* optimum_;
  const Sampled* draws_;
  DrawTable* table_;
  std::string prefix_;
};

}  // namespace shoal::cli
