#pragma once

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <string>
#include <unistd.h>

#include <doctest/doctest.h>

#include <shoal/core/random.hpp>
#include <shoal/core/target.hpp>
#include <shoal/io/columns.hpp>

using namespace shoal;

/// Within a share of the expected value.
inline doctest::Approx near(double expected, double share = 1e-9) {
  return doctest::Approx(expected).epsilon(share).scale(0);
}

inline bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

/// The message of the error that `action` throws; empty if it throws none.
template <class Kind = InputError, class Action>
std::string complaint(const Action& action) {
  try {
    action();
  } catch (const Kind& error) {
    return error.what();
  }
  return {};
}

#define CHECK_REFUSED(expression, part)                                         \
  do {                                                                          \
    const std::string said = complaint([&] { static_cast<void>(expression); }); \
    CHECK_MESSAGE(contains(said, part), "it said: ", said);                     \
  } while (false)

inline std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

inline std::string reference(const std::string& name) {
  return environment("SHOAL_REFERENCE_DATA") + "/data/" + name;
}

/// A test on third-party data, which is skipped where they are not at hand.
#define REFERENCE_CASE(name)                            \
  TEST_CASE((name) * doctest::test_suite("reference") * \
            doctest::skip(environment("SHOAL_REFERENCE_DATA").empty()))

/// A number that R gave; see oracles/make.R.
inline double oracle(const std::string& name) {
  static const io::Table table = io::Table::read("tests/oracles/expected.csv");
  for (std::size_t row = 0; row < table.rows(); ++row)
    if (table.cell(row, 0) == name) return std::stod(std::string(table.cell(row, 1)));
  throw Error("the oracle has no " + name);
}

/// A folder that is removed afterwards.
struct Folder {
  std::filesystem::path path;

  Folder() {
    static int count = 0;
    path = std::filesystem::temp_directory_path() / detail::text("shoal-test-", getpid(), '-', ++count);
    std::filesystem::create_directories(path);
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::string operator/(const std::string& name) const { return (path / name).string(); }
  // NOLINTNEXTLINE(modernize-use-nodiscard)
  std::string write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path / name, std::ios::binary) << bytes;
    return *this / name;
  }
};

/// Compares a target's or an objective's gradient with finite differences at random points near its start.
template <class Function>
void check_gradient(const Function& f, double spread = 0.1, int points = 5) {
  Rng rng(5);
  int checked = 0;
  for (int attempt = 0; attempt < 50 * points && checked < points; ++attempt) {
    Vector<double> x = f.initial();
    for (double& value : x) value += spread * rng.normal();
    Vector<double> gradient = x;
    const double value = f(x, gradient);
    if (!std::isfinite(value)) continue;
    ++checked;
    CHECK(value == near(f(x), 1e-10));
    CHECK((gradient - finite_difference_gradient(f, x, 1e-6)).norm() < 1e-5 * (1 + gradient.norm()));
  }
  CHECK(checked == points);
}
