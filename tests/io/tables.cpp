#include <sstream>

#include <shoal/io/ages.hpp>
#include <shoal/io/fishery.hpp>
#include <shoal/io/sets.hpp>
#include <shoal/io/weights.hpp>

#include "support.hpp"

namespace {

io::Table table_of(const std::string& text) { return io::Table::parse(text, "t.csv"); }
production::Fishery fishery_of(const std::string& text) {
  return io::to_fishery(io::YearlyTable(table_of(text)));
}

}  // namespace

TEST_SUITE("io") {
  TEST_CASE("yearly tables take gaps in indices, and name a missing catch") {
    const auto fishery = fishery_of(
        "Year;Catch (t);Index A;SE A;index_b\n2002;7;1,5;0,2;\n2000;5;;;3\n2001;6;2,5;0,1;NA\nTotal;18;;;\n");
    CHECK(detail::to_std(fishery.catches()) == std::vector<double>{5, 6, 7});
    CHECK(fishery.indices()[0].steps == std::vector<Index>{1, 2});
    CHECK(fishery.indices()[0].se_log[1] == 0.2);
    CHECK(fishery.indices()[1].size() == 1);
    CHECK_REFUSED(fishery_of("year,catch,index\n2000,5,1\n2002,5,1\n"),
                  "line 3, column 'catch': there is no catch for 2001");
    CHECK_REFUSED(fishery_of("year,catch,index\n2000,5,1\n2010,5,1\n2002,5,1\n"),
                  "line 3, column 'year': there is no catch for 2001, and 2010 stands in its place");
    CHECK_REFUSED(fishery_of("year,catch,index\n2000,5,1\n2001,,1\n"), "no catch for 2001");
    CHECK_REFUSED(fishery_of("year,catch,index\n2000,5,1\n2001,5,0\n"),
                  "line 3, column 'index': the value for 2001 is 0");
    CHECK_REFUSED(fishery_of("year,catch,index\n2000,5,1\n2000,6,1\n"), "also on line 2");
    CHECK_REFUSED(fishery_of("year,catch,index_a,se_b\n2000,5,1,1\n2001,5,1,1\n"), "belong to no index");
    CHECK(has_warning(fishery_of("year,catch,index,indx_b\n2000,5,1,1\n2001,5,1,1\n").warnings(),
                      "unused_columns"));
  }

  TEST_CASE("sets get their fishing year and trotline effort, and an index reads back as a fishery") {
    const io::Sets sets = io::to_sets(
        table_of("date,catch,line_length,dropper_spacing,clusters\n2020-11-30,60,8000,40,3\n2020-11-02,240,"
                 "8000,40,3\n2020-12-01,30,4000,40,3\n2021-01-05,30,4000,40,3\n2021-01-09,9,NA,40,3\n"),
        {"month"}, 12);
    CHECK(sets.frame.factor("year").codes == std::vector<std::int32_t>{0, 0, 1, 1, 1});
    CHECK(sets.frame.numbers("cpue")[0] == near(0.1));
    const indices::YearlyIndex index = indices::lognormal_index(sets.frame, {{}});
    CHECK(index.rows_dropped == 1);
    std::ostringstream out;
    io::write_index(out, index, sets.catches);
    const production::Fishery fishery = fishery_of(out.str());
    CHECK(fishery.catches()[1] == 69);
    CHECK(std::exp(fishery.indices()[0].log_values[0]) == near(0.2));
    CHECK(fishery.warnings().empty());
  }

  TEST_CASE("weight samples come as means, lengths or size categories") {
    const std::string text =
        "day,source,mean_weight_g,length,lower_length,upper_length,product_kg\n1,commercial,40,,,,\n2,"
        "Observer,,10,,,\n2,observer,,20,,,\n3,commercial,,,8,12,30\n3,commercial,,,18,22,80\n";
    const io::WeightFile file = io::to_weight_samples(table_of(text), biology::LengthWeight{1e-3, 3});
    CHECK(file.of("north").commercial.weight_kg[0] == near(0.04));
    CHECK(file.of("north").commercial.weight_kg[1] == near(2.75));
    CHECK(file.of("north").observer.weight_kg[0] == near(4.5));
    CHECK_REFUSED(io::to_weight_samples(table_of(text)), "line 3: lengths need a length-weight relation");
  }

  TEST_CASE("age tables name unknown fleets and mismatched ages") {
    const age::Biology biology = io::to_biology(table_of("age,weight_kg,maturity\n2,3,1\n1,1,0\n"));
    CHECK(biology.weight_tonnes()[1] == near(0.003));
    const io::YearlyTable years(table_of("year,catch_line\n2000,5\n2001,5\n"));
    CHECK_REFUSED(
        io::to_age_data(years, biology, table_of("year,fleet,sample_size,age_1,age_2\n2000,trawl,9,1,1\n")),
        "line 2, column 'fleet': there is no fleet 'trawl'");
    CHECK_REFUSED(io::to_age_data(years, biology, table_of("year,fleet,sample_size,age_1\n2000,line,9,1\n")),
                  "1 age columns, and the biology has 2");
    CHECK_REFUSED(io::to_biology(table_of("age,weight_kg,maturity\n1,3,1\n3,1,0\n")), "leaves a gap");
  }

  TEST_CASE("files are replaced together or not at all") {
    const Folder folder;
    folder.write("a", "old");
    const auto write = [&](bool fail) {
      io::FileSet files;
      files.add(folder / "a", [](std::ostream& out) { out << "new"; });
      files.add(folder / "b",
                [&](std::ostream& out) { out.setstate(fail ? std::ios::badbit : std::ios::goodbit); });
      files.commit();
    };
    CHECK_THROWS_AS(write(true), io::OutputError);
    CHECK(io::read_file(folder / "a") == "old");
    CHECK(std::distance(std::filesystem::directory_iterator(folder.path), {}) == 1);
    write(false);
    CHECK(io::read_file(folder / "a") == "new");
    CHECK(io::csv_text("=1+1") == "'=1+1");
    CHECK(io::csv_text("a,\"b\"") == "\"a,\"\"b\"\"\"");
    CHECK(io::checksum("a") == "fnv1a64:af63dc4c8601ec8c");  // FNV's own test vector
  }
}
