#pragma once

#include <shoal/biology/age_length_key.hpp>
#include <shoal/biology/growth.hpp>
#include <shoal/biology/length_weight.hpp>
#include <shoal/biology/maturity.hpp>
#include <shoal/biology/mortality.hpp>
#include <shoal/biology/size_share.hpp>
#include <shoal/biology/weight_trend.hpp>
