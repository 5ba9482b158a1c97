// Uncertainty as a user meets it, in every command.
#include "host/runtime/support.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

class Uncertainty : public InScratchFolder {
 protected:
  static double column(const fs::path& file, const std::string& name, std::size_t row = 0) {
    return std::stod(read_csv(file).at(row).at(name));
  }

  static constexpr const char* in_a_box =
      " --scheme miso --csi estimated --error-model box --eve-gain-error 0.1 --maximize "
      "'worst_case(secrecy_rate)' ";
  static constexpr const char* by_a_window =
      " --scheme miso --power-dbm 44 --bob-points=0,0 --csi zone --zone-region=-2.5,2.5,1,2.5 ";
};

TEST_F(Uncertainty, TheManualHasTheTableOfWhatIsSupported) {
  EXPECT_THAT(contents(LUXVEIL_SOURCE "/docs/problems.md"), HasSubstr(support_table()));
}

TEST_F(Uncertainty, EachWordHasAStudyThatRuns) {
  for (const std::string word : {"worst_case", "quantile", "probability", "expected"}) {
    succeed("run '" LUXVEIL_SOURCE "/examples/uncertain/" + word +
            ".toml' --realizations 8 --out " + word);
    EXPECT_GT(std::stod(read_csv(word + "/summary.csv").back().at("objective_mean")), 0) << word;
  }
}

TEST_F(Uncertainty, WhatHasNoMeaningIsRefusedBeforeAnyWork) {
  for (const auto& [flags, message] : std::vector<std::pair<std::string, std::string>>{
           {"--csi zone --maximize 'worst(secrecy_rate)'", "worst_case"},
           {"--csi estimated --eve-gain-error 0.1 --maximize 'worst_case(secrecy_rate)'",
            "box or ball"},
           {"--csi estimated --error-model box --eve-position-error 0.1 --maximize "
            "'worst_case(secrecy_rate)'",
            "Gaussian"},
           {"--csi estimated --eve-gain-error 0.1 --minimize power --subject-to 'secrecy_rate >= "
            "1'",
            "probability"},
           {"--csi zone --maximize 'worst_case((eve_sinr - 1)^2)'", "monotone"},
           {"--csi zone --maximize 'quantile(secrecy_rate, 1)'", "0.999"},
           {"--csi zone --eves 2 --eve-model colluding --maximize 'expected(secrecy_rate)'",
            "not supported"},
           {"--csi zone --zone-outside=-2.5,2.5,-2.5,2.5", "leaves nothing"},
           {"--bobs 3 --bob-seats='0,0;1,1'", "as many seats"}}) {
    const Finished run = program("run --scheme miso --out o " + flags);
    EXPECT_EQ(run.status, 2) << flags;
    EXPECT_THAT(run.err, HasSubstr(message));
    EXPECT_FALSE(exists(fs::path("o"))) << flags;
  }
}

TEST_F(Uncertainty, TheReportedObjectiveIsTheOneThatWasMaximised) {
  succeed(
      "run --scheme miso --csi estimated --eves 8 --eve-position-error 2 --bob-position-error 2 "
      "--power-dbm 34 "
      "--maximize secrecy_rate --realizations 32 --out o");
  EXPECT_GE(column("o/summary.csv", "objective_mean"), -1e-9);
}

TEST_F(Uncertainty, ADesignThatTrustsTheEstimateIsScoredUnderTheErrors) {
  succeed(
      "run --scheme miso --csi known,estimated --eves 3 --power-dbm 40 --error-model ball "
      "--bob-gain-error 0.05 "
      "--eve-gain-error 0.2 --maximize 'worst_case(secrecy_rate)' --realizations 64 --out o");
  EXPECT_LT(column("o/summary.csv", "objective_mean", 0),
            0.5 * column("o/summary.csv", "objective_mean", 1));
}

TEST_F(Uncertainty, CompareScoresUnderTheErrors) {
  succeed("channels --eves 3 --realizations 300 --out h.csv");
  succeed("solve h.csv --scheme miso --csi known --out naive.csv");
  succeed("compare h.csv naive.csv --scheme miso --csi estimated --eve-gain-error 0.3 --out c");
  EXPECT_NEAR(column("c/summary.csv", "see_mean", 0), 0.0615, 0.001);
  EXPECT_NEAR(column("c/summary.csv", "see_mean", 1), 0.0547, 0.001);
}

TEST_F(Uncertainty, ScoreGivesSolvesObjective) {
  succeed("channels --eves 2 --realizations 20 --out h.csv");
  succeed(std::string("solve h.csv --out d.csv") + in_a_box);
  succeed(std::string("score h.csv d.csv --out s.csv") + in_a_box);
  for (std::size_t row = 0; row < 20; ++row)
    EXPECT_NEAR(column("s.csv", "objective", row), column("d.csv", "objective", row), 1e-9);
  EXPECT_THAT(succeed(std::string("verify --realizations 4 --power-dbm 30") + in_a_box).out,
              HasSubstr("Passed"));
}

TEST_F(Uncertainty, AGuaranteeFallsAsTheErrorIsSweptFromZero) {
  const std::string study =
      "run --scheme miso --csi estimated --error-model ball --sweep eve-gain-error=0,0.1,0.3 "
      "--maximize 'worst_case(secrecy_rate)' --realizations 200 ";
  succeed(study + "--threads 1 --out o");
  EXPECT_GT(column("o/summary.csv", "objective_mean", 0),
            column("o/summary.csv", "objective_mean", 1));
  EXPECT_GT(column("o/summary.csv", "objective_mean", 1),
            column("o/summary.csv", "objective_mean", 2));
  if (!has_mpi()) return;
  ASSERT_EQ(wait_for(start(on_ranks(2) + program_path() + " " + study + "--out ranks")).status, 0);
  expect_same_results("o", "ranks");
}

TEST_F(Uncertainty, AMapShowsTheHoleInADesignForTheMean) {
  const std::string map =
      std::string("map --grid 10 --realizations 20 --overwrite --out m") + by_a_window;
  EXPECT_THAT(succeed(map + "--maximize secrecy_rate").err,
              HasSubstr("warning: that is in a hole between the cells"));
  double least_in_a_cell = HUGE_VAL;
  for (const CsvRow& cell : read_csv("m/least_secrecy_by_eve_position.csv")) {
    if (std::stod(cell.at("y")) > 1)
      least_in_a_cell = std::min(least_in_a_cell, std::stod(cell.at("least_secrecy_rate")));
  }
  EXPECT_LT(least_in_a_cell, 2);
  succeed(std::string("run --realizations 2 --maximize 'worst_case(secrecy_rate)' --out o") +
          by_a_window);
  EXPECT_GT(column("o/summary.csv", "objective_mean"), 7.2);
}

TEST_F(Uncertainty, AMapOfAMeetingSavesItsDesign) {
  const std::string meeting =
      " --scheme miso --csi zone --zone-outside=-1.5,1.5,-1.5,1.5 --bobs 2 --power-dbm 40 "
      "--maximize 'min(worst_case(secrecy_rate))' ";
  succeed("map --grid 8 --bob-seats='-0.5,0;0.5,0' --out m" + meeting);
  EXPECT_THAT(contents("m/secrecy_by_eve_position.gp"),
              AllOf(HasSubstr("-0.5,0\n0.5,0\n"), HasSubstr("-1.5,-1.5\n1.5,-1.5\n")));
  succeed("score m/design_channels.csv m/design.csv --out s.csv" + meeting);
  EXPECT_GT(column("m/design.csv", "objective"), 0.1);
  EXPECT_NEAR(column("s.csv", "objective"), column("m/design.csv", "objective"), 1e-9);
}

TEST_F(Uncertainty, BobsKeepTheirSeatsAndEvesStayOutside) {
  const std::string study =
      "run --scheme miso --bobs 4 --eves 0 --an none --maximize 'min(rate)' --realizations 20 "
      "--overwrite --out o ";
  const std::string places = "='1,1;-1,-1;1,-1;-1,1'";
  EXPECT_THAT(succeed(study + "--bob-points" + places).err, HasSubstr("two may share a point"));
  EXPECT_THAT(succeed(study + "--bob-seats" + places).err, testing::Not(HasSubstr("warning")));
  EXPECT_NEAR(column("o/summary.csv", "objective_mean"), 2.13, 0.01);

  succeed(
      "channels --bobs 2 --bob-seats='1,0;0,0.5' --eve-outside=-2.5,0,-1,1 --realizations 2000 "
      "--out h.csv --positions p.csv");
  double on_the_left = 0;
  for (const CsvRow& row : read_csv("p.csv")) {
    EXPECT_EQ(std::stod(row.at("bob2_y")), 0.5);
    const bool is_left = std::stod(row.at("eve1_x")) < 0;
    EXPECT_FALSE(is_left && std::abs(std::stod(row.at("eve1_y"))) < 1);
    on_the_left += is_left ? 1.0 / 2000 : 0;
  }
  EXPECT_NEAR(on_the_left, 7.5 / 20, 0.035);
}

}  // namespace
}  // namespace luxveil::test
