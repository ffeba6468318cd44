#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/inference/estimate.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/inference/retrospective.hpp>
#include <shoal/production/diagnostics.hpp>
#include <shoal/production/fishery.hpp>
#include <shoal/production/ices.hpp>
#include <shoal/production/projection.hpp>
#include <shoal/production/settings.hpp>
#include <shoal/production/timed_fishery.hpp>

namespace shoal::production {

struct IndexAssessment {
  std::string name;
  inference::Estimate q{};
  /// In the years that have a value; the fit is that of the optimum.
  std::vector<int> years{};
  std::vector<double> observed{};
  std::vector<double> expected{};
  RunsTest runs{};
  std::optional<double> mase{};
  /// In a continuous model, `years` with their fractions.
  std::vector<double> times{};
};

/// By the ICES rule, for the year after the intermediate one.
struct Advice {
  int year = 0;
  double tac = 0;
  /// The median at the start of that year, and the F that follows from it.
  double b_over_bmsy = 0;
  double f_over_fmsy = 0;
  /// Draws of that ratio, and of the predicted catch over `f_over_fmsy`.
  std::optional<Sample> b_over_bmsy_draws{}, catch_at_fmsy{};
  /// That TAC, within limited `steps` of the last catch, which is that of the intermediate year if it is
  /// given.
  double recommended = 0, last_catch = 0, largest_catch = 0;
  Steps steps{};
};

/// Log B/BMSY and log F/FMSY, as a normal distribution.
struct LogStatus {
  std::array<double, 2> mean{}, variance{};
  double covariance = 0;
  /// Then F is zero for sure.
  bool is_closed = false;

  [[nodiscard]] Interval interval(std::size_t i) const {
    const double median = i == 1 && is_closed ? 0 : std::exp(mean[i]);
    const double factor = std::exp(1.959964 * std::sqrt(variance[i]));
    return {median / factor, median, median * factor};
  }

  [[nodiscard]] Kobe kobe() const {
    constexpr int slices = 2'000;
    const double slope = covariance / variance[0];
    Kobe chances;
    for (int i = 0; i < slices; ++i) {
      const double off = std::sqrt(variance[0]) * detail::normal_quantile((i + 0.5) / slices);
      const double over =
          is_closed
              ? 0
              : std::erfc(-(mean[1] + slope * off) / std::sqrt(2 * (variance[1] - slope * covariance))) / 2;
      chances.add(mean[0] + off < 0, true, over / slices);
      chances.add(mean[0] + off < 0, false, (1 - over) / slices);
    }
    return chances;
  }
};

/// What an assessment and an ensemble both have. Biomass is in the unit of the catches.
struct Outcome {
  struct Status {
    Interval b_over_bmsy, f_over_fmsy;
  };

  int last_year = 0;
  inference::Estimate msy{}, bmsy{};
  /// At the start of the year after the data.
  inference::Estimate next_biomass{};
  /// For the last year of data.
  inference::Estimate b_over_bmsy{}, f_over_fmsy{};
  /// Their 95% intervals, from the posterior or from Laplace's approximation.
  std::optional<Status> status{};
  std::optional<Kobe> kobe{};

  // These are empty unless the result is trustworthy, and has the draws or the approximation that they need.
  std::optional<Advice> advice{};
  std::vector<Outlook> outlooks{};
  std::vector<Projection> decision_table{};
  /// The usual options for the advice year.
  std::vector<Projection> catch_scenarios{};
  /// The status with the error that the model has shown on real stocks (model_error.hpp), if there is a
  /// `status`.
  std::optional<LogStatus> with_model_error{};
};

struct Assessment : inference::Findings, Outcome {
  inference::Fit fit{};
  inference::Estimate k{}, r{}, b1{}, fmsy{};
  inference::Figure shape{};
  /// At the start of the last year of data.
  inference::Estimate final_biomass{};
  struct {
    inference::SeriesEstimate biomass{}, b_over_bmsy{}, f_over_fmsy{};
  } series{};
  std::vector<IndexAssessment> indices{};
  std::optional<Retrospective> retrospective{};
  std::optional<inference::Profile> profile{};
  Diagnostics diagnostics{};
  Plan plan{};
  /// By year, up to `last_year`.
  Array<double> catches{};
  /// In continuous time, with the process error allowed for, at the optimum.
  inference::Figure stochastic_msy{};
  /// If asked for, by the name of the index that was left out. One that was refused has no status.
  std::vector<std::pair<std::string, Outcome>> without_index{};
};

}  // namespace shoal::production
