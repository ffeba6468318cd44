#pragma once

#include <shoal/optimize/bfgs.hpp>
#include <shoal/optimize/curvature.hpp>
#include <shoal/optimize/minimize.hpp>
#include <shoal/optimize/nelder_mead.hpp>
#include <shoal/optimize/optimum.hpp>
#include <shoal/optimize/problem.hpp>
#include <shoal/optimize/profile.hpp>
#include <shoal/optimize/search.hpp>
