#pragma once

#include <shoal/inference/derived.hpp>
#include <shoal/inference/estimate.hpp>
#include <shoal/inference/fit.hpp>
#include <shoal/inference/gaussian.hpp>
#include <shoal/inference/laplace.hpp>
#include <shoal/inference/optimum.hpp>
#include <shoal/inference/projection.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/inference/retrospective.hpp>
#include <shoal/inference/settings.hpp>
#include <shoal/inference/skew.hpp>
#include <shoal/inference/terms.hpp>
#include <shoal/inference/verdict.hpp>
