#pragma once

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/scratch.hpp>
#include <shoal/depletion/policies.hpp>

namespace shoal::depletion::detail {

/// A series of catches, with the fishing of each gear that adds to it.
class CatchSeries {
 public:
  CatchSeries() = default;

  /// The total of `gears`, in the steps with effort and, unless `with_zeros`, catch.
  CatchSeries(const Season& season, const std::vector<Index>& gears, std::string name, bool with_zeros)
      : data_{std::move(name)} {
    std::vector<double> catches;
    for (Index t = 0; t < season.steps(); ++t) {
      double caught = 0;
      double effort = 0;
      for (const Index gear : gears) {
        caught += season.catch_by_gear()(t, gear);
        effort += season.effort()(t, gear);
      }
      if (effort > 0 && (with_zeros || caught > 0)) {
        data_.steps.push_back(t);
        catches.push_back(caught);
      } else if (effort > 0) {
        ++zeros_left_out_;
      }
    }
    data_.catch_numbers = tabulate(count(catches), [&](Index i) { return catches[i]; });
    data_.log_catch =
        tabulate(count(catches), [&](Index i) { return catches[i] > 0 ? std::log(catches[i]) : 0; });

    for (const Index gear : gears) {
      Part part{{gear}};
      for (Index row = 0; row < data_.size(); ++row) {
        if (season.effort()(data_.steps[row], gear) == 0) continue;
        part.rows.push_back(row);
        part.fishing.steps.push_back(data_.steps[row]);
      }
      part.fishing.effort =
          tabulate(count(part.rows), [&](Index i) { return season.effort()(part.fishing.steps[i], gear); });
      if (!part.rows.empty()) parts_.push_back(std::move(part));
    }
    dense_ = parts_.size() == 1 && data_.size() == season.steps();
  }

  [[nodiscard]] const Observations& data() const { return data_; }
  [[nodiscard]] Index zeros_left_out() const { return zeros_left_out_; }

  /// One expected catch per observation.
  template <class Catchability, class Scalar>
  void predict(const Catchability& catchability, const View<Scalar>& theta, const View<Scalar>& abundance,
               const Scalar& half, Span<Scalar> expected) const {
    if (dense_) {
      catchability.expected_catch(theta, parts_[0].fishing, abundance, expected);
    } else {
      expected.setZero();
      for (const Part& part : parts_) {
        const Index n = count(part.rows);
        Scratch<Scalar> present(n);
        Scratch<Scalar> caught(n);
        for (Index i = 0; i < n; ++i) present[i] = abundance[part.fishing.steps[i]];
        catchability.expected_catch(theta, part.fishing, present.view(), caught.span());
        for (Index i = 0; i < n; ++i) expected[part.rows[i]] += caught[i];
      }
    }
    expected *= half;
  }

  /// From the gradient by the catches before the factor `half`; adds to `d_theta` and `d_abundance`.
  template <class Catchability>
  void adjoint(const Catchability& catchability, View<double> theta, View<double> abundance,
               View<double> d_catch, Span<double> d_theta, Span<double> d_abundance) const {
    for (const Part& part : parts_) {
      const Index n = count(part.rows);
      Scratch<double> d_present(n);
      if (dense_) {
        catchability.adjoint(theta, part.fishing, abundance, d_catch, d_theta, d_present.span());
        d_abundance += d_present.view();
        return;
      }
      Scratch<double> present(n);
      Scratch<double> d_caught(n);
      for (Index i = 0; i < n; ++i) present[i] = abundance[part.fishing.steps[i]];
      for (Index i = 0; i < n; ++i) d_caught[i] = d_catch[part.rows[i]];
      catchability.adjoint(theta, part.fishing, present.view(), d_caught.view(), d_theta, d_present.span());
      for (Index i = 0; i < n; ++i) d_abundance[part.fishing.steps[i]] += d_present[i];
    }
  }

 private:
  struct Part {
    Fishing fishing;
    std::vector<Index> rows{};
  };

  Observations data_;
  std::vector<Part> parts_;
  Index zeros_left_out_ = 0;
  /// One gear, observed in every step: nothing to gather or scatter.
  bool dense_ = false;
};

}  // namespace shoal::depletion::detail
