#pragma once

// The parts of an assessment as R's lists, data frames and arrays.

#include <algorithm>
#include <functional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <shoal/inference/estimate.hpp>
#include <shoal/inference/projection.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/management/advice.hpp>

#define RCPP_NO_MODULES
#include <Rcpp.h>

namespace shoal::r {

template <class Rows, class Field>
SEXP column(const Rows& rows, const Field& field) {
  std::vector<std::decay_t<std::invoke_result_t<Field, decltype(rows.front())>>> values;
  for (const auto& row : rows) values.push_back(std::invoke(field, row));
  return Rcpp::wrap(values);
}

inline Rcpp::DataFrame with_intervals(Rcpp::List columns, const std::vector<Interval>& intervals) {
  if (intervals.empty()) return columns;
  for (const auto& [name, field] :
       {std::pair{"q025", &Interval::q025}, std::pair{"median", &Interval::median},
        std::pair{"q975", &Interval::q975}})
    columns.push_back(Rcpp::NumericVector(column(intervals, field)), name);
  return columns;
}

/// Each column is protected before the next is made.
class Frame {
 public:
  template <class Rows, class Field>
  Frame& add(const char* name, const Rows& rows, const Field& field) {
    columns_.push_back(Rcpp::RObject(column(rows, field)), name);
    return *this;
  }
  [[nodiscard]] Rcpp::DataFrame done() const { return columns_; }

 private:
  Rcpp::List columns_;
};

inline Rcpp::DataFrame frame_of(const Warnings& list) {
  return Frame().add("code", list, &Warning::code).add("message", list, &Warning::message).done();
}

inline Rcpp::DataFrame frame_of(const std::vector<management::Status>& list) {
  using management::Status;
  return Frame()
      .add("biomass", list, &Status::biomass)
      .add("bmsy", list, &Status::bmsy)
      .add("msy", list, &Status::msy)
      .add("catch_at_fmsy", list, &Status::fished_at_fmsy)
      .done();
}

inline std::vector<management::Status> statuses_of(const Rcpp::List& frame) {
  const Rcpp::NumericVector biomass = frame["biomass"];
  const Rcpp::NumericVector bmsy = frame["bmsy"];
  const Rcpp::NumericVector msy = frame["msy"];
  const Rcpp::NumericVector caught = frame["catch_at_fmsy"];
  std::vector<management::Status> list;
  for (R_xlen_t i = 0; i < biomass.size(); ++i)
    list.push_back({biomass.at(i), bmsy.at(i), msy.at(i), caught.at(i)});
  return list;
}

/// What every assessment has.
class Result {
 public:
  explicit Result(std::string data) : data_(std::move(data)) {}

  void add(const std::string& name, const inference::Estimate& estimate) {
    const auto same = [&](const Row& row) { return row.first == name; };
    if (estimate.has_value() && std::none_of(rows_.begin(), rows_.end(), same))
      rows_.emplace_back(name, estimate);
  }

  /// Its parameters. Where it has draws, they may be of another model than its optimum.
  void add(const std::string& prefix, const inference::Fit& fit) {
    if (!fit.draws && !fit.optimum) return;
    const std::vector<std::string>& names = fit.draws ? fit.draws->names : fit.optimum->names;
    for (std::size_t j = 0; j < names.size(); ++j) {
      inference::Estimate estimate;
      if (fit.optimum && fit.optimum->names == names) estimate.optimum = (*fit.optimum)[names[j]];
      if (fit.draws) estimate = {estimate.optimum, fit.draws->summaries[j], (*fit.draws)[names[j]]};
      add(prefix + names[j], estimate);
    }
  }

  void add(const std::string& name, const Rcpp::RObject& times, const inference::SeriesEstimate& series) {
    Rcpp::List columns = Rcpp::List::create(Rcpp::_["time"] = times);
    if (series.optimum.size() > 0)
      columns.push_back(
          Rcpp::NumericVector(series.optimum.data(), series.optimum.data() + series.optimum.size()),
          "optimum");
    if (columns.size() > 1 || !series.posterior.empty())
      series_.push_back(with_intervals(columns, series.posterior), name);
  }

  void add(const std::vector<inference::Projection>& table, const std::vector<Check>& checks) {
    more["checks"] = Frame()
                         .add("name", checks, &Check::name)
                         .add("value", checks, &Check::value)
                         .add("passed", checks, &Check::passed)
                         .done();
    using Cell = std::pair<double, inference::ProjectedYear>;
    std::vector<Cell> cells;
    for (const inference::Projection& row : table)
      for (const inference::ProjectedYear& year : row.years) cells.emplace_back(row.tac, year);
    if (cells.empty()) return;
    more["decision_table"] =
        Frame()
            .add("tac", cells, &Cell::first)
            .add("year", cells, [](const Cell& c) { return c.second.year; })
            .add("b_over_bmsy", cells, [](const Cell& c) { return c.second.b_over_bmsy.median; })
            .add("green", cells, [](const Cell& c) { return c.second.kobe.green; })
            .add("collapsed", cells, [](const Cell& c) { return c.second.collapsed; })
            .done();
  }

  Rcpp::List finish(const inference::Findings& findings) {
    Frame estimates;
    estimates.add("quantity", rows_, &Row::first).add("optimum", rows_, [](const Row& row) {
      return row.second.optimum.has_value() ? row.second.optimum.value() : NA_REAL;
    });
    using mcmc::Summary;
    const std::vector<std::pair<const char*, double Summary::*>> fields{
        {"q025", &Summary::q025}, {"median", &Summary::median},     {"q975", &Summary::q975},
        {"rhat", &Summary::rhat}, {"ess_bulk", &Summary::ess_bulk}, {"ess_tail", &Summary::ess_tail}};
    for (const auto& field : fields)
      estimates.add(field.first, rows_, [&](const Row& row) {
        return row.second.posterior ? *row.second.posterior.*field.second : NA_REAL;
      });
    more["data"] = data_;
    more["trustworthy"] = findings.verdict.trustworthy;
    more["reasons"] = frame_of(findings.verdict.reasons);
    more["warnings"] = frame_of(findings.warnings);
    more["estimates"] = estimates.done();
    more["series"] = series_;
    add_draws();
    return more;
  }

  Rcpp::List more;

 private:
  using Row = std::pair<std::string, inference::Estimate>;

  /// Iterations by chains by variables. Longer samples are thinned evenly to the shortest.
  void add_draws() {
    std::vector<const Row*> drawn;
    for (const Row& row : rows_)
      if (row.second.draws) drawn.push_back(&row);
    if (drawn.empty()) return;
    Index size = drawn.front()->second.draws->size();
    Index chains = 1;
    for (const Row* row : drawn) {
      size = std::min(size, row->second.draws->size());
      chains = std::max(chains, row->second.draws->chains());
    }
    size -= size % chains;
    Rcpp::NumericVector values(Rcpp::Dimension(size / chains, chains, drawn.size()));
    R_xlen_t place = 0;
    for (const Row* row : drawn)
      for (Index i = 0; i < size; ++i)
        values[place++] = (*row->second.draws)[i * row->second.draws->size() / size];
    const Rcpp::CharacterVector names(column(drawn, &Row::first));
    values.attr("dimnames") = Rcpp::List::create(Rcpp::_["iteration"] = R_NilValue,
                                                 Rcpp::_["chain"] = R_NilValue, Rcpp::_["variable"] = names);
    more["draws"] = values;
  }

  std::string data_;
  std::vector<Row> rows_;
  Rcpp::List series_;
};

}  // namespace shoal::r
