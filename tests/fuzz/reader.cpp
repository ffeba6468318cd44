// Any bytes must give finite data or an InputError, from every reader. Run it with tests/fuzz/run.sh.

#include <cstdint>
#include <cstdlib>
#include <string>

#include <shoal/io/ages.hpp>
#include <shoal/io/fishery.hpp>
#include <shoal/io/season.hpp>
#include <shoal/io/sets.hpp>
#include <shoal/io/weights.hpp>

namespace {

template <class Read>
void attempt(const Read& read) {
  try {
    if (!read()) std::abort();
  } catch (const shoal::InputError& error) {
    if (error.remedy().empty()) std::abort();
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace shoal;
  attempt([&] {
    const io::Table table = io::Table::parse(std::string(data, data + size), "fuzz", {},
                                             {"date", "day", "year", "catch", "effort"});
    attempt([&] {
      const depletion::Season season(io::to_logbooks(table).areas.front());
      return season.catch_numbers().allFinite() && season.effort().allFinite() &&
             (!season.has_weights() || season.mean_weight_kg().allFinite());
    });
    attempt([&] { return io::to_fishery(io::YearlyTable(table)).catches().allFinite(); });
    attempt([&] { return io::to_sets(table, {"vessel", "month", "depth"}, 12).frame.rows() > 0; });
    attempt([&] { return !io::to_weight_samples(table, biology::LengthWeight{1e-4, 2.3}).areas.empty(); });
    attempt([&] { return io::to_biology(table).weight_tonnes().allFinite(); });
    return true;
  });
  return 0;
}
