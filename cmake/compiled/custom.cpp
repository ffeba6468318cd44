// The fit, the review and the report of users' own models, for shoal::compiled.

#include <shoal/custom/fit-inl.hpp>
#include <shoal/custom/review-inl.hpp>
#include <shoal/run/custom-inl.hpp>
