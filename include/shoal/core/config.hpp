#pragma once

// Cold code is declared in NAME.hpp and defined in NAME-inl.hpp, which the first includes. The CMake target
// shoal::compiled defines SHOAL_COMPILED, and holds those definitions instead.
#ifdef SHOAL_COMPILED
#define SHOAL_INLINE
#else
#define SHOAL_INLINE inline
#endif

// For a function with many callers that is not worth a copy in each; the cold kind is also seldom run.
#ifdef __GNUC__
#define SHOAL_SHARED [[gnu::noinline]]
#define SHOAL_COLD [[gnu::cold, gnu::noinline]]
// For a hot loop that uses only a part of what its calls compute.
#define SHOAL_FLAT [[gnu::flatten]]
#else
#define SHOAL_SHARED
#define SHOAL_COLD
#define SHOAL_FLAT
#endif

#if (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || defined(_M_FP_FAST)
#error \
    "-ffast-math removes shoal's checks for infinity and NaN; add -fno-finite-math-only (MSVC: /fp:precise)"
#endif

#if defined(_MSC_VER) && (defined(min) || defined(max))
#error "the macros min and max of windows.h break shoal; define NOMINMAX before including it"
#endif

// Each room keeps what is not for users in a `detail` of its own, which sees this one by a using-directive.
namespace shoal::detail {}
