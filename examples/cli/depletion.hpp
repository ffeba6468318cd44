#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/biology/weight_trend.hpp>
#include <shoal/depletion.hpp>
#include <shoal/io/season.hpp>

#include "fitting.hpp"

namespace shoal::cli {

/// The prior on q, in any of its three forms.
struct QPrior {
  AnyDistribution distribution;
  std::optional<depletion::LiteralDensity> literal;

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& q) const {
    return literal ? literal->log_density(q) : distribution.log_density(q);
  }
};

using DepletionModel = depletion::Model<depletion::Emigration<>, depletion::Mortality, depletion::PowerLaw<>,
                                        depletion::AnyLikelihood>;
using DepletionPosterior = Posterior<DepletionModel, Priors, std::vector<Prior<QPrior>>,
                                     std::vector<depletion::AbundancePrior<>>, detail::UniformShares>;

/// One area's data and settings.
struct Area {
  depletion::Logbook logbook;
  depletion::Season season;
  /// Empty if the file has one area.
  std::string label{};
  std::optional<biology::WeightTrend> weights{};
  int weight_refits = 0;
  std::optional<double> final_weight_kg{};

  /// With the first step. Empty if they are to be searched for.
  std::vector<Time> pulses{};
  depletion::PulseSearchOptions search{};
  std::vector<std::vector<Time>> scenarios{};
  std::vector<Time> departures{};
  Setting mortality = 0.0;
  depletion::Exponents exponents{};
  bool single_q = false;
  depletion::AnyLikelihood likelihood{};

  std::string q_gear{};
  std::optional<QPrior> q_prior{};
  std::optional<depletion::Survey> survey{};
  std::optional<depletion::SurveyPrior> survey_prior{};
  std::optional<depletion::CvWeighting> weighting{};
  std::vector<depletion::AbundancePrior<>> abundance_prior{};
  Priors priors{};

  /// By gear, for each step after the last of any area.
  std::map<std::string, std::vector<double>> planned_effort{};
  int replay_stride = 0;

  [[nodiscard]] DepletionPosterior posterior(const depletion::Season& data,
                                             const depletion::Pulses<>& arrivals) const;
  [[nodiscard]] Json time(Time value) const;
  [[nodiscard]] Json times(const std::vector<Time>& values) const;
};

struct DepletionSetup {
  std::string method;
  std::vector<Area> areas;
  /// Of all areas.
  Time last = 0;
  double limit_tonnes = 0;
  bool subtract_last_catch = false;
  bool ricker = false;
  int plan_steps = 0;
  double acceptable_risk = 0;
  bool assumed_effort = true;
};

DepletionSetup read_depletion_setup(Job& job);

/// One area's fit, with what the totals need of it.
struct AreaFit {
  DepletionPosterior posterior;
  optimize::Optimum optimum;
  std::optional<Sampled> draws{};
  std::optional<depletion::WeightUncertainty> weight_doubt{};

  /// Adds the doubt of the mean weights, if that was asked for, to draws of biomass.
  [[nodiscard]] Sample widened(const Sample& biomass) const {
    return weight_doubt ? weight_doubt->widen(biomass, posterior.model().season().steps() - 1) : biomass;
  }
};

/// Fits an area, and appends it to the job's result.
AreaFit assess_area(const Area& area, const DepletionSetup& setup, const Fitter& fitter, DrawTable& table,
                    Job& job);
void assess_by_line(const Area& area, const DepletionSetup& setup, Job& job);
void assess_sequentially(const Area& area, const DepletionSetup& setup, const Fitter& fitter,
                         DrawTable& table, Job& job);

}  // namespace shoal::cli
