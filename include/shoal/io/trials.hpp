#pragma once

#include <cmath>
#include <iomanip>
#include <locale>
#include <ostream>
#include <sstream>
#include <string>
#include <vector>

#include <shoal/io/write.hpp>
#include <shoal/mcmc/harness.hpp>

namespace shoal::io {

inline void write_trials_csv(std::ostream& out, const std::vector<mcmc::Trial>& trials) {
  out << "target,kernel,seed,seconds,evaluations,ess_bulk,ess_tail,ess_per_second,ess_per_evaluation,rhat,"
         "divergences,error,standardized_error,failure\n";
  for (const mcmc::Trial& t : trials) {
    out << csv_text(t.target) << ',' << csv_text(t.kernel) << ',' << std::to_string(t.seed);
    for (const double x :
         {t.seconds, static_cast<double>(t.evaluations), t.ess_bulk, t.ess_tail, t.ess_per_second(),
          t.ess_per_evaluation(), t.rhat, static_cast<double>(t.divergences)})
      out << ',' << (t.failure.empty() ? format_number(x) : "");
    for (const auto& x : {t.error, t.standardized_error}) out << ',' << (x ? format_number(*x) : "");
    out << ',' << csv_text(t.failure) << '\n';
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

}  // namespace shoal::io
