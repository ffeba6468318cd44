#pragma once

// Everything but the MPI executor. Each subject has an umbrella header of its own, which compiles faster.

#include <shoal/age.hpp>
#include <shoal/biology.hpp>
#include <shoal/core.hpp>
#include <shoal/custom.hpp>
#include <shoal/depletion.hpp>
#include <shoal/indices.hpp>
#include <shoal/inference.hpp>
#include <shoal/io.hpp>
#include <shoal/management.hpp>
#include <shoal/mcmc.hpp>
#include <shoal/optimize.hpp>
#include <shoal/production.hpp>
#include <shoal/regression.hpp>
