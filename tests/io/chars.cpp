#include <string>

#include <shoal/io/chars.hpp>
#include <shoal/io/write.hpp>

#include "support.hpp"

TEST_SUITE("io") {
  TEST_CASE("numbers are read exactly without from_chars") {
    const auto read = [](const std::string& text, double& value) {
      return io::detail::parse_by_strtod(text.data(), text.data() + text.size(), value) - text.data();
    };
    double value = 0;
    Rng rng(1);
    for (int i = 0; i < 300; ++i) {
      const double written = rng.normal() * std::pow(10.0, 2 * i - 312);
      CHECK((read(io::format_number(written), value) > 0 && value == written));
    }
    CHECK((read("-.5E+1x", value) == 6 && value == -5));
    CHECK((read("12.e-", value) == 3 && value == 12));
    for (const char* bad : {"", "-", ".", "e5", "+1", "1e999", "1e-99999999999999999999"})
      CHECK(read(bad, value) == 0);
  }
}
