#pragma once

// The parts of an assessment as JSON.

#include <string>
#include <vector>

#include <shoal/inference/estimate.hpp>
#include <shoal/inference/projection.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/inference/retrospective.hpp>
#include <shoal/io/draws.hpp>

#include "job.hpp"

namespace shoal::cli {

Json json_of(const Array<double>& values);
Json json_of(const Interval& interval);
/// With its convergence diagnostics.
Json json_of(const mcmc::Summary& summary);
Json json_of(const inference::SeriesEstimate& series);
Json json_of(const inference::Profile& profile);
Json json_of(const Retrospective& retrospective);
Json json_of(const std::vector<Residuals>& residuals);
Json json_of(const std::vector<Check>& checks);
Json json_of(const inference::Kobe& kobe);
Json json_of(const std::vector<inference::Projection>& table);

Json histogram_of(const Sample& sample);
/// Of the first parameter and the one named, thinned for plotting.
Json traces_of(const mcmc::Draws& draws, const std::string& name);

/// Writes one fit, and each of its quantities, to the optimum, the posterior and the job's draws.csv.
class Recorder {
 public:
  Recorder(Json& result, const inference::Fit& fit, Job& job, std::string prefix = {});

  void add(const std::string& key, const inference::Estimate& estimate);
  /// As a member of the object `key`.
  void add(const std::string& key, const std::string& member, const inference::Estimate& estimate);
  void add_parameter(const std::string& name, const Sample& sample, const mcmc::Summary& summary);
  /// To draws.csv alone.
  void add_column(const std::string& name, const Sample& sample);

 private:
  Json* result_;
  Job* job_;
  std::string prefix_;
};

}  // namespace shoal::cli
