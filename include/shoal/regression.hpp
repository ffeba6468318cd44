#pragma once

#include <shoal/regression/bases.hpp>
#include <shoal/regression/design.hpp>
#include <shoal/regression/fit.hpp>
#include <shoal/regression/formula.hpp>
#include <shoal/regression/frame.hpp>
#include <shoal/regression/glm.hpp>
#include <shoal/regression/line.hpp>
#include <shoal/regression/loess.hpp>
#include <shoal/regression/mixed.hpp>
#include <shoal/regression/smoother.hpp>
