#include <shoal/depletion/stock.hpp>

double second_opinion();

int main() {
  const double removed = shoal::depletion::discounted_catch(shoal::Array<double>::Ones(3).eval(), 0.0)[2];
  return removed == 2 && second_opinion() == 475 ? 0 : 1;
}
