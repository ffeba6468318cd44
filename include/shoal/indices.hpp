#pragma once

#include <shoal/indices/bycatch.hpp>
#include <shoal/indices/footprint.hpp>
#include <shoal/indices/ground.hpp>
#include <shoal/indices/standardize.hpp>
#include <shoal/indices/survey.hpp>
#include <shoal/indices/trend.hpp>
