#include "host/formats/photometry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numbers>

#include "host/model/luminaire.hpp"
#include "tests/formats/reading.hpp"

namespace luxveil::test {
namespace {

/// Two vertical angles, 0° and 90°, with the same intensity at both.
std::string ies_file(const std::vector<int>& planes, const std::vector<int>& intensities,
                     double multiplier = 1, int type = 1) {
  std::string text = fmt::format(
      "IESNA:LM-63-2002\n[MANUFAC] 60\xB0 optic\nTILT=NONE\n1 -1 {} 2 {} {} 2 0 0 0\n1 1 9\n0 "
      "90\n{}\n",
      multiplier, planes.size(), type, fmt::join(planes, " "));
  for (const int intensity : intensities) text += fmt::format("{0} {0}\n", intensity);
  return text;
}

std::vector<double> round_the_axis(const LedPattern& pattern) {
  std::map<double, double> by_azimuth;
  for (std::size_t i = 0; i < pattern.azimuth_deg.size(); ++i)
    by_azimuth[std::fmod(pattern.azimuth_deg[i] + 360, 360)] = pattern.intensity[2 * i];
  return {by_azimuth.at(0), by_azimuth.at(90), by_azimuth.at(180), by_azimuth.at(270)};
}

TEST(LedPatterns, EverySymmetryUnfolds) {
  const auto unfolded = [](const std::vector<int>& planes, const std::vector<int>& intensities) {
    return round_the_axis(parse_led_pattern(ies_file(planes, intensities), true));
  };
  EXPECT_THAT(unfolded({0, 90}, {1, 2}), testing::ElementsAre(1, 2, 1, 2));
  EXPECT_THAT(unfolded({0, 90, 180}, {1, 2, 3}), testing::ElementsAre(1, 2, 3, 2));
  EXPECT_THAT(unfolded({90, 180, 270}, {1, 2, 3}), testing::ElementsAre(2, 1, 2, 3));
  EXPECT_THAT(unfolded({0, 90, 180, 270}, {1, 2, 3, 4}), testing::ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(unfolded({0, 90, 180, 270, 360}, {1, 2, 3, 4, 1}), testing::ElementsAre(1, 2, 3, 4));
}

TEST(LedPatterns, TheFluxCountsTheMultiplier) {
  EXPECT_NEAR(total_flux(parse_led_pattern(ies_file({0}, {100}, 2.5), true)),
              500 * std::numbers::pi, 0.01);
  EXPECT_NEAR(total_flux(parse_led_pattern(ies_file({0, 90}, {100, 300}), true)),
              400 * std::numbers::pi, 0.01);
}

TEST(LedPatterns, AnyWrappingReadsAlikeAndNoLostNumberIsAccepted) {
  const std::string clean = ies_file({0, 90, 180}, {1, 2, 3});
  expect_property([&] {
    const std::array separators{" ", ",", "\t", "\r\n", "  \n\n", ", "};
    const std::size_t numbers = clean.find("1 -1");
    std::string saved = clean.substr(0, numbers);
    for (const char letter : clean.substr(numbers)) {
      saved += letter > ' ' ? std::string{letter} : separators.at(any_below(separators.size()));
    }
    RC_ASSERT(parse_led_pattern(saved + "\x1A", true).intensity ==
              parse_led_pattern(clean, true).intensity);
    const std::string cut = clean.substr(0, any_below(static_cast<int>(clean.size()) - 2));
    RC_ASSERT(!refusal([&] { parse_led_pattern(cut, true); }).empty());
  });
}

TEST(LedPatterns, TablesReadAsDataSheetsGiveThem) {
  EXPECT_THAT(parse_led_pattern("angle;cd\n-60;0,2\n0;1\n60;0,4\n", false).intensity,
              testing::Pointwise(testing::DoubleEq(), {1.0, 0.3}));
  EXPECT_THAT(round_the_axis(parse_led_pattern("gamma,C0,C90\n0,1,2\n90,1,2\n", false)),
              testing::ElementsAre(1, 2, 1, 2));
  for (const char* table :
       {"angle, cd\n0, 90.5\n60, 20.5\n", "percent,Angle (deg)\n90.5,0\n20.5,60\n"})
    EXPECT_THAT(parse_led_pattern(table, false).intensity, testing::ElementsAre(90.5, 20.5));
}

TEST(LedPatterns, ErrorsNameTheCause) {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {ies_file({0}, {1}, 1, 2), "line 4: its photometric type is B"},
           {ies_file({0}, {-1}), "line 8: an intensity is negative"},
           {ies_file({0}, {1, 1}), "more intensities"},
           {ies_file({0, 45}, {1, 1}), "no quarter, half or whole turn"},
           {"0,1\n1.57,0\n", "radians"}}) {
    const std::string bytes = text;
    EXPECT_THAT(refusal([&] { parse_led_pattern(bytes, false); }), HasSubstr(cause));
  }
}

}  // namespace
}  // namespace luxveil::test
