#include <fmt/format.h>

#include "kernels/backend.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

using Commands = InScratchFolder;

TEST_F(Commands, ChannelsThenSolveMatchesRunAndReplay) {
  const std::string draws = " --eves 2 --realizations 50 --seed 7 --first-realization 4294967290";
  const std::string design = " --scheme miso --csi known --backend cpu";
  succeed("channels --backend cpu --out c.csv" + draws);
  succeed("solve c.csv --out d.csv" + design);
  EXPECT_THAT(succeed("run --out study --per-realization" + draws + design).out, HasSubstr("miso"));
  EXPECT_THAT(contents("d.csv"),
              testing::StartsWith("realization,status,ee,see,secrecy_rate,rate_bob,power_w,v_1,v_2,"
                                  "v_3,v_4,w1_1,w1_2,w1_3,w1_4,w2_1,w2_2,w2_3,w2_4\n0,"));
  EXPECT_THAT(
      contents("study/summary.csv"),
      testing::StartsWith("scheme,csi,an,power_dbm,rho,eves,realizations,feasible_share,ee_mean,ee_"
                          "ci95,see_mean,see_ci95\nmiso,known,general,26,0.2,2,50,1,"));
  const std::vector<CsvRow> solved = read_csv("d.csv");
  const std::vector<CsvRow> rows = read_csv("study/realizations.csv");
  ASSERT_EQ(rows.size(), 50U);
  double total = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    EXPECT_EQ(solved.at(i).at("see"), rows[i].at("see"));
    total += std::stod(rows[i].at("see"));
  }
  EXPECT_NEAR(std::stod(read_csv("study/summary.csv")[0].at("see_mean")), total / 50, 1e-15);
  put("replay.csv", succeed("run --replay 4294967300" + draws + design).out);
  EXPECT_EQ(rows[10].at("realization"), "4294967300");
  EXPECT_EQ(read_csv("replay.csv").at(0).at("v_2"), solved[10].at("v_2"));
}

TEST_F(Commands, WhatDoesNotExistIsEmpty) {
  put("c.csv", "bob_1,bob_2,bob_3\n1e-6,9e-6,1e-6\n0,0,0\n");
  succeed("solve c.csv --out d.csv --exact-rates");
  const std::vector<CsvRow> rows = read_csv("d.csv");
  EXPECT_EQ(rows.at(0).at("see"), "");
  EXPECT_EQ(rows.at(0).at("v_1"), "0");
  EXPECT_GT(std::stod(rows.at(0).at("exact_rate_bob")), std::stod(rows.at(0).at("rate_bob")));
  EXPECT_THAT(contents("d.csv"), testing::EndsWith("1,infeasible,,,,,,,,,,,,,\n"));
}

TEST_F(Commands, BadInputLeavesExistingOutputAlone) {
  put("c.csv", "bob_1,bob_2\n1e-6,2e-6\n1e-6,-2e-6\n");
  put("d.csv", "earlier");
  const Finished refused = program("solve c.csv --out d.csv");
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("c.csv: line 3, column 2"));
  EXPECT_EQ(contents("d.csv"), "earlier");
  EXPECT_THAT(program("solve c.csv --out c.csv").err, HasSubstr("also the input"));
}

TEST_F(Commands, AnUnknownFlagIsNamedThoughItsValueLooksLikeAFile) {
  put("c.csv", "bob_1,bob_2\n1e-6,2e-6\n");
  succeed("solve c.csv --out d.csv");
  const Finished refused = program("score c.csv d.csv --bogus 3 --out s.csv");
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("--bogus"));
}

TEST_F(Commands, BadUsageExitsWithTwoAndMakesNothing) {
  for (const char* arguments :
       {"", "dance", "run", "run --out o --scheme mimo", "run --out o --eves 17",
        "run --out o --csi known --eves 0", "run missing.toml --out o",
        "run --out o --rho 0.1 --bogus", "map --out o --scheme miso,fixed-siso",
        "run --out o --csi zone --method paper", "channels --out o.xlsx",
        "paper --out o --realizations 5"}) {
    const Finished finished = program(arguments);
    EXPECT_EQ(finished.status, 2) << arguments;
    EXPECT_NE(finished.err, "") << arguments;
    EXPECT_FALSE(fs::exists("o")) << arguments;
  }
  for (const char* command :
       {"solve", "run", "channels", "verify", "devices", "paper", "map", "score", "plot"}) {
    EXPECT_THAT(succeed(std::string(command) + " --help").out, HasSubstr("Usage"));
  }
}

TEST_F(Commands, SayWhyCudaIsOff) {
  if (!survey_gpus().gpus.empty()) GTEST_SKIP() << "this machine has a GPU";
  EXPECT_THAT(succeed("devices").out, HasSubstr(survey_gpus().why_none));
  EXPECT_THAT(succeed("run --out o").err, Not(HasSubstr(survey_gpus().why_none)));
  EXPECT_THAT(succeed("run --out large --scheme miso --realizations 1e9 --precision 0.5").err,
              HasSubstr(survey_gpus().why_none));
  const Finished refused = program("run --out p --backend cuda");
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr(survey_gpus().why_none));
}

TEST_F(Commands, FlagsOverrideAStudyFileThatFindsItsOwnTable) {
  fs::create_directory("in");
  put("in/t.csv", "S1;S2;S3\n1e-6;9e-6;2e-6\n8e-6;1e-6;1e-6\n1e-6;1e-6;7e-6\n");
  put("in/s.toml", "gain_table = 't.csv'\npower_dbm = 20\nrealizations = 30\n");
  succeed("run in/s.toml --out o --power-dbm 28 --csi known,zone");
  const CsvRow row = read_csv("o/summary.csv").at(1);
  EXPECT_EQ(row.at("power_dbm"), "28");
  EXPECT_EQ(row.at("realizations"), "30");
  EXPECT_GT(std::stod(row.at("see_mean")), 0);
}

TEST_F(Commands, VerifyPassesAndCanFail) {
  const std::string check = "verify --scheme miso --csi known --realizations 12 --reflectance 0.5";
  EXPECT_THAT(succeed(check).out, AllOf(HasSubstr("median"), HasSubstr("Passed")));
  const Finished failed = program(check + " --tolerance 0");
  EXPECT_EQ(failed.status, 1);
  EXPECT_THAT(failed.out, HasSubstr("FAILED: a mean falls short"));
}

TEST_F(Commands, BackEndsAgreeOnASummary) {
  const std::string study =
      "run --scheme miso,selective-siso --csi known,unknown --eves 2 --realizations 40";
  succeed(study + " --out fast");
  succeed(study + " --out slow --backend reference");
  const std::vector<CsvRow> slow = read_csv("slow/summary.csv");
  for (std::size_t i = 0; i < slow.size(); ++i) {
    EXPECT_NEAR(std::stod(read_csv("fast/summary.csv").at(i).at("see_mean")) /
                    std::stod(slow[i].at("see_mean")),
                1, 0.005)
        << i;
  }
}

TEST_F(Commands, TheExampleStudiesRun) {
  for (const auto& [name, combinations] : {std::pair{"office", 24U},
                                           {"colluding", 20U},
                                           {"several_bobs", 8U},
                                           {"estimated", 10U},
                                           {"real_room", 36U}}) {
    succeed(fmt::format("run '{0}/examples/{1}.toml' --out {1} --realizations 20", LUXVEIL_SOURCE,
                        name));
    EXPECT_EQ(read_csv(fs::path(name) / "summary.csv").size(), combinations);
  }
}

TEST_F(Commands, TheOctaveExampleReadsTheResults) {
  if (wait_for(start("command -v octave-cli")).status != 0)
    GTEST_SKIP() << "Octave is not installed";
  succeed("channels --eves 3 --out channels.mat");
  succeed("solve channels.mat --scheme miso --csi known --out designs.mat");
  succeed("run --eves 3 --scheme miso --csi known --out o");
  const double mean = std::stod(read_csv("o/summary.csv").at(0).at("see_mean"));
  EXPECT_THAT(wait_for(start("octave-cli '" LUXVEIL_SOURCE "/examples/read_designs.m'")).out,
              AllOf(HasSubstr("2000 of 2000"), HasSubstr(fmt::format("mean SEE {:.4f}", mean)),
                    HasSubstr("swing 0.9048 A")));
}

}  // namespace
}  // namespace luxveil::test
