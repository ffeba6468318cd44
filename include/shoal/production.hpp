#pragma once

#include <shoal/production/any_model.hpp>
#include <shoal/production/assess.hpp>
#include <shoal/production/default_kernel.hpp>
#include <shoal/production/derived.hpp>
#include <shoal/production/errors.hpp>
#include <shoal/production/fishery.hpp>
#include <shoal/production/growth.hpp>
#include <shoal/production/model.hpp>
#include <shoal/production/options.hpp>
#include <shoal/production/policies.hpp>
#include <shoal/production/process.hpp>
#include <shoal/production/projection.hpp>
#include <shoal/production/validation.hpp>
