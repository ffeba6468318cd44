// Lowestoft folders and ASAP files. The small ones here are made up.

#include <shoal/io/working_group.hpp>

#include "support.hpp"

namespace {

std::vector<io::TextFile> lowestoft(const std::string& changed = {}, const std::string& content = {}) {
  const std::string head = "title\n1 2\n2001 2003\n1 3\n";
  std::map<std::string, std::string> all{
      {"cn.dat", head + "1\n10 20 10\n30 10 10\n20 20 0\n"},
      {"cw.dat", head + "2\n1 2 4\n"},
      {"sw.dat", head + "2\n0.5 1.5 4\n"},
      {"mo.dat", head + "2\n0 0.5 1\n"},
      {"nm.dat", head + "5\n0.2\n0.3\n0.4\n"},
      {"pf.dat", head + "3\n0.25\n"},
      {"lf.dat", head + "2\n0.5 1 1\n"},
      {"lw.dat", head + "2\n1.5 2 4\n"},
      {"dw.dat", head + "2\n0.5 1 1\n"},
      {"survey.dat",
       "surveys\n999\nSpring Q1\n2001 2004\n1 1 0.2 0.4\n1 2\n2 6 2\n1 -1 -1\n1 1 1\n4 4 12\n"}};
  if (!changed.empty()) all[changed] = content;
  std::vector<io::TextFile> files;
  for (const auto& [name, text] : all)
    if (!text.empty()) files.push_back({name, text});
  return files;
}

/// Two years and two ages; one fleet in two blocks; one index of biomass in July, with ages by weight.
std::string asap() {
  std::string block;
  for (int row = 0; row < 8; ++row) block += "1 -1 0 1\n";
  return "# made up\n2\n1990\n2\n1\n2\n1\n# M\n0.4 0.2\n0.4 0.2\n0\n0.5\n0 1\n0 1\n1\n1 2\n1 2\n1 1 1 1 1 1\n"
         "# blocks\n1\n2\n1 1\n" +
         block + block +
         "1\n2\n1 2\n1\n0\n0\n"
         "# catch\n3 1 50\n1 1 60\n0 0 0\n0 0 0\n0 0\n0 0\n"
         "# index\n1\n1\n1\n7\n-1\n1\n1\n2\n1\n1\n" +
         block +
         "1990 8 0.2 1 2 20\n1991 6 0.2 3 2 20\n"
         "# weighting\n1 1 1 1 1 1 1 "
         "1\n0.5\n0.5\n1\n1\n0\n0.1\n0.1\n0\n0\n50\n0\n0\n0\n-23456\nTrawl\nSummer\n";
}

}  // namespace

TEST_SUITE("io") {
  TEST_CASE("a Lowestoft folder is read in all four layouts, and says what it leaves") {
    const age::Data data = io::parse_lowestoft(lowestoft());
    CHECK(data.fleets()[0].catch_tonnes[0] == near(90));
    CHECK(data.fleets()[0].compositions[1].proportions[0] == near(0.6));
    CHECK(*data.biology(1).oldest_mortality() == 0.3);
    CHECK(data.biology(0).fishing_before_spawning()[2] == 0.25);
    const age::Fleet& survey = data.fleets()[1];
    CHECK(survey.name == "spring_q1");
    CHECK(survey.in_numbers);
    CHECK(survey.time == near(0.3));
    CHECK_FALSE(survey.ages->plus);
    REQUIRE(survey.cpue.size() == 3);
    CHECK(survey.cpue[2].year == 2004);
    CHECK(survey.cpue[2].value == 4);
    CHECK(has_warning(data.warnings(), "file_missing"));
    CHECK(has_warning(data.warnings(), "not_used"));

    const age::Data split = io::parse_lowestoft(lowestoft(), true);
    CHECK(split.fleets()[0].catch_tonnes[0] == near(87.5));
    CHECK(split.fleets()[1].catch_tonnes[0] == near(2.5));
  }

  TEST_CASE("a damaged Lowestoft file is refused with its line") {
    const auto with = [](const std::string& name, const std::string& rest) {
      return io::parse_lowestoft(lowestoft(name, "title\n1 2\n2001 2003\n" + rest));
    };
    CHECK_REFUSED(with("cn.dat", "1 3\n1\n1 2 3\n1 2 3\n"), "cn.dat, line 7: the file ends");
    CHECK_REFUSED(with("cn.dat", "1 3\n1\n1 2 3\n1 2\n1 2 3\n"), "cn.dat, line 7: there are 2 numbers");
    CHECK_REFUSED(with("cn.dat", "1 3\n1\n1 2 3\n1 2 3\n1 l 3\n"), "cn.dat, line 8: 'l'");
    CHECK_REFUSED(with("cw.dat", "1 3\n2\n1 2 3\n1 2 3\n"), "cw.dat, line 7: there are more rows");
    CHECK_REFUSED(with("mo.dat", "1 3\n2\n0 50 100\n"), "mo.dat, line 6");
    CHECK_REFUSED(with("sw.dat", "1 4\n2\n1 2 3 4\n"), "sw.dat, line 3: these are other years or ages");
    CHECK_REFUSED(io::parse_lowestoft(lowestoft("nm.dat", "")), "there is no nm.dat");
  }

  TEST_CASE("an ASAP file is read, and refused wherever it is cut") {
    const age::Data data = io::parse_asap({"a.dat", asap()});
    const age::Fleet& trawl = data.fleets()[0];
    CHECK(trawl.name == "trawl");
    CHECK(trawl.catch_tonnes == std::vector<double>{50, 60});
    CHECK(trawl.blocks == std::vector<int>{1991});
    CHECK(trawl.compositions.size() == 1);  // the other has a sample size of zero
    CHECK(data.biology().natural_before_spawning()[1] == 0.5);
    const age::Fleet& summer = data.fleets()[1];
    CHECK_FALSE(summer.in_numbers);
    CHECK(summer.time == 0.5);
    CHECK(summer.compositions[1].proportions[0] == near(0.75));
    for (std::size_t size = 12; size < asap().find("-23456") + 6; ++size)
      CHECK_REFUSED(io::parse_asap({"a.dat", asap().substr(0, size)}), "a.dat, line ");
  }
}
