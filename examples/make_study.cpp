// Writes the longline_*_simulated.csv of examples/data into the folder given: one stock's logbook, catches,
// tags and ages.

#include <cmath>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <string>
#include <vector>

#include "simulated.hpp"

int main(int argc, char** argv) {
  using namespace shoal;
  if (argc != 2) {
    std::cerr << "usage: make_study FOLDER\n";
    return 2;
  }
  age::Fleet design{"longline", simulated::toothfish_catches()};
  for (int year = 1996; year <= 2020; ++year) {
    design.cpue.push_back({year, 0, 0.1});
    design.compositions.push_back({year, {}, 200});
    if (year >= 2006) design.releases[year] = 0.3 * design.catch_tonnes[year - 1991];
    if (year >= 2007) design.recaptures[year] = 0;
  }
  age::Stock stock = simulated::toothfish();
  stock.selectivity.resize(1);
  Rng rng(2021);
  const age::SimulatedStock truth = age::simulate(stock, 1991, {design}, rng);
  const age::Fleet& fleet = truth.data.fleets().front();

  const auto table = [&](const std::string& name, const std::string& header) {
    std::ofstream out(std::string(argv[1]) + "/longline_" + name + "_simulated.csv");
    out.exceptions(std::ios::failbit);
    out << std::setprecision(4)
        << "# Simulated by examples/make_study.cpp, with SSB0 = 16,000 t, M = 0.184 and SSB/SSB0 = "
        << truth.depletion[29] << " in 2020. These are not real data.\n"
        << header << '\n';
    return out;
  };
  std::ofstream years = table("years", "year,catch,releases,recaptures");
  for (int year = 1991; year <= 2020; ++year) {
    years << year << ',' << fleet.catch_tonnes[year - 1991];
    for (const auto* tags : {&fleet.releases, &fleet.recaptures})
      years << ',' << (tags->count(year) > 0 ? std::to_string(std::lround(tags->at(year))) : "");
    years << '\n';
  }

  std::string header = "year,sample_size";
  for (int age = 1; age <= 31; ++age) header += ",age_" + std::to_string(age);
  std::ofstream ages = table("ages", header);
  for (const age::Composition& sample : fleet.compositions) {
    ages << sample.year << ',' << sample.sample_size;
    for (const double share : sample.proportions) ages << ',' << share;
    ages << '\n';
  }

  // The stronger vessels take over, which hides part of the decline.
  std::ofstream sets = table("sets", "year,month,area,vessel,catch_kg,effort");
  for (const age::Cpue& cpue : fleet.cpue) {
    for (int i = 0; i < 30; ++i) {
      const auto month = static_cast<int>(3 + rng.below(4));
      const auto area = static_cast<int>(1 + rng.below(3));
      const auto vessel = static_cast<int>(1 + 2 * rng.uniform() + (cpue.year - 1996) / 12.5);
      const auto hooks = static_cast<int>(6 + rng.below(6));
      sets << cpue.year << ',' << month << ',' << area << ",V" << vessel << ','
           << std::lround(200 * hooks * cpue.value * std::exp(0.05 * month + 0.1 * area + 0.15 * vessel) *
                          rng.lognormal(0.3))
           << ',' << hooks << '\n';
    }
  }
}
