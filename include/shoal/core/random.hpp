#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

#include <boost/random/exponential_distribution.hpp>
#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_01.hpp>
#include <boost/random/uniform_int_distribution.hpp>

namespace shoal {

/// A random stream. Work that may run in parallel takes one stream per item, named by the item's number,
/// so that results do not depend on who runs it. Any Boost.Random distribution can draw from `engine()`.
class Rng {
 public:
  explicit Rng(std::uint64_t seed, std::uint64_t stream = 0, std::uint64_t substream = 0)
      : engine_(mix(mix(mix(seed) + stream) + substream)) {}

  double uniform() { return boost::random::uniform_01<double>{}(engine_); }
  double normal() { return boost::random::normal_distribution<double>{}(engine_); }
  double exponential() { return boost::random::exponential_distribution<double>{}(engine_); }
  /// A lognormal factor with mean 1.
  double lognormal(double sd_log) { return std::exp(sd_log * (normal() - sd_log / 2)); }
  /// One of 0, ..., n - 1.
  std::ptrdiff_t below(std::ptrdiff_t n) {
    return boost::random::uniform_int_distribution<std::ptrdiff_t>{0, n - 1}(engine_);
  }

  template <class Range>
  void fill_normal(Range& values) {
    for (double& value : values) value = normal();
  }

  template <class Range>
  void shuffle(Range& items) {
    for (auto n = static_cast<std::ptrdiff_t>(items.size()); n > 1; --n)
      std::swap(items[n - 1], items[below(n)]);
  }

  boost::random::mt19937_64& engine() { return engine_; }

 private:
  /// SplitMix64's finalizer: neighboring seeds give unrelated streams.
  static std::uint64_t mix(std::uint64_t x) {
    x += 0x9E3779B97F4A7C15U;
    x = (x ^ (x >> 30U)) * 0xBF58476D1CE4E5B9U;
    x = (x ^ (x >> 27U)) * 0x94D049BB133111EBU;
    return x ^ (x >> 31U);
  }

  boost::random::mt19937_64 engine_;
};

}  // namespace shoal
