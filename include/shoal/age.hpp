#pragma once

#include <shoal/age/assess.hpp>
#include <shoal/age/biology.hpp>
#include <shoal/age/bycatch.hpp>
#include <shoal/age/data.hpp>
#include <shoal/age/derived.hpp>
#include <shoal/age/fleet.hpp>
#include <shoal/age/history.hpp>
#include <shoal/age/model.hpp>
#include <shoal/age/options.hpp>
#include <shoal/age/policies.hpp>
#include <shoal/age/projection.hpp>
#include <shoal/age/recruitment.hpp>
#include <shoal/age/selectivity.hpp>
#include <shoal/age/simulate.hpp>
#include <shoal/age/stock.hpp>
#include <shoal/age/validation.hpp>
