#pragma once

#include <cstddef>

/// Sizes beyond which input is refused at once. All are far above real use.
namespace shoal::limits {

inline constexpr std::size_t file_bytes = 1'000'000'000;
inline constexpr std::size_t rows = 5'000'000;
inline constexpr std::size_t columns = 1'000;
inline constexpr std::size_t cells = 100'000'000;
/// Of the parts of a workbook that are read, unpacked.
inline constexpr std::size_t workbook_bytes = 500'000'000;
inline constexpr std::size_t configuration_bytes = 1'000'000;
/// Of a configuration's dotted keys, and of its brackets.
inline constexpr std::size_t nesting = 32;
/// Of a formula, once its products are expanded.
inline constexpr std::size_t terms = 1'000;
inline constexpr std::ptrdiff_t steps = 100'000;
/// Of a season whose pulses are searched for or averaged over.
inline constexpr std::ptrdiff_t searched_steps = 2'000;
/// Steps between consecutive rows of a season: a longer gap is a mistyped date.
inline constexpr std::ptrdiff_t gap = 1'000;
/// Days without a row that end a season of days or weeks.
inline constexpr std::ptrdiff_t closure_days = 120;
inline constexpr std::ptrdiff_t years = 1'000;
inline constexpr std::ptrdiff_t pulses = 100;
inline constexpr std::ptrdiff_t gears = 200;
inline constexpr std::ptrdiff_t chains = 1'000;
/// Chains × draws × columns.
inline constexpr double stored_values = 1e8;

}  // namespace shoal::limits
