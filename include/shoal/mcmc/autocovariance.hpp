#pragma once

#include <cmath>
#include <complex>
#include <utility>
#include <vector>

#include <shoal/core/dense.hpp>

namespace shoal::mcmc::detail {
using namespace shoal::detail;

/// The mean over centered chains, which stand in columns. Good chains need few lags, which are cheapest
/// directly; a Fourier transform takes over for long ones.
class Autocovariance {
 public:
  explicit Autocovariance(const Matrix<double>& chains) : chains_(&chains) {}

  double operator()(Index lag) {
    const Index n = chains_->rows();
    double sum = 0;
    if (lag < 200) {
      for (Index c = 0; c < chains_->cols(); ++c) sum += dot(&(*chains_)(0, c), &(*chains_)(lag, c), n - lag);
    } else {
      if (all_.empty()) find_all();
      sum = all_[lag].real() / static_cast<double>(all_.size());
    }
    return sum / static_cast<double>(chains_->size());
  }

 private:
  using Signal = std::vector<std::complex<double>>;

  /// Stockham's, for a power of two. Eigen's general one takes seconds to compile.
  static Signal transformed(Signal x) {
    const std::size_t half = x.size() / 2;
    Signal y(x.size());
    for (std::size_t stride = 1; stride <= half; stride *= 2, x.swap(y)) {
      for (std::size_t first = 0; first < half; first += stride) {
        const auto turn =
            std::polar(1.0, -std::acos(-1.0) * static_cast<double>(first) / static_cast<double>(half));
        for (std::size_t i = first; i < first + stride; ++i) {
          y[first + i] = x[i] + x[i + half];
          y[first + i + stride] = (x[i] - x[i + half]) * turn;
        }
      }
    }
    return x;
  }

  /// The power spectrum is real and even, so a second forward transform inverts it.
  void find_all() {
    Index length = 2;
    while (length < 2 * chains_->rows()) length *= 2;
    Signal power(length);
    for (Index c = 0; c < chains_->cols(); ++c) {
      Signal chain(length);
      for (Index i = 0; i < chains_->rows(); ++i) chain[i] = (*chains_)(i, c);
      chain = transformed(std::move(chain));
      for (Index i = 0; i < length; ++i) power[i] += std::norm(chain[i]);
    }
    all_ = transformed(std::move(power));
  }

  const Matrix<double>* chains_;
  Signal all_;
};

}  // namespace shoal::mcmc::detail
