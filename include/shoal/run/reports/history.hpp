#pragma once

// What was learned from the seasons together.

#include <cmath>
#include <string>
#include <utility>

#include <shoal/run/reports/depletion.hpp>
#include <shoal/run/results/history.hpp>

namespace shoal::run::detail {

class HistoryWriter {
 public:
  HistoryWriter(const depletion::HistoryAssessment& h, const Value& result, Page& page)
      : h_(&h),
        seasons_(&result.at("seasons")),
        history_(&result.at("history")),
        page_(&page),
        shared_(&history_->at("posterior", "parameters")),
        unit_(is_weighed(h) ? "_t" : "_n") {
    bool rising = true;
    for (const depletion::SeasonAssessment& season : h.seasons) {
      x_.push_back(io::parse_number(season.name, io::DecimalMark::point).value_or(-infinity));
      rising = rising && x_.back() > (x_.size() > 1 ? x_[x_.size() - 2] : -infinity);
    }
    if (!rising) x_ = steps_from(1, count(x_));
  }

  void write() const {
    page_->heading(text("What ", h_->seasons.size(), " seasons show"));
    figures();
    season_table();
    shared_table();
    worth_table();
    if (const Value& f = history_->at("forecast"); !f.is_null())
      page_->note(text("The next season is expected to open with ", with_interval(f.at("biomass_t"), " t"),
                       ". Fished as past seasons were, it would leave ",
                       with_interval(f.at("escapement_t"), " t"), ", with a risk of ", percent(f.at("risk")),
                       "."));
  }

  /// After the season's own.
  void answer() const {
    if (const auto& alone = h_->season().total.alone; alone && alone->risk.has_value())
      page_->answer(text("This season alone would give ",
                         with_interval(interval_of(alone->escapement_t), " t"), ", and a risk of ",
                         percent(alone->risk.value()), "."));
    if (!page_->answers.empty()) page_->answers.front().insert(0, "Season " + h_->season().name + ". ");
  }

 private:
  template <class... Path>
  [[nodiscard]] Plot by_season(const std::string& title, const std::string& y_label,
                               const Path&... path) const {
    const auto part = [&](const char* name) { return values_of(*seasons_, path..., name); };
    Plot plot(title, "season", y_label);
    return draw_band(plot.time_axis(), x_, part("q025"), part("median"), part("q975"))
        .points(x_, part("median"), Plot::blue);
  }

  void figures() const {
    const bool weighed = unit_ == "_t";
    Plot left = by_season("Escapement by season", weighed ? "t" : "animals", "total", "posterior",
                          "escapement" + unit_);
    page_->figure(weighed ? with_limit(left, h_->season().plan.limit_t) : left);
    page_->figure(by_season("Recruitment by season", weighed ? "t" : "animals", "recruitment" + unit_));
    Plot q = by_season("Catchability by season", "q", "q");
    q.line(x_, values_of(*seasons_, "usual_q", "median"), Plot::green, "its level");
    if (shared_->has("survey_bias")) q.points(x_, values_of(*seasons_, "surveyed_q"), Plot::red, "survey");
    page_->figure(q);
    Values steps, factors;
    const std::string stem = "pulse_time_";
    for (const std::string& name : shared_->keys()) {
      if (name.rfind(stem, 0) != 0) continue;
      steps.push_back(std::stod(name.substr(stem.size())));
      factors.push_back(100 / (1 + 1 / (shared_->at(name, "median").number() *
                                        shared_->at("pulse_odds", "median").number())));
    }
    if (!steps.empty())
      page_->figure(
          Plot("When pulses come", "step of the season that a period begins with", "chance in a step (%)")
              .time_axis()
              .bars(steps, factors));
  }

  void season_table() const {
    const bool weighed = unit_ == "_t";
    Rows rows{
        {"Season", "Recruitment", "Escapement", "2.5%", "97.5%", weighed ? "Risk" : "", "q", "Survey's q"}};
    for (const Value& s : seasons_->items()) {
      const Value& total = s.at("total", "posterior");
      rows.push_back(
          row_of({s.at("name").text() + (s.at("trustworthy").is_true() ? "" : " (not trustworthy)"),
                  word(s.at("recruitment" + unit_, "median"))},
                 total.at("escapement" + unit_), {"median", "q025", "q975"}));
      rows.back().insert(rows.back().end(), {weighed ? percent(total.at("risk")) : "",
                                             word(s.at("q", "median")), word(s.at("surveyed_q"))});
    }
    page_->key_table(weighed ? "By season, in tonnes" : "By season, in animals", rows);
  }

  void shared_table() const {
    Rows rows{{"", "2.5%", "Median", "97.5%"}};
    for (const auto& [name, label] :
         {std::pair{"survey_bias", "the survey's q over the true q"},
          std::pair{"survey_season_sd", "its error of a season (log sd)"},
          std::pair{"survey_area_sd", "its error of an area (log sd)"},
          std::pair{"q_creep", "creep: q over that of the season before"},
          std::pair{"q_season_sd", "scatter of q between seasons (log sd)"},
          std::pair{"n_season_sd", "scatter of the starting stock (log sd)"},
          std::pair{"usual_M", "natural mortality"}, std::pair{"pulse_size", "usual pulse, over the stock"},
          std::pair{"usual_sign_weight", "odds that a pulse shows in mean weight"},
          std::pair{"usual_sign_female", "odds that it shows in the share of females"},
          std::pair{"usual_sign_mature", "odds that it shows in maturity"}})
      if (shared_->has(name)) rows.push_back(row_of({label}, shared_->at(name), {"q025", "median", "q975"}));
    page_->key_table("What the seasons share", rows);
  }

  void worth_table() const {
    if (h_->worth.empty()) return;
    const std::string step = step_name(h_->season().areas.front().season.source().unit);
    Rows rows{{"One more survey", "CV", "Upper end over lower", "Further safe " + step + 's'}};
    const auto tenths = [](double x) { return show(std::round(10 * x) / 10); };
    for (const depletion::SurveyWorth& w : h_->worth) {
      using When = depletion::SurveyWorth::When;
      const std::string when = w.when == When::before ? "before the season" : "today";
      rows.push_back(
          {w.when == When::never ? "none" : when + (w.as_usual ? ", as the past ones" : ", unbiased"),
           w.when == When::never ? "" : show(std::round(100 * w.cv) / 100), tenths(w.interval_ratio),
           tenths(w.safe_steps)});
    }
    page_->key_table(text("What a survey is worth, on average, looking ",
                          h_->season().closing->closings.size() - 1, ' ', step, "s ahead"),
                     rows);
  }

  const depletion::HistoryAssessment* h_;
  const Value *seasons_, *history_;
  Page* page_;
  const Value* shared_;
  std::string unit_;
  /// The seasons' names where they are numbers, and otherwise their places.
  Values x_;
};

inline void present(const depletion::HistoryAssessment& h, const Value& result, Page& page) {
  const HistoryWriter writer(h, result, page);
  present(h.season(), result, page, [&] {
    writer.write();
    page.heading("Season " + h.season().name);
  });
  writer.answer();
  present_plan(result.at("history", "plan"), " in all seasons", page);
}

}  // namespace shoal::run::detail
