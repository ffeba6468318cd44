// Growth, maturity, an age-length key and natural mortality, from simulated fish.

#include <cmath>
#include <iostream>
#include <vector>

#include <shoal/biology/age_length_key.hpp>
#include <shoal/biology/growth.hpp>
#include <shoal/biology/maturity.hpp>
#include <shoal/biology/mortality.hpp>

int main() {
  using namespace shoal;
  Rng rng(1);
  std::vector<biology::LengthsAtAge> sexes(2);
  std::vector<int> ages;
  std::vector<double> lengths;
  std::vector<double> mature;
  for (int fish = 0; fish < 400; ++fish) {
    ages.push_back(1 + static_cast<int>(rng.below(12)));
    lengths.push_back(biology::VonBertalanffy{fish % 2 == 0 ? 60.0 : 54.0, 0.3, -0.1}(ages.back()) *
                      rng.lognormal(0.07));
    mature.push_back(lengths.back() + 4 * rng.normal() > 38 ? 1 : 0);
    sexes[fish % 2].ages.push_back(ages.back());
    sexes[fish % 2].lengths.push_back(lengths.back());
  }
  for (const biology::VonBertalanffy& curve : biology::fit_growth(sexes).curves)
    std::cout << "L_inf " << curve.l_inf << " cm, K " << curve.k << ", performance " << curve.performance()
              << '\n';
  std::cout << "the sexes grow alike: p = " << biology::compare_growth(sexes).p_value << '\n';
  std::cout << "L50 " << biology::logistic_ogive(lengths, mature).l50 << " cm\n";
  std::cout
      << "ages 0 to 6+ in a catch: "
      << biology::AgeLengthKey(ages, lengths, 2, 6).composition({31, 35, 42, 44, 50}).proportions.transpose()
      << '\n';
  std::cout << "M at a maximum age of 12 years: " << biology::Hoenig{}(12) << '\n';
}
