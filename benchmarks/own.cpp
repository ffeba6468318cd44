// The worked examples of docs/writing.md, on any data. peers/compare.R runs TMB and Stan beside them.

#include <shoal/custom.hpp>
#include <shoal/run/custom.hpp>

#include "bench.hpp"
#include "models/counts.hpp"
#include "models/delay_difference.hpp"
#include "models/delury.hpp"

namespace shoal::bench {
namespace {

custom::Model own_model(const std::string& name, const io::Table& table) {
  if (name == "delury") return DeLury(table);
  const std::vector<double> years = io::Numbers(table, "year").all();
  if (name == "counts")
    return Counts{years, io::Numbers(table, "count").all(), static_cast<int>(years.front()),
                  static_cast<int>(years.back())};
  management::Evidence past;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    past.catches[static_cast<int>(years[row])] = io::Numbers(table, "catch")[row];
    past.cpue[static_cast<int>(years[row])] = io::Numbers(table, 2)[row];
  }
  return DelayDifference{past};
}

}  // namespace

void own_models(const Arguments& arguments) {
  const std::string name = arguments.text("model", "counts");
  const custom::Model model = own_model(
      name, io::Table::read(arguments.text(
                "csv", example(name == "delay_difference" ? "skates.csv" : name + "_simulated.csv"))));
  custom::Settings settings;
  settings.threads = 1;
  settings.draws = 0;
  custom::Result result;
  report("optimum_seconds", seconds([&] { result = custom::fit(model, settings); }, 3));
  report("optimum_peak_memory_mb", peak_memory_mb());
  settings.draws.reset();
  settings.sampler = arguments.text("sampler");
  for (int seed = 1; seed <= arguments.whole("seeds", 1); ++seed) {
    settings.seed = seed;
    const double whole = seconds([&] { result = custom::fit(model, settings); }, 1);
    result.verdict.require();
    report(detail::text("ess_per_second_", seed), result.draws->min_ess_bulk() / result.sampling_s);
    report(detail::text("whole_seconds_", seed), whole);
    report(detail::text("draws_by_", result.sampler, '_', seed), static_cast<double>(result.draws->size()));
  }
  if (!arguments.text("out").empty()) run::document_of(result).write(arguments.text("out"));
}

}  // namespace shoal::bench
