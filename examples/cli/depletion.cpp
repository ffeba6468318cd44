// `shoal depletion`: each area, then their total and the closing advice.

#include <algorithm>

#include "depletion.hpp"

namespace shoal::cli {
namespace {

/// The areas together, at the last step of any.
class Totals {
 public:
  Totals(const DepletionSetup& setup, const std::vector<AreaFit>& fits, std::uint64_t seed)
      : setup_(&setup),
        fits_(&fits),
        seed_(seed),
        weighed_(std::all_of(setup.areas.begin(), setup.areas.end(),
                             [](const Area& area) { return area.season.has_weights(); })),
        sampled_(
            std::all_of(fits.begin(), fits.end(), [](const AreaFit& fit) { return fit.draws.has_value(); })),
        sum_(series()) {}

  void record(Job& job) const {
    Json total{{"time", setup_->areas[0].time(setup_->last)}, {"correlations", sum_.correlations()}};
    add(total, "escapement_n", [&](std::size_t a, const auto& fit) {
      return depletion::escapement_numbers(model(a), fit, ending(a));
    });
    if (weighed_) {
      const auto escapement = add(
          total, "escapement_t",
          [&](std::size_t a, const auto& fit) { return depletion::escapement(model(a), fit, ending(a)); },
          true);
      add(total, "immigration_t",
          [&](std::size_t a, const auto& fit) { return depletion::immigration(model(a), fit); });
      add(total, "later_pulses_t",
          [&](std::size_t a, const auto& fit) { return depletion::later_pulses(model(a), fit); });
      const auto arrived = add(total, "arrived_t", [&](std::size_t a, const auto& fit) {
        return detail::for_fit(fit, [&](const Vector<double>& values) -> double {
          return depletion::pulse_biomass(model(a), values).sum();
        });
      });
      double caught = 0;
      for (const Area& area : setup_->areas) caught += depletion::catch_tonnes(area.season);
      total["catch_t"] = caught;
      total["optimum"]["catch_rate"] = caught / total["optimum"]["arrived_t"].get<double>();
      if (escapement && arrived) {
        total["posterior"]["catch_rate"] =
            json_of(Sample(detail::to_std(caught / view(arrived->values()))).interval());
        total["posterior"]["risk"] = escapement->probability_below(setup_->limit_tonnes);
        job.figures["total"] = histogram_of(*escapement);
      }
    }
    job.result["total"] = total;
  }

  void advise(Job& job) const {
    if (!weighed_ || !sampled_ || setup_->plan_steps == 0) return;
    std::vector<Matrix<double>> projections;
    for (std::size_t a = 0; a < fits_->size(); ++a) projections.push_back(project(a));
    Matrix<double> total;
    for (Index t = 0; t <= setup_->plan_steps; ++t) {
      std::vector<Sample> parts;
      for (std::size_t a = 0; a < fits_->size(); ++a)
        parts.push_back((*fits_)[a].widened(Sample(detail::to_std(projections[a].row(t).transpose()))));
      const Sample sum = sum_(parts, seed_);
      total.conservativeResize(t + 1, sum.size());
      total.row(t) = view(sum.values());
    }
    const depletion::ClosingAdvice advice =
        depletion::closing_advice(total, setup_->last, setup_->limit_tonnes, setup_->acceptable_risk);
    const Area& any = setup_->areas.front();
    Json closing{{"step", step_name(any.season.source().unit)},
                 {"acceptable_risk", setup_->acceptable_risk},
                 {"assumed_effort", setup_->assumed_effort},
                 {"last_safe_time", advice.last_safe_time ? any.time(*advice.last_safe_time) : Json()}};
    for (const depletion::Closing& row : advice.closings)
      closing["closings"]
          .emplace_back(Json{{"time", any.time(row.time)}, {"risk", row.risk}})
          .update(json_of(row.escapement_tonnes));
    job.result["closing"] = closing;
    job.figures["clock"] = {{"unit", static_cast<int>(any.season.source().unit)}, {"last", setup_->last}};
  }

 private:
  [[nodiscard]] const DepletionModel& model(std::size_t a) const { return (*fits_)[a].posterior.model(); }
  [[nodiscard]] const mcmc::Draws& draws(std::size_t a) const { return *(*fits_)[a].draws; }

  [[nodiscard]] std::vector<depletion::BiomassSeries> series() const {
    std::vector<depletion::BiomassSeries> result;
    for (std::size_t a = 0; a < fits_->size(); ++a)
      result.push_back(
          {model(a).season().first(), weighed_ ? depletion::biomass(model(a), (*fits_)[a].optimum)
                                               : depletion::abundance(model(a), (*fits_)[a].optimum)});
    return result;
  }

  /// An area that closed early is carried to the end, growing as the area that stayed open did.
  [[nodiscard]] depletion::EscapementOptions ending(std::size_t a) const {
    const Area& area = setup_->areas[a];
    depletion::EscapementOptions options{setup_->subtract_last_catch, setup_->last};
    if (weighed_ && area.season.last() < setup_->last) {
      const auto open = std::find_if(setup_->areas.begin(), setup_->areas.end(),
                                     [&](const Area& other) { return other.season.last() == setup_->last; });
      options.mean_weight_kg =
          area.final_weight_kg.value_or(depletion::grown_weight_kg(area.season, open->season));
    }
    return options;
  }

  [[nodiscard]] Matrix<double> project(std::size_t a) const {
    const Area& area = setup_->areas[a];
    const Index idle = setup_->last - area.season.last();
    depletion::Plan plan{area.planned_effort,         {},       setup_->limit_tonnes, setup_->acceptable_risk,
                         setup_->subtract_last_catch, seed_ + a};
    for (auto& entry : plan.effort) entry.second.insert(entry.second.begin(), idle, 0);
    if (const auto weight = ending(a).mean_weight_kg)
      plan.mean_weight_kg.assign(idle + setup_->plan_steps, *weight);
    return depletion::project_escapement(model(a), draws(a), plan).bottomRows(setup_->plan_steps + 1);
  }

  template <class Quantity>
  // NOLINTNEXTLINE(modernize-use-nodiscard)
  std::optional<Sample> add(Json& total, const std::string& key, const Quantity& quantity,
                            bool widen = false) const {
    double optimum = 0;
    std::vector<Sample> parts;
    for (std::size_t a = 0; a < fits_->size(); ++a) {
      optimum += quantity(a, (*fits_)[a].optimum);
      if (sampled_)
        parts.push_back(widen ? (*fits_)[a].widened(quantity(a, draws(a))) : quantity(a, draws(a)));
    }
    total["optimum"][key] = optimum;
    if (!sampled_) return std::nullopt;
    Sample sum = sum_(parts, seed_);
    total["posterior"][key] = json_of(sum.interval());
    return sum;
  }

  const DepletionSetup* setup_;
  const std::vector<AreaFit>* fits_;
  std::uint64_t seed_;
  bool weighed_;
  bool sampled_;
  depletion::AreaSum sum_;
};

}  // namespace

void run_depletion(Job& job) {
  const Fitter fitter(job);
  const DepletionSetup setup = read_depletion_setup(job);
  job.config.finish();
  job.result = {{"method", setup.method}, {"limit_t", setup.limit_tonnes}};
  DrawTable table;
  std::vector<AreaFit> fits;
  for (const Area& area : setup.areas) {
    const std::string where = area.label.empty() ? "" : "area " + area.label + ": ";
    try {
      if (setup.method == "joint")
        fits.push_back(assess_area(area, setup, fitter, table, job));
      else if (setup.method == "sequential")
        assess_sequentially(area, setup, fitter, table, job);
      else
        assess_by_line(area, setup, job);
    } catch (const NotIdentifiable& error) {
      const std::string remedy = area.q_prior ? " that rules out zero. Look for missed pulses (--pulses "
                                                "auto), or give --q-prior-form lognormal"
                                              : " (--q-prior MEAN,SD)";
      const std::string problem = error.what();
      throw NotIdentifiable(
          where + problem + (problem.find(detail::abundance_advice) == std::string::npos ? "" : remedy),
          error.parameters());
    } catch (const InputError& error) {
      throw InputError(where + error.problem(), error.remedy(), error.place());
    }
  }
  std::move(table).attach_to(job);
  if (fits.empty()) return;
  const Totals totals(setup, fits, job.seed());
  if (fits.size() > 1) totals.record(job);
  if (job.trustworthy) totals.advise(job);
}

}  // namespace shoal::cli
