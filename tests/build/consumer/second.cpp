#include <shoal/management/omp.hpp>

double second_opinion() {
  return shoal::management::ToothfishOmp{}.from_indicators({2021, 500}, 0.76, 44).tac;
}
