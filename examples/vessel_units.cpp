// Vessel units and fishing time for an invented fleet.

#include <iostream>
#include <vector>

#include <shoal/management/vessel_units.hpp>

int main() {
  const std::vector<shoal::management::VesselYear> fleet{{"A", 2015, 900, 610, 1'150, 90, 200'000},
                                                         {"B", 2015, 1'250, 800, 1'300, 95, 200'000},
                                                         {"C", 2015, 1'700, 1'150, 1'400, 102, 200'000},
                                                         {"D", 2015, 2'300, 1'200, 1'210, 88, 200'000}};
  const auto units = shoal::management::vessel_units(fleet, 180'000);
  for (const double tonnage : {1'000.0, 2'000.0})
    std::cout << tonnage << " GT: " << units.units_per_month(tonnage) << " units a month, so 12.2 units buy "
              << units.fishing_months(12.2, tonnage) << " months\n";
}
