#pragma once

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <locale>
#include <ostream>
#include <sstream>
#include <string>
#include <vector>

#include <shoal/io/plot.hpp>
#include <shoal/io/write.hpp>
#include <shoal/mcmc/harness.hpp>

namespace shoal::io {

inline void write_trials_csv(std::ostream& out, const std::vector<mcmc::Trial>& trials) {
  out << "target,kernel,seed,seconds,evaluations,ess_bulk,ess_tail,ess_per_second,ess_per_evaluation,rhat,"
         "divergences,error,standardized_error,failure,converged,gradients,worth\n";
  for (const mcmc::Trial& t : trials) {
    out << csv_text(t.target) << ',' << csv_text(t.kernel) << ',' << std::to_string(t.seed);
    for (const double x :
         {t.seconds, static_cast<double>(t.evaluations), t.ess_bulk, t.ess_tail, t.ess_per_second(),
          t.ess_per_evaluation(), t.rhat, static_cast<double>(t.divergences)})
      out << ',' << (t.failure.empty() ? format_number(x) : "");
    for (const auto& x : {t.error, t.standardized_error}) out << ',' << (x ? format_number(*x) : "");
    out << ',' << csv_text(t.failure) << (t.converged ? ",1," : ",0,") << std::to_string(t.gradients) << ','
        << (t.worth ? format_number(*t.worth) : "") << '\n';
  }
}

/// The same as aligned text.
inline void write_trials_table(std::ostream& out, const std::vector<mcmc::Trial>& trials) {
  std::ostringstream table;
  table.imbue(std::locale::classic());
  table << "target              kernel          seed      ESS/s  ESS/eval   R-hat  diverged   error\n"
        << std::fixed;
  const auto cell = [&](int width, int digits, double x) {
    table << std::setw(width) << std::setprecision(digits) << x;
  };
  for (const mcmc::Trial& t : trials) {
    table << std::left << std::setw(20) << t.target + ' ' << std::setw(15) << t.kernel + ' ' << std::right
          << std::setw(5) << t.seed;
    if (t.failure.empty()) {
      cell(11, 0, t.ess_per_second());
      cell(10, 4, t.ess_per_evaluation());
      cell(8, 3, t.rhat);
      cell(10, 0, static_cast<double>(t.divergences));
      if (t.error) cell(8, 4, *t.error);
    }
    table << (t.failure.empty() ? "" : "  " + t.failure) << '\n';
  }
  out << table.str();
}

/// A line for each target and kernel: the median ESS per second, and the shares of seeds that converged, and
/// that converged but missed a known answer by over 4 Monte Carlo standard errors.
inline void write_scores_table(std::ostream& out, const std::vector<mcmc::Trial>& trials) {
  out << "target              kernel          seeds      ESS/s  converged  but wrong\n";
  const auto percent = [](double share) { return text(std::lround(100 * share), '%'); };
  for (const mcmc::Score& s : mcmc::scores(trials))
    out << text(std::left, std::setw(20), s.target + ' ', std::setw(15), s.kernel + ' ', std::right,
                std::setw(6), s.trials.size(), std::setw(11), std::lround(s.ess_per_second()), std::setw(11),
                percent(s.converged()), std::setw(11),
                s.converged_but_wrong() ? percent(*s.converged_but_wrong()) : "", '\n');
}

inline constexpr const char* about_trial_plots =
    "Each point is one seed. Rings mark runs that did not converge.";

/// For each target, the speed of every run against its efficiency and its error.
inline std::vector<Plot> trial_plots(const std::vector<mcmc::Trial>& trials) {
  const std::vector<mcmc::Score> scores = mcmc::scores(trials);
  std::vector<std::string> targets;
  std::vector<std::string> kernels;
  const auto place = [](std::vector<std::string>& names, const std::string& name) {
    if (std::count(names.begin(), names.end(), name) == 0) names.push_back(name);
    return static_cast<int>(std::find(names.begin(), names.end(), name) - names.begin());
  };
  for (const mcmc::Score& score : scores) place(targets, score.target);
  const auto figure = [&](const std::string& target, const char* what, const char* label,
                          const auto& height) {
    Plot plot(target + ": " + what, "log10 of ESS per second", label);
    Plot::Values failed_x;
    Plot::Values failed_y;
    for (const mcmc::Score& score : scores) {
      if (score.target != target) continue;
      Plot::Values x;
      Plot::Values y;
      for (const mcmc::Trial& trial : score.trials) {
        x.push_back(std::log10(trial.ess_per_second()));
        y.push_back(height(trial));
        failed_x.push_back(x.back());
        failed_y.push_back(trial.converged ? infinity : y.back());
      }
      const int color = place(kernels, score.kernel);
      plot.points(x, y, color == 8 ? Plot::gray : color, score.kernel);
    }
    return plot.rings(failed_x, failed_y).free_y();
  };
  std::vector<Plot> plots;
  for (const std::string& target : targets) {
    plots.push_back(figure(target, "efficiency", "log10 of ESS per evaluation",
                           [](const mcmc::Trial& t) { return std::log10(t.ess_per_evaluation()); }));
    const auto known = [&](const mcmc::Score& s) { return s.target == target && s.converged_but_wrong(); };
    if (std::any_of(scores.begin(), scores.end(), known))
      plots.push_back(figure(target, "error", "largest miss in MCSE, up to 20", [](const mcmc::Trial& t) {
                        return std::min(20.0, t.standardized_error.value_or(0));
                      }).horizontal(4, Plot::red));
  }
  return plots;
}

/// One page of HTML with that table and those plots. Each figure is an SVG that stands alone.
inline void write_trials_page(std::ostream& out, const std::vector<mcmc::Trial>& trials) {
  std::ostringstream table;
  write_scores_table(table, trials);
  out << "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'><title>Kernels compared</title><style>"
         "body{font:15px system-ui,sans-serif;max-width:1000px;margin:2em auto}"
         "figure{display:inline-block;width:49%;margin:.5em 0}</style></head>\n<body><h1>Kernels "
         "compared</h1><pre>";
  std::istringstream lines(table.str());
  for (std::string line; std::getline(lines, line);) out << escape(line) << '\n';
  out << "</pre><p>" << about_trial_plots << "</p>\n";
  for (const Plot& plot : trial_plots(trials))
    out << "<figure><figcaption>" << escape(plot.title()) << "</figcaption>" << plot.svg() << "</figure>\n";
  out << "</body></html>\n";
}

}  // namespace shoal::io
