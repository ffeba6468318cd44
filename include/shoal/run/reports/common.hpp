#pragma once

// The parts that reports share. Their words and tables are made from the result, so the two cannot disagree.

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <string>
#include <utility>
#include <vector>

#include <shoal/run/document.hpp>

namespace shoal::run::detail {

using io::Plot;
using io::show;
using Values = Plot::Values;

/// The numbers of a list, or those down a path in each of its objects. Null is a gap.
template <class... Path>
Values values_of(const Value& list, const Path&... path) {
  Values values;
  for (const Value& item : list.items()) {
    if constexpr (sizeof...(Path) == 0)
      values.push_back(item.number());
    else
      values.push_back(item.at(path...).number());
  }
  return values;
}

inline Values times(double factor, Values values) {
  for (double& value : values) value *= factor;
  return values;
}

/// With a line at the time of each suspect that is not confirmed, if its series begins with one of these
/// words.
SHOAL_COLD inline Plot marked(Plot plot, const Suspects& suspects, const std::string& series) {
  Values x;
  for (const Suspect& s : suspects)
    for (const std::string& word : words_of(series))
      if (!s.confirmed && !s.when.empty() && s.series.rfind(word, 0) == 0)
        x.push_back(static_cast<double>(s.time));
  return x.empty() ? plot : plot.vertical(x, Plot::orange, "suspect");
}

SHOAL_COLD inline std::string word(const Value& value) {
  if (value.kind() == Value::Kind::number) return show(value.number());
  return value.is_null() || value.kind() == Value::Kind::text ? value.text() : to_json(value, false);
}

SHOAL_COLD inline std::string percent(const Value& value) {
  const double share = value.number();
  return share > 0 && share < 0.001 ? "<0.1%" : show(std::round(1000 * share) / 10) + "%";
}

/// A row of these members of an object, after `first`.
SHOAL_COLD inline std::vector<std::string> row_of(std::vector<std::string> first, const Value& object,
                                                  std::initializer_list<const char*> keys) {
  for (const char* name : keys) first.push_back(word(object.at(name)));
  return first;
}

/// "20,704 t (95% interval 11,675 to 49,481)".
inline std::string with_interval(const Value& summary, const std::string& unit = {}) {
  return text(word(summary.at("median")), unit, " (95% interval ", word(summary.at("q025")), " to ",
              word(summary.at("q975")), ")");
}

/// A parameter or a key as people would say it: "q_SED" is "catchability, SED".
inline std::string plain_name(const std::string& name) {
  static const std::vector<std::pair<std::string, std::string>> stems{
      {"initial_n", "animals at the start"},
      {"final_n", "animals at the end"},
      {"spell_sd", "size of spells (log sd)"},
      {"spell_length", "length of spells (steps)"},
      {"shared_error", "error not averaged out by effort"},
      {"sigma", "error (log sd)"},
      {"sign", "odds that a pulse shows"},
      {"f_over_fmsy", "F/FMSY"},
      {"b_over_bmsy", "B/BMSY"},
      {"pulse_size", "pulse size"},
      {"departure_size", "departure size"},
      {"pulse", "animals in pulse"},
      {"departure", "animals in departure"},
      {"q", "catchability"},
      {"M", "natural mortality"},
      {"alpha", "effort exponent"},
      {"beta", "abundance exponent"},
      {"a50", "age at 50% selection"},
      {"width", "selection width"},
      {"peak", "age at peak selection"},
      {"left", "width below the peak"},
      {"right", "width above the peak"}};
  for (const auto& [stem, label] : stems) {
    if (name == stem || name == stem + "_all") return label;
    if (name.rfind(stem + "_", 0) == 0)
      return label + (stem == "pulse" || stem == "departure" ? " " : ", ") + name.substr(stem.size() + 1);
  }
  std::string words = name;
  std::replace(words.begin(), words.end(), '_', ' ');
  return words;
}

/// Of a list of objects, with a column for each of their keys.
SHOAL_COLD inline Rows rows_of(const Value& list) {
  Rows rows(1);
  for (std::string name : list.front().keys()) {
    std::replace(name.begin(), name.end(), '_', ' ');
    rows[0].push_back(name);
  }
  for (const Value& item : list.items()) {
    rows.emplace_back();
    for (const std::string& name : list.front().keys()) rows.back().push_back(word(item.at(name)));
  }
  return rows;
}

/// Evenly, from the least of these to the greatest.
inline Values spread_over(const Values& seen) {
  const auto ends = std::minmax_element(seen.begin(), seen.end());
  return tabulate<Values>(
      51, [&](Index i) { return *ends.first + (*ends.second - *ends.first) * static_cast<double>(i) / 50; });
}

/// A table with a row for each quantity that a fit has.
class Estimates {
 public:
  explicit Estimates(const Value& fit) : Estimates(fit.at("optimum"), fit.at("posterior")) {}
  /// Either may be null. Both must outlive this.
  Estimates(const Value& optimum, const Value& posterior) : optimum_(&optimum), posterior_(&posterior) {
    if (!optimum_->is_null()) rows[0].emplace_back("Optimum");
    if (!posterior_->is_null()) rows[0].insert(rows[0].end(), {"2.5%", "Median", "97.5%"});
  }

  /// Each is a key and its label.
  Estimates& add(std::initializer_list<std::pair<const char*, std::string>> names) {
    for (const auto& [name, label] : names) add(label, optimum_->at(name), posterior_->at(name));
    return *this;
  }
  Estimates& add(const char* group, const std::string& name, const std::string& label) {
    add(label, optimum_->at(group, name), posterior_->at(group, name));
    return *this;
  }
  /// But for those that there is one of for each year, and those that begin with `skipped`.
  Estimates& add_all(const char* group, const std::string& prefix = {}, const std::string& skipped = {}) {
    for (const std::string& name : (posterior_->is_null() ? optimum_ : posterior_)->at(group).keys())
      if (name.rfind("deviation_", 0) != 0 && name.rfind("harvest_", 0) != 0 &&
          (skipped.empty() || name.rfind(skipped, 0) != 0))
        add(group, name, prefix.empty() ? plain_name(name) : prefix + name);
    return *this;
  }

  Rows rows{{""}};

 private:
  SHOAL_COLD void add(const std::string& label, const Value& best, const Value& summary) {
    if (best.is_null() && summary.is_null()) return;
    rows.push_back({label});
    if (!optimum_->is_null()) rows.back().push_back(word(best));
    if (!posterior_->is_null()) rows.back() = row_of(rows.back(), summary, {"q025", "median", "q975"});
  }

  const Value* optimum_;
  const Value* posterior_;
};

inline Plot& draw_band(Plot& plot, const Values& x, const Values& lower, const Values& median,
                       const Values& upper) {
  return plot.band(x, lower, upper, Plot::blue, "95% interval").line(x, median, Plot::blue, "median");
}

/// The optimum of a series, over its median and band if it was sampled.
SHOAL_COLD inline Plot series_plot(Plot plot, const Values& x, const Value& series) {
  if (series.has("median"))
    draw_band(plot, x, values_of(series.at("q025")), values_of(series.at("median")),
              values_of(series.at("q975")));
  if (!series.at("optimum").is_null())
    plot.line(x, values_of(series.at("optimum")), series.has("median") ? Plot::green : Plot::blue, "optimum");
  return plot;
}

inline Plot over_years(const std::string& title, const std::string& y_label,
                       const std::string& time = "year") {
  return Plot(title, time, y_label).time_axis();
}

inline std::string thousandths(const Value& value) {
  return value.is_number() ? text(std::fixed, std::setprecision(3), value.number()) : "";
}

/// The traces of the first parameter and the one named, and the table of R-hat and ESS.
inline void present_chains(const Value& posterior, const mcmc::Draws& draws, const std::string& second,
                           Page& page) {
  std::vector<std::string> names{draws.names.front()};
  if (second != names[0]) names.push_back(second);
  for (const std::string& name : names) {
    Plot plot("Trace of " + plain_name(name), "draw", plain_name(name));
    const Sample sample = draws[name];
    for (int c = 0; c < std::min<Index>(draws.chains, 6); ++c) {
      Values x;
      Values y;
      for (Index i = 0; i < draws.per_chain(); i += 1 + draws.per_chain() / 300) {
        x.push_back(static_cast<double>(i + 1));
        y.push_back(sample[c * draws.per_chain() + i]);
      }
      plot.points(x, y, c);
    }
    page.figure(plot.free_y());
  }
  Rows rows{{"Parameter", "R-hat", "Gelman-Rubin", "Bulk ESS", "Tail ESS"}};
  for (const std::string& name : posterior.at("parameters").keys())
    if (const Value& s = posterior.at("parameters", name); rows.size() <= 20)
      rows.push_back(row_of({plain_name(name), thousandths(s.at("rhat")), thousandths(s.at("gelman_rubin"))},
                            s, {"ess_bulk", "ess_tail"}));
  const Value& sampler = posterior.at("sampler");
  page.table(text(draws.converged ? "Converged: " : "NOT converged: ", draws.chains, " chains of ",
                  show(sampler.at("draws").number()), " draws (", word(sampler.at("name")),
                  "); largest R-hat ", thousandths(sampler.at("max_rhat"))),
             rows);
}

/// What was fitted, under which priors, and by which kernels.
inline void present_plan(const Value& plan, const std::string& of, Page& page) {
  const auto source = [](const Value& entry) -> std::string {
    const std::string& name = entry.at("source").text();
    return name == "data" || name == "survey" ? "from the " + name : name;
  };
  page.heading("What was fitted" + of);
  Rows rows{{"Choice", "Value", "Source"}};
  for (const std::string& name : plan.keys())
    if (plan.at(name).has("source"))
      rows.push_back({plain_name(name), word(plan.at(name, "value")), source(plan.at(name))});
  page.table("The model", rows);
  rows = {{"On", "Prior", "Source", "Felt by the optimum"}};
  for (const Value& prior : plan.at("priors").items()) {
    const Value& form = prior.at("distribution");
    std::vector<std::string> words;
    for (const std::string& name : form.keys())
      if (word(form.at(name)) != "other")
        words.push_back((name == "form" ? "" : plain_name(name) + ' ') + word(form.at(name)));
    if (!prior.at("note").text().empty()) words.push_back(prior.at("note").text());
    rows.push_back({plain_name(prior.at("on").text()), join(words), source(prior),
                    prior.at("in_optimum").is_true() ? "yes" : "no"});
  }
  if (rows.size() > 1) page.table("Priors in force", rows);
  rows = {{"Kernel", "Draws", "Divergences", "Largest R-hat", "Ending"}};
  for (const Value& run : plan.at("kernels").items())
    rows.push_back({word(run.at("sampler")), show(run.at("draws").number()), word(run.at("divergences")),
                    thousandths(run.at("max_rhat")), word(run.at("ending"))});
  if (rows.size() > 1) page.table("Kernels tried", rows);
}

}  // namespace shoal::run::detail
