// Every row, column and variable is either read or named as left out.
#include "host/formats/workbook.hpp"
#include "host/model/words.hpp"
#include "tests/formats/reading.hpp"

namespace luxveil::test {
namespace {

Read table_of(const std::string& text, const ReadOptions& options = {}) {
  return read_bytes(open_text, text, options, GainFile::table);
}

std::string refusal_of_table(const std::string& text) {
  return refusal([&] { table_of(text); });
}

TEST(Account, ARowIsReadWhateverItsLabel) {
  for (const std::string label : {"#3", "% e", "// f", "\"#3\""}) {
    const std::string row = label + ",3e-6,4e-6\n";
    for (const std::string& rows : {row + "a,1e-6,2e-6\n", "a,1e-6,2e-6\n" + row})
      EXPECT_EQ(table_of("name,S1,S2\n" + rows).channels.gains.size(), 4) << rows;
  }
}

TEST(Account, CommentsAndEmptyRowsAreCounted) {
  const Read read = table_of("A title\nnorth,south\n1e-6,2e-6\n# 5e-6,6e-6\n\n,\n3e-6,4e-6\n");
  EXPECT_THAT(read.channels.gains, testing::ElementsAre(1e-6, 2e-6, 3e-6, 4e-6));
  EXPECT_THAT(read.messages,
              AllOf(HasSubstr("1 line(s) of titles"), HasSubstr("1 comment(s) (from line 4)"),
                    HasSubstr("1 empty line(s)"),
                    HasSubstr("warning: file: left out 1 row(s) of empty cells")));
}

TEST(Account, AnErrorInPlaceOfAGainIsRefused) {
  for (const std::string error : {"#NV", "#NAME?", "#ЗНАЧ!", "n/a"}) {
    EXPECT_THAT(refusal_of_table("S1,S2\n1e-6,2e-6\n" + error + ",4e-6\n"),
                HasSubstr("line 3, column 1"));
    EXPECT_THAT(refusal_of_table(error + "," + error + "\n1e-6,2e-6\n3e-6,4e-6\n"),
                HasSubstr("line 1, column 1"));
  }
}

TEST(Account, AHeaderMayHoldNumbers) {
  for (const std::string header : {"x,y,1500,2000\n", "x,y,1,2\n"}) {
    EXPECT_THAT(table_of(header + "0.5,1.5,1e-6,2e-6\n0.7,1.5,3e-6,4e-6\n").channels.gains,
                testing::ElementsAre(1e-6, 2e-6, 3e-6, 4e-6));
  }
}

TEST(Account, TotalsAreLeftOutAndNamed) {
  const Read read = table_of(
      "name,S1,S2\na,1e-6,2e-6\nb,3e-6,1e-6\nc,2e-6,2e-6\nd,1e-6,4e-6\nGesamt,7e-6,9e-6\nMean,1."
      "75e-6,2.25e-6\n");
  EXPECT_EQ(read.channels.gains.size(), 8);
  EXPECT_THAT(read.messages, HasSubstr("2 row(s) of totals or means (from line 6)"));
}

TEST(Account, ColumnsThatMayBeNoGainsAreRefusedOrNamed) {
  EXPECT_THAT(refusal_of_table("pos1,pos2,north,south\n0.5,0.7,1e-6,2e-6\n"),
              HasSubstr("--columns"));
  std::string long_table;
  std::string walk;
  for (int row = 0; row < 8; ++row) {
    const std::string gain = std::to_string(1 + row * 5 % 7) + "e-6";
    long_table += "0.5;" + std::to_string(1 + row % 4) + ";" + gain + "\n";
    walk += std::to_string(row * row) + "e-3;" + gain + ";2e-6\n";
  }
  EXPECT_THAT(refusal_of_table(long_table), HasSubstr("column 2 counts like an index"));
  EXPECT_THAT(table_of(walk).messages, HasSubstr("column 1 rises like a time"));
}

TEST(Account, AFormulaWithoutAValueIsNoZero) {
  const auto text_of = [](const std::string& cell, bool uncomputed) {
    const std::string xml = "<sheetData><row><c r=\"A1\">" + cell + "</c></row></sheetData>";
    return sheet_as_text([&](const auto& take) { take(xml); }, {}, uncomputed);
  };
  EXPECT_THAT(text_of("<f>B1</f><v/>", false), HasSubstr("A1: a formula with no stored value"));
  EXPECT_THAT(text_of("<f>B1</f><v>0</v>", true), HasSubstr("no stored value"));
  EXPECT_EQ(text_of("<f>B1</f><v>0</v>", false), "0\n");
  EXPECT_EQ(text_of("<is><t>bob_1</t><rPh><t>ボブ</t></rPh></is>", false), "bob_1\n");
}

TEST(Account, TextIsShownAsItIsUnlessItCouldSteerATerminal) {
  EXPECT_EQ(shown("Größe 增益"), "'Größe 增益'");
  EXPECT_EQ(shown("\x1B\xC2\x9B\xE5"), R"('\x1B\xC2\x9B\xE5')");
  EXPECT_EQ(parse_number("−1e−3"), -1e-3);
}

}  // namespace
}  // namespace luxveil::test
