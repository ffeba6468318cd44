// Writes the simulated tables of examples/data into the folder given.

#include <cmath>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <string>
#include <vector>

#include <shoal/depletion/simulate.hpp>

#include "simulated.hpp"

using namespace shoal;

namespace {

std::ofstream table(const std::string& folder, const std::string& name, const std::string& header) {
  std::ofstream out(folder + "/" + name + "_simulated.csv");
  out.exceptions(std::ios::failbit);
  out << "# Simulated by examples/make_data.cpp. These are not real data.\n"
      << header << '\n'
      << std::setprecision(5);
  return out;
}

/// First pulses and catchabilities are the estimates for the second season of 2018. The later pulses are
/// invented.
struct Ground {
  std::string name;
  int days;
  int vessels;
  double q_nsed;
  double q_sed;
  std::vector<depletion::Truth::Pulse> pulses;
  double first_weight_kg;
};

/// Vessels fit their seal exclusion devices one after another, from the ninth day on.
void write_squid(const std::string& folder) {
  const Time start = Date{2018, 7, 29}.time();
  std::ofstream log = table(folder, "squid_logbook", "date,area,vessel,gear,catch_t,effort");
  std::ofstream weights = table(folder, "squid_weights", "date,area,source,mean_weight_kg");
  std::ofstream north = table(folder, "squid_north", "date,gear,catch_t,effort,mean_weight_kg");
  std::ofstream truth = table(folder, "squid_truth", "area,q_nsed,q_sed,pulse_1,pulse_2,escapement_t");
  Rng rng(2018);
  for (const Ground& ground :
       {Ground{"north", 56, 6, 1.635e-3, 2.937e-3, {{start, 0.569e9}, {start + 33, 0.3e9}}, 0.0397},
        Ground{"south", 68, 10, 0.544e-3, 0.575e-3, {{start, 2.22e9}, {start + 32, 0.9e9}}, 0.0438}}) {
    const auto weight_kg = [&](int day) {
      return ground.first_weight_kg * (1 + 0.004 * day + 0.04 * std::sin(day / 9.0));
    };
    depletion::Truth season{ground.pulses,
                            {{"NSED", ground.q_nsed, {}}, {"SED", ground.q_sed, {}}},
                            0.0133,
                            0.15,
                            weight_kg(ground.days - 1)};
    for (int day = 0; day < ground.days; ++day) {
      const int without = std::clamp(ground.vessels - (day - 6) / 2, 0, ground.vessels);
      season.gears[0].effort.push_back(without);
      season.gears[1].effort.push_back(ground.vessels - without);
    }
    const depletion::SimulatedSeason fished = depletion::simulate(season, rng);
    truth << ground.name << ',' << ground.q_nsed << ',' << ground.q_sed << ',' << ground.pulses[0].numbers
          << ',' << ground.pulses[1].numbers << ',' << std::lround(fished.escapement_tonnes) << '\n';
    for (int day = 0; day < ground.days; ++day) {
      const std::string date = Date::from_time(start + day).iso();
      int vessel = ground.name == "north" ? 0 : 6;
      for (Index g = 0; g < 2; ++g) {
        Array<double> shares(std::lround(fished.season.effort()(day, g)));
        for (double& share : shares) share = rng.lognormal(0.25);
        const double tonnes = fished.season.catch_by_gear()(day, g) * weight_kg(day) / 1000;
        for (const double share : shares)
          log << date << ',' << ground.name << ",V" << ++vessel << ',' << season.gears[g].name << ','
              << tonnes * share / shares.sum() << ",1\n";
        if (ground.name == "north" && shares.size() > 0)
          north << date << ',' << season.gears[g].name << ',' << tonnes << ',' << shares.size() << ','
                << weight_kg(day) << '\n';
      }
      for (int k = 0; k < 3; ++k)
        weights << date << ',' << ground.name << ",commercial," << 0.93 * weight_kg(day) * rng.lognormal(0.06)
                << '\n';
      if (day % 2 == 0)
        weights << date << ',' << ground.name << ",observer," << weight_kg(day) * rng.lognormal(0.04) << '\n';
    }
  }
}

void write_toothfish(const std::string& folder) {
  Rng rng(2015);
  const age::Data data = simulated::toothfish_data(rng).data;
  std::ofstream biology = table(folder, "toothfish_biology", "age,weight_kg,maturity");
  std::string header = "year,fleet,sample_size";
  for (Index a = 0; a < data.biology().ages(); ++a) {
    biology << a + 1 << ',' << 1000 * data.biology().weight_tonnes()[a] << ',' << data.biology().maturity()[a]
            << '\n';
    header += ",age_" + std::to_string(a + 1);
  }
  std::ofstream years = table(folder, "toothfish_years",
                              "year,catch_longline,catch_trawl,cpue_longline,cv_longline,new_gear_longline");
  for (int y = 0; y < data.years(); ++y) {
    years << data.first_year() + y << ',' << data.fleets()[0].catch_tonnes[y] << ','
          << data.fleets()[1].catch_tonnes[y] << ',';
    const age::Cpue& cpue = data.fleets()[0].cpue[std::max(0, y - 2)];
    if (y < 2)
      years << ",,\n";
    else
      years << cpue.value << ',' << cpue.cv << ',' << cpue.new_gear_share << '\n';
  }
  std::ofstream ages = table(folder, "toothfish_ages", header);
  for (const age::Fleet& fleet : data.fleets()) {
    for (const age::Composition& sample : fleet.compositions) {
      ages << sample.year << ',' << fleet.name << ',' << sample.sample_size;
      for (const double share : sample.proportions) ages << ',' << share;
      ages << '\n';
    }
  }
}

void write_trotline(const std::string& folder) {
  Rng rng(2020);
  const regression::Frame sets = simulated::trotline_sets(1'500, rng);
  const auto label = [&](const char* name, Index row) {
    return std::stoi(sets.factor(name).levels[sets.factor(name).codes[row]]);
  };
  std::ofstream out =
      table(folder, "trotline_sets", "date,vessel,area,catch_kg,line_length,dropper_spacing,clusters");
  for (Index i = 0; i < sets.rows(); ++i) {
    const Date date{label("year", i) - (label("month", i) == 12 ? 1 : 0), label("month", i),
                    1 + static_cast<int>(rng.below(28))};
    const auto length = 6'000 + 400 * rng.below(10);
    out << date.iso() << ",V" << label("vessel", i) << ',' << label("area", i) << ','
        << sets.numbers("cpue")[i] * static_cast<double>(length) / 40 * 3 << ',' << length << ",40,3\n";
  }
  std::ofstream tags = table(folder, "trotline_tags", "year,recaptures");
  for (int year = 2016; year <= 2024; ++year)
    tags << year << ',' << std::lround(42 + 6 * rng.normal()) << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: make_data FOLDER\n";
    return 2;
  }
  write_squid(argv[1]);
  write_toothfish(argv[1]);
  write_trotline(argv[1]);
}
