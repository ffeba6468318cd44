#include <filesystem>
#include <sys/resource.h>
#include <tuple>

#include "bench.hpp"

namespace shoal::bench {

std::string reference(const std::string& name) {
  const std::string path = std::string(SHOAL_REFERENCE_DATA) + "/data/" + name;
  if (!std::filesystem::exists(path))
    throw InputError("this needs " + name + ", which is not shipped",
                     "configure with -DSHOAL_REFERENCE_DATA=FOLDER");
  return path;
}

std::string example(const std::string& name) {
  return std::string(SHOAL_SOURCE_DIR) + "/examples/data/" + name;
}

double peak_memory_mb() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

}  // namespace shoal::bench

int main(int argc, char** argv) {
  using namespace shoal::bench;
  const std::vector<std::tuple<std::string, void (*)(const Arguments&), std::string>> benchmarks{
      {"density", density, "the 1990 log density against 120 calls of std::log"},
      {"invariance", invariance,
       "[--seeds N] [--kernels A,B] how often broken and correct kernels are flagged"},
      {"fit", verdicts_of_fit,
       "[--seeds N] [--first N] [--targets A,B] [--kinds A,B] [--threads N] [--seconds N] how often fit is "
       "trustworthy but wrong"},
      {"gradients", gradients, "the cost of an automatic gradient, in evaluations"},
      {"scaling", scaling, "[--draws N] threads, steps and draws"},
      {"calibration", calibration, "[--seasons N] ranks and coverage on simulated seasons"},
      {"pulses", pulses, "[--seasons N] power, false alarms, exactness and cost of the search"},
      {"robust", robust_calibration,
       "[--seasons N] [--kinds A,B] [--methods A,B] intervals and risk on troubled seasons"},
      {"closing", closing_advice,
       "[--seasons 500]: closing advice as advice, on seasons stopped at a random day"},
      {"forecasts", robust_forecasts,
       "[--stride N] CPUE forecasts of both depletion methods on real seasons"},
      {"sweeps", robust_cost, "the cost of a sweep of the robust method, by length of season"},
      {"history", history_calibration,
       "[--fisheries N] [--kinds A,B] [--methods A,B] [--draws N] [--threads N] [--seconds N] intervals and "
       "risk of many seasons together"},
      {"lobster", history_forecasts, "[--stride N] CPUE forecasts with and without the history"},
      {"history-cost", history_cost, "[--fisheries N] [--seasons N] time and memory of 1, 12 and 40 seasons"},
      {"reader", reader, "[--rows N] time and memory, and the cost of screening"},
      {"slips", slips, "[--tables N] [--commands A,B] one random slip in each table, and none"},
      {"glmm", glmm, "[--rows N] [--csv FILE] time and memory"},
      {"untidy", untidy,
       "[--stocks N] [--models A,B] [--sampler NAME] [--fishing-percent N] [--threads N] [--seconds N] "
       "verdicts and coverage of production models"},
      {"real", real_stocks,
       "[--models A,B] [--threads N] [--seconds N] [--csv FILE] production models on 120 assessed stocks"},
      {"continuous", continuous, "time and memory of the continuous production model"},
      {"age", age_model,
       "[--sets N] [--draws N] [--cod 1] bias on toothfish-like stocks, and the time of a fit"},
      {"stocks", age_stocks,
       "[--stocks N] [--sample 1] [--by-age 1] [--change 1] [--past 1] [--fished 1] [--files 1] [--seconds "
       "N] [--threads "
       "N] verdicts, bias and "
       "coverage of the age model on varied stocks"},
      {"own", own_models,
       "[--model NAME] [--csv FILE] [--seeds N] [--sampler NAME] [--out FOLDER] the models of "
       "examples/models"},
      {"loop", closed_loop, "[--replicates N] with a Schaefer refit every year"}};
  const std::vector<std::string> words(argv + 1, argv + argc);
  const auto chosen = std::find_if(benchmarks.begin(), benchmarks.end(), [&](const auto& b) {
    return words.size() % 2 == 1 && std::get<0>(b) == words[0];
  });
  Arguments arguments;
  bool understood = chosen != benchmarks.end();
  for (std::size_t i = 1; understood && i < words.size(); i += 2) {
    understood = std::get<2>(*chosen).find('[' + words[i] + ' ') != std::string::npos;
    if (understood) arguments.values[words[i].substr(2)] = words[i + 1];
  }
  if (!understood) {
    for (const auto& [name, run, help] : benchmarks)
      std::cerr << "shoal-bench " << name << ' ' << help << '\n';
    return 2;
  }
  try {
    std::get<1> (*chosen)(arguments);
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 2;
  }
}
