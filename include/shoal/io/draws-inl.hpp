#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include <shoal/inference/fit.hpp>
#include <shoal/io/columns.hpp>
#include <shoal/io/draws.hpp>
#include <shoal/io/write.hpp>

namespace shoal::io {

SHOAL_INLINE void write_samples(std::ostream& out, const std::vector<NamedSample>& columns) {
  Index rows = columns.empty() ? 0 : columns.front().sample.size();
  for (const NamedSample& column : columns) rows = std::min(rows, column.sample.size());
  std::vector<std::string> names;
  Matrix<double> values(rows, detail::count(columns));
  for (const auto& [name, sample] : columns) {
    for (Index i = 0; i < rows; ++i) values(i, detail::count(names)) = sample[i * sample.size() / rows];
    names.push_back(name);
  }
  write_draws(out, names, values, columns.empty() ? 1 : columns.front().sample.chains());
}

SHOAL_INLINE mcmc::Draws to_draws(const Table& table, const std::vector<std::string>& names) {
  const Labels labels = Labels::or_else(table, ".chain", "1");
  std::vector<std::vector<std::size_t>> chains(labels.levels.size());
  for (std::size_t row = 0; row < table.rows(); ++row) chains[labels.codes[row]].push_back(row);

  mcmc::Draws draws;
  draws.names = names;
  draws.values.resize(static_cast<Index>(table.rows()), detail::count(names));
  // Chains of unequal length cannot be compared draw for draw, and are taken as one.
  const auto whole = [&](const auto& rows) { return rows.size() == chains.front().size(); };
  draws.chains = std::all_of(chains.begin(), chains.end(), whole) ? detail::count(chains) : 1;
  for (Index j = 0; j < draws.values.cols(); ++j) {
    const Numbers numbers(table, names[j]);
    Index i = 0;
    for (const auto& rows : chains)
      for (const std::size_t row : rows) draws.values(i++, j) = numbers[row];
  }
  return draws;
}

SHOAL_INLINE mcmc::Draws to_checked_draws(const Table& table, const std::vector<std::string>& names,
                                          bool vouched_for) {
  mcmc::Draws draws = to_draws(table, names);
  // Rows that are not from chains, such as a bootstrap or one estimate, have no convergence to check.
  if (!vouched_for && table.find(".chain")) {
    const inference::Verdict verdict = inference::check_chains(draws, mcmc::Rule::stored);
    if (!verdict.trustworthy)
      throw FitError(table.file() + " must not be used for advice: " + verdict.reasons.front().message);
  }
  return draws;
}

SHOAL_INLINE std::vector<management::Status> to_status(const Table& table, bool vouched_for,
                                                       bool after_intermediate) {
  if (table.find("biomass") && !table.find(".chain")) {
    const Matrix<double> rows = to_draws(table, {"biomass", "bmsy", "msy", "catch_at_fmsy"}).values;
    return detail::tabulate<std::vector<management::Status>>(rows.rows(), [&](Index i) {
      return management::Status{rows(i, 0), rows(i, 1), rows(i, 2), rows(i, 3)};
    });
  }
  const bool later = after_intermediate && table.find("advice_b_over_bmsy");
  std::vector<std::string> names{"next_biomass", "bmsy", "msy"};
  if (later) names = {"advice_b_over_bmsy", "bmsy", "msy", "catch_at_fmsy"};
  if (table.find("ssb_t")) names = {"next_ssb_t", "ssb_msy_t", "msy_t", "catch_at_fmsy_t"};
  if (table.find("ssb_f40_t")) names = {"next_ssb_t", "ssb_f40_t", "yield_f40_t", "catch_at_f40_t"};
  const Matrix<double> values = to_checked_draws(table, names, vouched_for).values;
  return detail::tabulate<std::vector<management::Status>>(values.rows(), [&](Index i) {
    return management::Status{values(i, 0) * (later ? values(i, 1) : 1), values(i, 1), values(i, 2),
                              values.cols() > 3 ? std::optional(values(i, 3)) : std::nullopt};
  });
}

}  // namespace shoal::io
