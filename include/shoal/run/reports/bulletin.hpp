#pragma once

// The sentences that open the summary and the report of a season.

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include <shoal/depletion/assessment.hpp>
#include <shoal/run/reports/common.hpp>

namespace shoal::run::detail {

/// Without a `limit` there is no risk, as for one area among several.
inline std::string escapement_sentence(const std::string& subject, const Value& fit,
                                       const std::optional<double>& limit) {
  const Value& part = fit.at(fit.has("posterior") ? "posterior" : "optimum");
  const bool weighed = part.has("escapement_t");
  const char* name = weighed ? "escapement_t" : "escapement_n";
  const std::string unit = weighed ? " t" : " animals";
  if (const Value& interval = fit.at("likelihood_interval", name); !interval.is_null())
    return text(subject, " is ", word(part.at(name)), unit, " at the optimum (95% likelihood interval ",
                word(interval.at("lower")), interval.at("upper").is_null() ? " or more" : " to ",
                word(interval.at("upper")), "); a risk needs a prior on q.");
  if (!fit.has("posterior"))
    return text(subject, " is ", word(part.at(name)), unit,
                " at the optimum; there is no interval or risk without sampling.");
  return text(subject, " is ", with_interval(part.at(name), unit), ".",
              weighed && limit
                  ? text(" The risk of less than ", show(*limit), " t is ", percent(part.at("risk")), ".")
                  : "");
}

class BulletinWriter {
 public:
  explicit BulletinWriter(const depletion::Assessment& a)
      : a_(&a), clock_(&a.areas.front().season), step_(step_name(clock_->source().unit)) {}

  /// After the sentence on escapement, which it adds to.
  void write(Page& page) const {
    const depletion::Assessment& a = *a_;
    if (a.total.if_storms && !page.answers.empty()) page.answers.front() += either_way();
    if (a.total.risk_n.has_value())
      page.answer(text("The risk of fewer than ", show(*a.plan.limit_n), " animals is ",
                       percent(a.total.risk_n.value()), "."));
    if (a.bulletin) page.answer(at_end(a.bulletin->today.at_end));
    if (a.closing) page.answer(closing(*a.closing));
    if (a.closing) page.answer(effort());
    if (a.bulletin) changes(*a.bulletin, page);
    if (const auto& share = a.total.proportional_escapement)
      page.answer(text("Fishing has left ", percent(share->median),
                       " of what there would be without it (95% interval ", percent(share->q025), " to ",
                       percent(share->q975), ")."));
    if (a.plan.model == depletion::Method::robust)
      page.answer("Method: robust, which averages over pulses, departures, good and bad spells, and storms.");
    else if (a.plan.model == depletion::Method::history)
      page.answer("Method: history, the robust method on all seasons together.");
    else if (a.plan.model == depletion::Method::joint)
      page.answer("Method: joint, as published, which takes its pulse dates as known.");
    else
      page.answer("Method: " + choice_name(a.plan.model) + ".");
  }

 private:
  [[nodiscard]] std::string when(Time time) const {
    return (is_numbered(clock_->source().unit) ? step_ + ' ' : "") + clock_->label(time);
  }
  [[nodiscard]] std::string in(const std::string& area) const {
    return a_->areas.size() + a_->unfished.size() > 1 ? " in " + area : "";
  }
  [[nodiscard]] const char* plan() const { return a_->assumed_effort ? "recent effort" : "planned effort"; }

  [[nodiscard]] std::string either_way() const {
    std::string words;
    for (const depletion::AreaAssessment& area : a_->areas)
      if (const auto& fall = area.fall)
        words += text(" Since ", when(fall->since), ", catch rates", in(area.season.name()), " are ",
                      std::round(100 * fall->catch_rate_share),
                      "% of what the stock would give: storms, or with a chance of ",
                      percent(fall->departure_chance), " a departure.");
    const auto answer = [](const depletion::Alternative& other) {
      return other.risk.has_value()
                 ? text(show(other.escapement_t.value()), " t with a risk of ", percent(other.risk.value()))
                 : show(other.escapement_n.value()) + " animals";
    };
    return text(words, " If storms, escapement is ", answer(*a_->total.if_storms), "; if a departure, ",
                answer(*a_->total.if_departed), ".");
  }

  [[nodiscard]] std::string at_end(const depletion::Closing& end) const {
    const Interval& left = end.escapement_tonnes;
    return text("Fished at ", plan(), " to the scheduled end on ", when(end.time), ", escapement is ",
                show(left.median), " t (95% interval ", show(left.q025), " to ", show(left.q975),
                "), and the risk is ", percent(std::max(end.risk, end.risk_n)), ".");
  }

  [[nodiscard]] std::string closing(const depletion::ClosingAdvice& advice) const {
    const std::string level = percent(a_->plan.acceptable_risk);
    if (!advice.last_safe_time) return "Close now: the risk is already above " + level + ".";
    if (advice.last_safe_time == advice.closings.back().time)
      return text(
          "At ", plan(), ", the risk stays within ", level, " through ", when(*advice.last_safe_time),
          a_->bulletin ? ", so the season can run to its end." : ", which is as far as was projected.");
    return text("At ", plan(), ", the last ", step_, " of fishing that keeps the risk within ", level, " is ",
                when(*advice.last_safe_time), ".");
  }

  [[nodiscard]] std::string effort() const {
    std::vector<std::string> parts;
    for (const depletion::AreaAssessment& area : a_->areas)
      parts.push_back(area.closed && area.planned_effort == 0
                          ? "none" + in(area.season.name()) + ", which is closed"
                          : show(area.planned_effort) + in(area.season.name()));
    for (const depletion::UnfishedArea& area : a_->unfished)
      parts.push_back("none" + in(area.name) + ", which is not yet fished");
    return text("That counts on an effort per ", step_, " of ", join(parts, "; "),
                ", and on no further pulse or departure.");
  }

  void changes(const depletion::Bulletin& b, Page& page) const {
    if (!b.before.failure.empty())
      return page.answer(
          text("There was no advice on ", when(b.before.time), " to compare with: ", b.before.failure, "."));
    const auto last_safe = [&](const depletion::Review& r) {
      return r.last_safe_time ? when(*r.last_safe_time) : "none";
    };
    const auto moved = [](const std::string& from, const std::string& to) {
      return from == to ? "stayed at " + to : text("went from ", from, " to ", to);
    };
    page.answer(
        text("Since ", when(b.before.time), ", escapement ",
             moved(show(b.before.now.escapement_tonnes.median), show(b.today.now.escapement_tonnes.median)),
             " t, the risk at the end ", moved(percent(b.before.at_end.risk), percent(b.today.at_end.risk)),
             ", and the last safe ", step_, ' ', moved(last_safe(b.before), last_safe(b.today)), "."));
    const auto by = [](double factor) {
      return text(std::showpos, std::round(1000 * (factor - 1)) / 10 + 0.0, '%');
    };
    for (const depletion::Change& c : b.changes) {
      const auto area = std::find_if(a_->areas.begin(), a_->areas.end(),
                                     [&](const auto& other) { return other.season.name() == c.area; });
      page.answer(text("Why", in(c.area), ": fishing ", by(c.fishing), ", natural mortality ",
                       by(c.mortality), ", mean weight ", by(c.weight), ", what the new catch rates show ",
                       by(c.catch_rates), ". The effort to come ",
                       moved(show(c.effort_before), show(area->planned_effort)), "."));
    }
  }

  const depletion::Assessment* a_;
  const depletion::Season* clock_;
  std::string step_;
};

}  // namespace shoal::run::detail
