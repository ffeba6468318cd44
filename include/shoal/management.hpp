#pragma once

#include <shoal/management/advice.hpp>
#include <shoal/management/age_loop.hpp>
#include <shoal/management/assessed_production.hpp>
#include <shoal/management/assessed_stock.hpp>
#include <shoal/management/closed_loop.hpp>
#include <shoal/management/exceptional.hpp>
#include <shoal/management/limits.hpp>
#include <shoal/management/monitoring.hpp>
#include <shoal/management/omp.hpp>
#include <shoal/management/performance.hpp>
#include <shoal/management/production_loop.hpp>
#include <shoal/management/questions.hpp>
#include <shoal/management/rules.hpp>
#include <shoal/management/squid_loop.hpp>
#include <shoal/management/study.hpp>
#include <shoal/management/vessel_units.hpp>
