// Prints simulated data for examples/models: `make_models delury 30` is delury_simulated.csv, of 30 seasons,
// and `make_models counts 30` is counts_simulated.csv.

#include <cmath>
#include <iostream>
#include <string>

#include <boost/random/gamma_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>

#include <shoal/core/random.hpp>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  shoal::Rng rng(1947);
  const auto count = [&](double mean, double size) {
    const double rate = boost::random::gamma_distribution<double>(size, mean / size)(rng.engine());
    return boost::random::poisson_distribution<int>(rate)(rng.engine());
  };
  const bool delury = argv[1] == std::string("delury");
  std::cout << "# Simulated by examples/make_models.cpp. These are not real data.\n"
            << (delury ? "season,week,catch_n,effort\n" : "year,count\n");
  double level = 0.6 * rng.normal();
  for (int year = 1991; year < 1991 + std::stoi(argv[2]); ++year) {
    if (!delury) {
      for (int survey = 0; survey < 3; ++survey)
        std::cout << year << ',' << count(std::exp(3 + level), 10) << '\n';
      level = 0.8 * level + 0.36 * rng.normal();
      continue;
    }
    const double q = 1e-3 * rng.lognormal(0.25);
    double numbers = 3e4 * rng.lognormal(0.4);
    for (int week = 1; week <= 10; ++week) {
      const double effort = std::round(60 + 80 * rng.uniform());
      const int caught = count(q * effort * numbers, 40);
      std::cout << year << ',' << week << ',' << caught << ',' << effort << '\n';
      numbers -= caught;
    }
  }
}
