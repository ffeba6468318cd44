#pragma once

#include <map>
#include <vector>

#include <shoal/custom/scope.hpp>
#include <shoal/io/columns.hpp>

/// Closed seasons, whose catchabilities and escapements each come from one distribution.
struct DeLury {
  struct Season {
    std::vector<double> catches, effort;
  };
  std::map<int, Season> seasons;

  explicit DeLury(const shoal::io::Table& table) {
    const shoal::io::Numbers name(table, "season"), catches(table, "catch_n"), effort(table, "effort");
    for (std::size_t row = 0; row < table.rows(); ++row) {
      seasons[name.whole(row)].catches.push_back(catches[row]);
      seasons[name.whole(row)].effort.push_back(effort[row]);
    }
  }

  void operator()(shoal::custom::Scope& m) const {
    using namespace shoal;
    const auto usual_q = m.positive("usual_q", Lognormal{1e-3, 1});
    const auto q_sd = m.positive("q_sd", HalfNormal{0.5});
    const auto usual_escapement = m.positive("usual_escapement", Lognormal{1e4, 2});
    const auto escapement_sd = m.positive("escapement_sd", HalfNormal{1});
    const auto size = m.positive("size", Lognormal{20, 1.5});
    for (const auto& [year, season] : seasons) {
      const auto q = m.random({"q", year}, lognormal(usual_q, q_sd));
      // Counted from the end, the stock can always supply its catches.
      auto numbers = m.random({"escapement", year}, lognormal(usual_escapement, escapement_sd)) +
                     custom::Reals(season.catches).sum();
      m.report({"first_numbers", year}, numbers);
      for (std::size_t t = 0; t < season.catches.size(); ++t) {
        m.observe({"catch", year}, season.catches[t],
                  negative_binomial(q * season.effort[t] * numbers, size));
        numbers -= season.catches[t];
      }
    }
  }
};
