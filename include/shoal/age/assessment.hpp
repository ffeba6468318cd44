#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/age/projection.hpp>
#include <shoal/age/settings.hpp>
#include <shoal/inference/estimate.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/inference/retrospective.hpp>

namespace shoal::age {

/// At the optimum.
struct FleetAssessment {
  std::string name;
  Array<double> selectivity{};
  /// In the last year.
  double harvest_rate = 0;
  /// For each of the fleet's CPUE values.
  Array<double> expected_cpue{};
  /// Shares by age, averaged over the years with a composition; empty if there is none.
  Array<double> observed_ages{};
  Array<double> expected_ages{};
  /// The tonnes of the target fleet's catch that one of this fleet's is worth; empty for the target itself.
  std::optional<double> bycatch_multiplier{};
  /// As for ages.
  Array<double> observed_lengths{}, expected_lengths{};
  /// Pearson's, by age (rows) for each composition.
  Matrix<double> age_residuals{};
  /// For closed loops: the observed CPUE in the gear of its last year, and the larger of its given and its
  /// realized log error.
  Array<double> cpue_in_last_gear{};
  double cpue_sd = 0;
  /// Of the year, when it is observed.
  double time = 0;
  /// The age of the first of its shares by age.
  int first_age = 1;
  /// The selectivity of each block before the last, by the last year of that block.
  std::map<int, Array<double>> earlier_selectivities{};
  /// Where the weights are estimated.
  std::optional<double> cv{}, sample_size{};
  std::vector<double> age_weights{};
};

/// Status and advice by F40%, the fishing that leaves 40% of the spawning biomass per recruit.
struct PerRecruit {
  /// In equilibrium, at the mean recruitment of recent years.
  inference::Estimate ssb_t{}, yield_t{};
  /// The last year's SSB over that, and its F over F40%.
  inference::Estimate ssb_ratio{}, f_ratio{};
  /// Of the year after the data.
  inference::Estimate catch_t{};
};

/// Stock status is for the last year of data. Without a curve of recruitment, all that needs SSB0 or MSY is
/// empty, and `f40` stands in for it, in the projections too.
struct Assessment : inference::Findings {
  inference::Fit fit{};
  inference::Estimate ssb_t{}, depletion{}, msy_t{};
  struct {
    inference::SeriesEstimate ssb_t{}, depletion{}, recruits{};
    /// The largest share of an age that is caught.
    inference::SeriesEstimate harvest_rate{};
  } series{};
  /// The chance of a depletion below each of the thresholds; empty without sampling.
  std::vector<double> below{};
  std::vector<FleetAssessment> fleets{};
  /// Equilibria at the optimum: at MSY, and from no fishing to four times that harvest rate.
  Equilibrium at_msy{};
  std::vector<Equilibrium> equilibrium{};
  std::string target_fleet{};
  /// MSY less the other fleets' catches at their multipliers; only with several fleets.
  inference::Figure target_share_t{};
  /// On each fleet's sample sizes, if reweighted.
  std::vector<double> francis_factors{};
  std::optional<Retrospective> retrospective{};
  std::optional<inference::Profile> profile{};

  /// At `inference::center_of_mass`, which is nearer to the posterior median than the optimum is.
  inference::Figure centered_depletion{};
  /// As given, or as estimated.
  double recruitment_sd = 0;
  /// The form that was fitted.
  Options options{};
  std::vector<Residuals> residuals{};
  std::vector<Check> checks{};

  int last_year = 0;
  /// At the start of the year after the data, and that year's catch at the harvest rate of MSY.
  inference::Estimate next_ssb_t{}, catch_at_fmsy_t{};
  inference::Estimate ssb_msy_t{};
  // These are empty unless the result is trustworthy and has draws.
  std::vector<Outlook> outlooks{};
  std::vector<inference::Projection> decision_table{};
  /// The usual options for the year after an intermediate one.
  std::vector<inference::Projection> catch_scenarios{};

  Plan plan{};
  /// What was assessed, and the thresholds of `below`.
  std::optional<Data> data{};
  std::vector<double> thresholds{};

  /// At the optimum.
  Equilibrium at_f40{}, at_f01{};
  std::optional<PerRecruit> f40{};
};

}  // namespace shoal::age
