// Trends in the standardized CPUE of six skate species (data: FIFD 2016, Table 5.3).

#include <iostream>
#include <vector>

#include <shoal/indices/trend.hpp>
#include <shoal/io/columns.hpp>

int main() {
  const auto table = shoal::io::Table::read("examples/data/skate_species_cpue.csv");
  for (const char* species : {"RAL", "RBR", "RFL", "RGR", "RMU", "RSC"}) {
    std::vector<double> years;
    std::vector<double> cpue;
    const shoal::io::Numbers year(table, "year");
    const shoal::io::Numbers standardized(table, species);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (const auto value = standardized.optional(row)) {
        years.push_back(year[row]);
        cpue.push_back(*value);
      }
    }
    const shoal::indices::Trend trend = shoal::indices::trend(years, cpue);
    std::cout << species << ": " << trend.curve.front() << " kg/h in " << years.front() << " to "
              << trend.curve.back() << " in " << years.back()
              << (trend.significant ? ", a significant trend\n" : ", no significant trend\n");
  }
}
