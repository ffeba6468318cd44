// Readers, regressions and indices, for shoal::compiled.

#include <shoal/biology/weight_trend-inl.hpp>
#include <shoal/depletion/screening-inl.hpp>
#include <shoal/indices/standardize-inl.hpp>
#include <shoal/io/ages-inl.hpp>
#include <shoal/io/asap-inl.hpp>
#include <shoal/io/draws-inl.hpp>
#include <shoal/io/fishery-inl.hpp>
#include <shoal/io/history-inl.hpp>
#include <shoal/io/lowestoft-inl.hpp>
#include <shoal/io/plot-inl.hpp>
#include <shoal/io/season-inl.hpp>
#include <shoal/io/sets-inl.hpp>
#include <shoal/io/table-inl.hpp>
#include <shoal/io/times-inl.hpp>
#include <shoal/io/weights-inl.hpp>
#include <shoal/regression/bases-inl.hpp>
#include <shoal/regression/glm-inl.hpp>
#include <shoal/regression/mixed-inl.hpp>
