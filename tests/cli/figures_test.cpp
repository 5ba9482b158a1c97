#include <cmath>

#include "host/paper/page.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

using Figures = InScratchFolder;

/// Each point must lie within twice the joint interval of the stored one.
void compare_curves(const fs::path& stored_file, const fs::path& fresh_file, int& points) {
  const std::vector<CsvRow> stored = read_csv(stored_file);
  const std::vector<CsvRow> fresh = read_csv(fresh_file);
  ASSERT_EQ(fresh.size(), stored.size());
  for (std::size_t i = 0; i < stored.size(); ++i) {
    for (const auto& [column, cell] : stored[i]) {
      const std::string width = column + " ci95";
      if (!stored[i].contains(width) || cell.empty() || fresh[i].at(column).empty()) continue;
      const double gap = std::abs(std::stod(cell) - std::stod(fresh[i].at(column)));
      // A share near 0 or 1 can have no spread at all in a small sample.
      const double rare = fresh_file.string().find("feasibility") != std::string::npos ? 0.02 : 0;
      ++points;
      EXPECT_LE(
          gap, 2 * std::hypot(std::stod(stored[i].at(width)), std::stod(fresh[i].at(width))) + rare)
          << fresh_file << ", row " << i << ", " << column;
    }
  }
}

TEST_F(Figures, ThePaperMatchesItsStoredCurves) {
  succeed("paper --out p --realizations 400 --seed 2");
  int points = 0;
  for (const fs::directory_entry& stored :
       fs::directory_iterator(LUXVEIL_SOURCE "/tests/data/paper")) {
    fs::path fresh = "p" / stored.path().filename();
    compare_curves(stored.path(), fresh, points);
    EXPECT_THAT(contents(fresh.replace_extension(".svg")), HasSubstr("</svg>"));
    EXPECT_THAT(contents(fresh.replace_extension(".pdf")), testing::StartsWith("%PDF"));
  }
  EXPECT_GT(points, 1200);
  EXPECT_THAT(contents("p/report.html"),
              AllOf(HasSubstr("data:image/svg+xml"), HasSubstr("not reproduced"),
                    testing::Not(HasSubstr(">nan"))));
  EXPECT_EQ(read_csv("p/claims.csv").size(), paper::claims().size());
}

TEST(Verdicts, FollowFromTheNumbers) {
  using enum paper::Relation;
  using enum paper::Verdict;
  EXPECT_EQ(judge(about, 30, {32, 1}), reproduced);
  EXPECT_EQ(judge(about, 30, {36, 4}), inconclusive);
  EXPECT_EQ(judge(about, 30, {45, 2}), not_reproduced);
  EXPECT_EQ(judge(above, 2, {2.2, 0.1}), reproduced);
  EXPECT_EQ(judge(above, 2, {2.05, 0.1}), inconclusive);
  EXPECT_EQ(judge(at_least, 4, {4, 0}), reproduced);
  EXPECT_EQ(judge(above, 0, {0, 0}), not_reproduced);
  EXPECT_EQ(judge(below, 5, {11, 0.1}), not_reproduced);
  EXPECT_EQ(judge(above, 0, {NAN, NAN}), not_reproduced);
}

TEST(Text, StaysTextInPagesAndScripts) {
  EXPECT_EQ(paper::html_text("<a href=\"&\">"), "&#60;a href=&#34;&#38;&#34;&#62;");
  EXPECT_EQ(gnuplot_text("Bob's\n`ls`"), R"('Bob''s'."\n".'`ls`')");
}

TEST_F(Figures, ASweepIsPlottedOrSaysWhatToInstall) {
  succeed("run --out \"it's\" --scheme miso,fixed-siso --power-dbm 20:30:5");
  EXPECT_THAT(contents("it's/see_vs_power_dbm.svg"), HasSubstr("Fixed SISO"));
  const Finished bare =
      wait_for(start("PATH=/nowhere exec " + program_path() + " run --out bare --rho 0.1,0.9"));
  EXPECT_EQ(bare.status, 0);
  EXPECT_THAT(bare.err, HasSubstr("apt install gnuplot"));
  EXPECT_EQ(read_csv("bare/see_vs_rho.csv").size(), 2U);
}

TEST_F(Figures, MapsAgreeWithStudiesAtTheSamePlaces) {
  for (const std::string csi : {"unknown", "known"}) {
    const std::string common =
        " --overwrite --scheme miso --eves 2 --realizations 300 --bob-points 1,-2 --csi " + csi;
    succeed("map --out m --grid 5" + common);
    succeed("run --out r" + common);
    const CsvRow cell = read_csv("m/see_by_bob_position.csv").at(3);
    ASSERT_EQ(cell.at("x") + "," + cell.at("y"), "1,-2");
    EXPECT_NEAR(std::stod(cell.at("see_mean")),
                std::stod(read_csv("r/summary.csv").at(0).at("see_mean")), 1e-6);
    EXPECT_NEAR(std::stod(read_csv("m/outage_by_bob_position.csv").at(3).at("outage")),
                std::stod(read_csv("r/outage.csv").at(0).at("probability")), 1e-9);
    EXPECT_EQ(read_csv("m/secrecy_by_eve_position.csv").at(3).at("secrecy_rate"), "0");
  }
  succeed("map --out m --overwrite --grid 5 --bob-points 1,-2");
  succeed("run --out r --overwrite --bob-points 1,-2 --eve-points=-1,2");
  EXPECT_NEAR(std::stod(read_csv("m/secrecy_by_eve_position.csv").at(21).at("secrecy_rate")),
              std::stod(read_csv("r/statistics.csv").at(0).at("secrecy_rate_mean")), 1e-5);
  EXPECT_THAT(contents("m/secrecy_by_eve_position.svg"), AllOf(HasSubstr("LED"), HasSubstr("Bob")));
}

TEST_F(Figures, TheZoneDesignBeatsTheBlindOneOnIndependentEves) {
  succeed("run --out o --csi zone,unknown --power-dbm 25 --realizations 3000");
  const CsvRow lead = read_csv("o/differences.csv").at(0);
  EXPECT_GT(std::stod(lead.at("see_mean")), 3 * std::stod(lead.at("see_ci95")));
}

}  // namespace
}  // namespace luxveil::test
