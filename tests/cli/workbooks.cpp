#include <zip.h>

#include "../../examples/cli/workbook.hpp"
#include "cli/program.hpp"

namespace {

/// A workbook whose parts have unusual names. Its styles 1 to 4 are padded, a year, a month and a percentage.
std::string workbook(const std::string& rows, const std::string& properties = "",
                     const std::string& merged = "") {
  const std::map<std::string, std::string> parts{
      {"_rels/.rels", "<a><Relationship Id='1' Type='x/officeDocument' Target='b/main.xml'/></a>"},
      {"b/_rels/main.xml.rels",
       "<a><Relationship Id='1' Type='x/worksheet' Target='../c/one.xml'/><Relationship Id='2' "
       "Type='x/styles' Target='/looks.xml'/>"
       "<Relationship Id='3' Type='x/sharedStrings' Target='words.xml'/></a>"},
      {"b/main.xml", "<a>" + properties + "<sheet name='a' r:id='1'/></a>"},
      {"looks.xml",
       "<a><numFmt numFmtId='170' formatCode='#,##0_d_y;*d'/><numFmt numFmtId='171' "
       "formatCode='yyyy'/><cellXfs><xf numFmtId='0'/>"
       "<xf numFmtId='170'/><xf numFmtId='171'/><xf numFmtId='17'/><xf numFmtId='9'/></cellXfs></a>"},
      {"b/words.xml",
       "<a><si><r><t>ca</t></r><rPh><t>no</t></rPh><r><t>tch_x000D_(t)_x005F_x0041_</t></r></si></a>"},
      {"c/one.xml", "<a><sheetData>" + rows + "</sheetData>" + merged + "</a>"}};
  const Folder folder;
  zip_t* zip = zip_open((folder / "w").c_str(), ZIP_CREATE, nullptr);
  for (const auto& [name, content] : parts)
    zip_file_add(zip, name.c_str(), zip_source_buffer(zip, content.data(), content.size(), 0), 0);
  zip_close(zip);
  return io::read_file(folder / "w");
}

std::string words(const std::string& text) { return "<c t='inlineStr'><is><t>" + text + "</t></is></c>"; }
std::string number(const std::string& value, int style = 0) {
  return io::text("<c s='", style, "'><v>", value, "</v></c>");
}
std::string row(const std::string& cells) { return "<row>" + cells + "</row>"; }

std::string shown(const std::string& bytes, char decimal = '.') {
  std::string csv = cli::read_sheet(bytes, "w", "", decimal).csv;
  csv.erase(std::remove(csv.begin(), csv.end(), '"'), csv.end());
  return csv;
}

}  // namespace

TEST_SUITE("cli") {
  TEST_CASE("cells of a workbook are what their format says") {
    CHECK(
        shown(workbook(row("<c t='s'><v>0</v></c><c t='inlineStr'><is><t>a</t><rPh><t>b</t></rPh></is></c><c "
                           "t='b'><v>1</v></c>"))) == "catch (t)_x0041_,a,TRUE\n");
    // Day 43831 is 1 January 2020, or 1,462 days later from 1904.
    const std::string styled =
        row(number("747", 1) + number("43831", 2) + number("43831", 3) + number("540.125"));
    CHECK(shown(workbook(styled)) == "747,2020,2020-01-01,540.1250\n");
    CHECK(shown(workbook(styled, "<workbookPr date1904='1'/>"), ',') == "747,2024,2024-01-02,540,1250\n");
    CHECK(shown(workbook(row(words("cv") + words("cv (%)")) + row(number("0.25", 4) + number("0.25", 4)))) ==
          "cv,cv (%)\n0.25,25\n");
  }

  TEST_CASE("merged labels are repeated, and merged quantities are not") {
    const std::string rows = row(words("year") + words("area") + words("catch") + words("effort")) +
                             row(number("2020") + words("north") + number("7") + number("1")) +
                             row("<c r='D3'><v>2</v></c>");
    CHECK(shown(workbook(rows, "",
                         "<mergeCell ref='A2:A3'/><mergeCell ref='B2:B3'/><mergeCell ref='C2:C3'/>")) ==
          "year,area,catch,effort\n2020,north,7,1\n2020,north,,2\n");
  }

  TEST_CASE("formulas and hidden rows") {
    const std::string formula = row("<c><f>1+1</f><v>0</v></c>");
    CHECK(shown(workbook(formula)) == "0\n");
    CHECK_REFUSED(shown(workbook(formula, "<calcPr fullCalcOnLoad='1'/>")), "never calculated");
    CHECK(
        has_warning(cli::read_sheet(workbook(formula, "<calcPr calcMode='manual'/>"), "w", "", '.').warnings,
                    "stale_formulas"));
    CHECK(has_warning(
        cli::read_sheet(workbook("<row hidden='1'>" + number("1") + "</row>"), "w", "", '.').warnings,
        "hidden_rows"));
  }

  TEST_CASE("serial dates of 1904, and months shown as dates") {
    const Folder folder;
    const auto data = [&](const std::string& time, int style, int step, const std::string& properties) {
      std::string rows = row(words(time) + words("catch_n") + words("effort"));
      for (int i = 0; i < 3; ++i)
        rows += row(number(std::to_string(43831 + step * i), style) + number("5") + number("1"));
      return Run("depletion --check " + folder.write("w.xlsx", workbook(rows, properties))).out;
    };
    CHECK(contains(data("date", 0, 1, "<workbookPr date1904='true'/>"), "2024-01-02 to 2024-01-04"));
    CHECK(contains(data("month", 3, 31, ""), "2020-01 to 2020-03 by month"));
  }
}
