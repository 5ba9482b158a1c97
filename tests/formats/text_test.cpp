#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/formats/writers.hpp"
#include "tests/formats/reading.hpp"

namespace luxveil::test {
namespace {

using testing::ElementsAre;

std::string as_utf16(const std::string& ascii, bool big_endian) {
  std::string wide = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char letter : ascii)
    wide += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return wide;
}

std::string in_any_dialect(const Channels& channels, bool header) {
  const std::string delimiter = std::array{",", ";", "\t", " ", "   ", ", "}.at(any_below(6));
  const std::string end = std::array{"\n", "\r\n", "\r"}.at(any_below(3));
  const bool commas = delimiter[0] != ',' && any_below(2) == 0;
  const bool indexed = any_below(2) == 0;
  const bool noted = any_below(2) == 0;
  std::string text =
      std::array{"", "Gains of room 2", "# 1, 2, 3", "Mesur\xE9 \xE0 Gen\xE8ve"}.at(any_below(4)) +
      end;
  std::vector<std::string> names = channel_layout(channels.leds, channels.eves).fields[0].columns;
  if (any_below(2) == 0) names[0] = "BOB_1";
  const std::string last = noted ? delimiter + "note" + end : end;
  if (header)
    text += fmt::format("{}{}{}", indexed ? delimiter : "", fmt::join(names, delimiter), last);
  for (std::size_t row = 0; row < channels.realizations(); ++row) {
    std::string line = fmt::to_string(
        fmt::join(std::span(channels.gains).subspan(row * names.size(), names.size()), delimiter));
    if (commas) std::ranges::replace(line, '.', ',');
    text += fmt::format("{}{}{}{}", indexed ? std::to_string(row) + delimiter : "", line, last,
                        any_below(4) == 0 ? end : "");
  }
  const int encoding = any_below(4);
  return encoding < 2 ? as_utf16(text, encoding == 0)
                      : (encoding == 2 ? "\xEF\xBB\xBF" : "") + text;
}

TEST(TextFiles, EveryDialectReadsLikeTheCleanFile) {
  expect_property([] {
    const Channels channels = any_channels();
    const bool header = any_below(2) == 0;
    ReadOptions options;
    options.leds = header ? 0 : channels.leds;
    const std::string text = in_any_dialect(channels, header);
    RC_LOG() << text;
    const Channels found = read_bytes(open_text, text, options).channels;
    RC_ASSERT(found.leds == channels.leds);
    RC_ASSERT(found.gains == channels.gains);
  });
}

TEST(TextFiles, ColumnsGoByName) {
  EXPECT_THAT(
      read_bytes(open_text, "eve1_2,x,bob_2,eve1_1,bob_1\n4e-6,9,2e-6,3e-6,1e-6\n").channels.gains,
      ElementsAre(1e-6, 2e-6, 3e-6, 4e-6));
  EXPECT_THAT(read_bytes(open_text, "# bob_1 bob_2\n1e-6 2e-6 # first\n").channels.gains,
              ElementsAre(1e-6, 2e-6));
  EXPECT_THAT(read_bytes(open_text, "bob_1,bob_2\n\"1,5e-6\",\"2,5e-6\"\n").channels.gains,
              ElementsAre(1.5e-6, 2.5e-6));
}

TEST(TextFiles, BadInputNamesThePlaceAndCause) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"bob_1,bob_2\n1e-6,-2e-6\n", "line 2, column 2 'bob_2': the gain -2e-06 is negative"},
           {"bob_1,bob_2\n-52.1,-60\n", "looks like dB"},
           {"bob_1,bob_2\nabc,2e-6\n1e-6,2e-6\n",
            "line 2, column 1 'bob_1': 'abc' is not a number"},
           {"bob_1,bob_2\nabc,def\n1e-6,2e-6\n", "line 2, column 1"},
           {"bob_1,bob_2\n1e-6,2e-6\n#N/A,2e-6\n", "line 3, column 1"},
           {"bob_1,bob_2\n1e-6,nan\n", "not a finite number"},
           {"bob_1,bob_2\n1e-6,\n", "the cell is empty"},
           {"bob_1,bob_2\n1e-6,2e-6\n1e-6\n", "line 3: 1 cells"},
           {"bob_1,bob_2\n1,5e-6,2,5e-6\n", "semicolons"},
           {"bob_1,bob_2\n1e-6,2e-6\n1e-6,2.5", "truncated"},
           {"bob_1,bob_2,eve1_1\n1e-6,2e-6,3e-6\n", "eve1_2 is missing"},
           {"bob_1,bob_2,Bob_2\n1e-6,2e-6,3e-6\n", "appears twice"},
           {"1e-6,2e-6\n", "--leds"},
           {"1,5e-6,2,5e-6\n", "--decimal point"},
           {"bob_1;bob_2\n1,234;2,345\n", "--decimal comma"},
           {"", "no rows"}}) {
    const std::string bytes = text;
    EXPECT_THAT(refusal([&] { read_bytes(open_text, bytes); }),
                AllOf(testing::StartsWith("file: "), HasSubstr(message)))
        << text;
  }
}

TEST(TextFiles, AGainTableKeepsOnlyItsGains) {
  for (const char* text :
       {"```\nS10,S9\n2e-6,1e-6\n4e-6,3e-6\n```\n", "x,y,S1,S2\n0.5,1,1e-6,2e-6\n1.5,1,3e-6,4e-6\n",
        ",0,1\n0,1e-6,2e-6\n1,3e-6,4e-6\n", "0,1\n1e-6,2e-6\n3e-6,4e-6\n",
        "desk;left;right\nA;1e-6;2e-6\nB;3e-6;4e-6\n",
        "x,y,S1,S2\nm,[m],-,\n0.5,1,1e-6,2e-6\n1.5,1,3e-6,4e-6\n"}) {
    EXPECT_THAT(read_bytes(open_text, text, {}, GainFile::table).channels.gains,
                ElementsAre(1e-6, 2e-6, 3e-6, 4e-6))
        << text;
  }
  EXPECT_THAT(refusal([] {
                read_bytes(open_text, "a1,a2,b1,b2\n1e-6,2e-6,3e-6,4e-6\n", {}, GainFile::table);
              }),
              HasSubstr("--columns"));
  EXPECT_THAT(refusal([] {
                read_bytes(open_text, "oops,2e-6,3e-6\n1e-6,2e-6,3e-6\n", {}, GainFile::table);
              }),
              HasSubstr("line 1, column 1"));
}

TEST(TextFiles, ANumberSignInANameIsNoNumber) {
  const auto gains_under = [](const std::string& header) {
    return read_bytes(open_text, header + "\n0.75,0.5,0.25\n", {}, GainFile::table).channels.gains;
  };
  EXPECT_THAT(gains_under("S#,S2,S1"), ElementsAre(0.25, 0.5));
  EXPECT_THAT(gains_under("S#,S#,S#"), ElementsAre(0.75, 0.5, 0.25));
}

TEST(TextFiles, FlagsSelectTransposeAndScale) {
  const std::string text = "10 20 30\n40 50 60\n";
  ReadOptions options;
  EXPECT_THAT(read_bytes(open_text, text, options, GainFile::table).messages,
              HasSubstr("raw counts"));
  options.scale = 0x1p-20;
  options.columns = "3,1";
  const Read chosen = read_bytes(open_text, text, options, GainFile::table);
  EXPECT_THAT(chosen.channels.gains,
              ElementsAre(30 * 0x1p-20, 10 * 0x1p-20, 60 * 0x1p-20, 40 * 0x1p-20));
  EXPECT_EQ(chosen.messages, "");
  options = {};
  options.transpose = true;
  EXPECT_THAT(read_bytes(open_text, text, options, GainFile::table).channels.gains,
              ElementsAre(10, 40, 20, 50, 30, 60));
}

}  // namespace
}  // namespace luxveil::test
