#pragma once

// Slips in the settings and in the rows of a season, and whether the answer rests on them.

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/screening.hpp>
#include <shoal/depletion/standard/hindsight.hpp>
#include <shoal/depletion/standard/setup.hpp>

namespace shoal::depletion::detail {

/// Throws for a mortality or a prior on q that looks to be in another unit.
SHOAL_COLD inline void question_settings(const AreaSetup& setup) {
  if (takes_stock_as_closed(setup.method)) return;
  const Season& season = *setup.season;
  const std::vector<std::string>& confirm = setup.all->settings->confirm;
  const std::string step = step_name(season.source().unit);
  const double steps_a_year = 365 / days_per_step(season.source().unit);
  const auto steps = static_cast<double>(season.steps());
  // Squid, which live for a year, have 5 a year.
  if (const double m = setup.mortality.value(); m * steps_a_year > 12 && m * steps > 4)
    question(
        setup.given.mortality ? "mortality" : "max_age", confirm,
        text("a mortality of ", m, " a ", step, " leaves under 2% alive after this season, even unfished"),
        setup.given.mortality ? text("if it is per year, give ", m / steps_a_year)
                              : "give the age in " + step + 's');
  if (!setup.q_moments) return;

  const Index gear = season.gear_index(setup.q_gear);
  const double share_of_gear = setup.q_moments->mean * column_of(season.effort(), gear).sum();
  const double numbers = column_of(season.catch_by_gear(), gear).sum() / share_of_gear;
  const double share = view(season.catch_numbers()).sum() / numbers;
  const double tonnes =
      season.has_weights() ? numbers * view(season.mean_weight_kg()).sum() / steps / 1000 : 0;
  if (share < 0.05 && (tonnes > 2e6 || share * steps_a_year / steps < 0.02))
    question(
        setup.given.q_prior ? "q_prior" : "survey.biomass_t", confirm,
        text("the prior on q alone makes a stock of ", std::setprecision(2), tonnes > 0 ? tonnes : numbers,
             tonnes > 0 ? " t" : " animals", ", of which the season took ", 100 * share, '%'),
        setup.given.q_prior ? "give q as the share of the stock that one unit of this file's effort catches"
                            : "give it in tonnes");
}

/// The escapement, or for a closed stock its abundance.
inline std::optional<double> headline_of(const Outcome& outcome,
                                         const std::optional<RemovalEstimate>& line = {}) {
  if (line) return line->abundance;
  if (outcome.escapement_t.has_value()) return outcome.escapement_t.value();
  return outcome.escapement_n.has_value() ? std::optional(outcome.escapement_n.value()) : std::nullopt;
}

inline std::string times_as_much(double ratio) {
  return ratio < 10 ? text(std::setprecision(2), ratio, " times") : text(std::round(ratio), " times");
}

/// Why an answer cannot stand beside the one without the suspects; empty if it can.
inline std::string objection(std::optional<double> given, std::optional<double> mended) {
  if (!mended) return given ? "there is no answer without" : "";
  if (!given) return "there is an answer only without";
  if (std::max(*given, *mended) <= 1.2 * std::min(*given, *mended)) return {};
  return text("the answer is ", times_as_much(*given / *mended), " what it is without");
}

/// The refusal for an objection, with the one setting that confirms all these suspects.
SHOAL_COLD inline Warning suspect_data(const std::string& why, const std::vector<Suspect>& suspects,
                                       std::vector<std::string> confirm) {
  std::vector<std::string> times;
  for (const Suspect& s : suspects)
    if (!s.confirmed && times.size() < most_suspects && !is_confirmed(times, s.when)) times.push_back(s.when);
  confirm.insert(confirm.end(), times.begin(), times.end());
  return {"suspect_data",
          text(why, " the suspect values of ", join(times),
               "; correct them, or if they are right give `confirm = ", join(confirm, ","), '`')};
}

/// The suspects of a season, and the season as it would be without them.
struct Doubts {
  /// The areas that differ.
  std::vector<std::size_t> doubtful{};

  /// Lists them in the result.
  SHOAL_COLD Doubts(Assessment& result, const std::vector<Season>& areas,
                    const std::vector<std::string>& confirm) {
    std::vector<Screening> found = screen(areas, confirm);
    for (std::size_t a = 0; a < areas.size(); ++a) {
      const inference::Findings listed{{}, found[a].warnings(), 0, found[a].suspects};
      result.areas[a].absorb(listed);
      result.absorb(listed, areas.size() > 1 ? areas[a].name() : "");
      if (!found[a].mended.records.empty()) doubtful.push_back(a);
      logbooks_.push_back(std::move(found[a].mended));
    }
  }

  /// Throws if nothing usable is left.
  [[nodiscard]] std::vector<Season> mend(std::vector<Season> areas) const {
    for (const std::size_t a : doubtful) areas[a] = Season(logbooks_[a]);
    return areas;
  }

  /// Refuses each area whose answer, or the total, moves by over a fifth in `other`.
  SHOAL_COLD void object(Assessment& result, const Assessment& other,
                         const std::vector<std::string>& confirm) const {
    for (const std::size_t a : doubtful) {
      AreaAssessment& area = result.areas[a];
      std::string why =
          objection(headline_of(area, area.line),
                    other.areas.empty() ? std::nullopt : headline_of(other.areas[a], other.areas[a].line));
      if (why.empty()) why = objection(headline_of(result.total), headline_of(other.total));
      if (why.empty()) continue;
      const Warning reason = suspect_data(why, area.suspects, confirm);
      area.refuse(reason);
      result.refuse(reason, result.areas.size() > 1 ? area.season.name() : "");
      // It is likely the cause of any other reason.
      std::rotate(result.verdict.reasons.begin(), result.verdict.reasons.end() - 1,
                  result.verdict.reasons.end());
      result.closing.reset();
    }
  }

 private:
  std::vector<Logbook> logbooks_;
};

SHOAL_COLD inline void weigh_suspects(Assessment& result, const std::vector<Season>& areas,
                                      const Settings& settings, Hindsight::Assess assess) {
  const Doubts doubts(result, areas, settings.confirm);
  if (doubts.doubtful.empty()) return;
  const Assessment other = attempted([&] {
    const Settings brief = for_comparison(settings, true);
    return assess(Fleetwide(doubts.mend(areas), brief));
  });
  result.sampling_s += other.sampling_s;
  doubts.object(result, other, settings.confirm);
}

}  // namespace shoal::depletion::detail
