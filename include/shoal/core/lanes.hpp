#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

#include <shoal/core/types.hpp>

// Eigen fixes its vector width when it is compiled. The loops here go several numbers at a time, and a build
// for any x86-64 gives them the widest registers of the CPU that runs it. MinGW cannot align its stack to
// those.
#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)
#define SHOAL_WIDE
#ifndef __AVX2__
#define SHOAL_DISPATCH
#endif
#endif

namespace shoal::detail {

inline constexpr Index lane_count = 8;
using Lanes = std::array<double, lane_count>;

#ifdef SHOAL_DISPATCH
template <class Work>
[[gnu::target("avx2,fma"), gnu::flatten]] auto with_avx2(const Work& work) {
  return work();
}
template <class Work>
[[gnu::target("avx512f,avx512dq,avx512vl,fma"), gnu::flatten]] auto with_avx512(const Work& work) {
  return work();
}
#endif

/// Runs `work`, compiled for the best instructions that this CPU has.
template <class Work>
auto widest(const Work& work) {
#ifdef SHOAL_DISPATCH
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq")) return with_avx512(work);
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return with_avx2(work);
#endif
  return work();
}

#ifdef SHOAL_WIDE
// GCC takes a vector that is wider than the registers through memory, at four times the cost.
#ifdef __AVX512F__
inline constexpr Index wide_count = 8;
#else
inline constexpr Index wide_count = 4;
#endif
using Wide = double __attribute__((vector_size(wide_count * sizeof(double))));

/// Calls `visit(first, logs)` with the logarithms of whole lanes of x, good to a few units in the last place.
/// Returns how far it got, which is nowhere if any number is not positive and normal.
template <class Visit>
Index each_lane_of_logs(const double* x, Index size, const Visit& visit) {
  // With x = 2^e m and m near 1, log x = e log 2 + 2 atanh((m - 1) / (m + 1)).
  constexpr std::uint64_t root_half = 0x3FE6A09E667F3BCDU;
  constexpr std::uint64_t one = 0x3FF0000000000000U;
  constexpr std::uint64_t smallest = 0x0010000000000000U;
  using Bits = std::uint64_t __attribute__((vector_size(sizeof(Wide))));
  const Index whole = size / wide_count * wide_count;
  Bits bits;
  Bits odd{};
  for (Index first = 0; first < whole; first += wide_count) {
    std::memcpy(&bits, x + first, sizeof bits);
    odd |= (bits - smallest) | (bits + smallest);
  }
  for (Index l = 0; l < wide_count; ++l)
    if ((odd[l] >> 63U) != 0) return 0;
  for (Index first = 0; first < whole; first += wide_count) {
    std::memcpy(&bits, x + first, sizeof bits);
    bits += one - root_half;
    const Wide e = reinterpret_cast<Wide>((bits >> 52U) | 0x4330000000000000U) - (0x1p52 + 1023);
    const auto m = reinterpret_cast<Wide>((bits & (smallest - 1)) + root_half);
    const Wide s = (m - 1) / (m + 1);
    const Wide z = s * s;
    const Wide w = z * z;
    const Wide series = z * (2.0 / 3 + w * (2.0 / 7 + w * (2.0 / 11 + w * (2.0 / 15 + w * (2.0 / 19))))) +
                        w * (2.0 / 5 + w * (2.0 / 9 + w * (2.0 / 13 + w * (2.0 / 17))));
    visit(first, e * 0.69314718055994530942 + s * (2 + series));
  }
  return whole;
}
#endif

/// Turns x into its logarithms.
inline void take_logs(Span<double> x) {
  Index done = 0;
#ifdef SHOAL_WIDE
  done = widest([data = x.data(), size = x.size()] {
    return each_lane_of_logs(
        data, size, [&](Index first, const Wide& logs) { std::memcpy(data + first, &logs, sizeof logs); });
  });
#endif
  Span<double> rest(x.data() + done, x.size() - done);
  rest = rest.log();
}

/// The sum of (log x - y)².
inline double squared_log_distance(View<double> x, const double* y) {
  Index done = 0;
  double sum = 0;
#ifdef SHOAL_WIDE
  widest([&] {
    Wide sums{};
    done = each_lane_of_logs(x.data(), x.size(), [&](Index first, const Wide& logs) {
      Wide error;
      std::memcpy(&error, y + first, sizeof error);
      error -= logs;
      sums += error * error;
    });
    for (Index l = 0; l < wide_count; ++l) sum += sums[l];
  });
#endif
  const Index left = x.size() - done;
  return sum + (View<double>(x.data() + done, left).log() - View<double>(y + done, left)).square().sum();
}

}  // namespace shoal::detail

#undef SHOAL_DISPATCH
#undef SHOAL_WIDE
