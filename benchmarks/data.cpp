#include <fstream>
#include <unistd.h>

#include <shoal/depletion/screening.hpp>
#include <shoal/indices/standardize.hpp>
#include <shoal/io/season.hpp>
#include <shoal/io/write.hpp>

#include "bench.hpp"
#include "simulated.hpp"

namespace shoal::bench {

void reader(const Arguments& arguments) {
  const auto path = std::filesystem::temp_directory_path() / detail::text("shoal-bench-", getpid(), ".csv");
  double screening = 0;
  const auto time = [&](int rows) {
    Rng rng(1);
    std::ofstream out(path);
    out << "date,area,vessel,gear,catch_kg,effort,mean_weight_kg\n";
    for (int i = 0; i < rows; ++i)
      out << Date::from_time(18'000 + rng.below(120)).iso() << (i % 3 == 0 ? ",north" : ",south")
          << ",vessel " << rng.below(200) << (i % 5 == 0 ? ",NSED," : ",SED,") << 2e4 * rng.lognormal(0.5)
          << ",1," << 0.04 * rng.lognormal(0.1) << '\n';
    out.close();
    const double taken = seconds([&] { io::read_seasons(path); }, 3);
    const auto seasons = io::read_seasons(path);
    screening = seconds([&] { depletion::screen(seasons); }, 3);
    std::filesystem::remove(path);
    return taken;
  };
  const int rows = arguments.whole("rows", 1'000'000);
  const double small = time(rows / 10);
  const double large = time(rows);
  report("seconds", large);
  report("screening_over_reading", screening / large);
  report("time_for_ten_times_the_rows", large / small);
  report("peak_memory_mb", peak_memory_mb());
}

void glmm(const Arguments& arguments) {
  Rng rng(1);
  const regression::Frame sets = simulated::trotline_sets(arguments.whole("rows", 100'000), rng);
  indices::YearlyIndex index;
  report("seconds", seconds([&] { index = indices::glmm_index(sets); }, 3));
  report("peak_memory_mb", peak_memory_mb());
  report("last_index", index.values.back());
  if (arguments.text("csv").empty()) return;
  std::ofstream out(arguments.text("csv"));
  out << "year,month,area,vessel,cpue\n";
  for (Index i = 0; i < sets.rows(); ++i) {
    for (const char* name : {"year", "month", "area", "vessel"}) out << sets.factor(name).codes[i] << ',';
    out << io::format_number(sets.numbers("cpue")[i]) << '\n';
  }
}

}  // namespace shoal::bench
