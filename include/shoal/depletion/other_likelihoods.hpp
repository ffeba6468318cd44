#pragma once

// A released path.

#include <shoal/depletion/count_likelihoods.hpp>
#include <shoal/depletion/student_gamma_likelihoods.hpp>
