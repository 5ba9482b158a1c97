// Everyday jobs: sweeps, scoring, plotting again, and the newer problems from end to end.
#include <fmt/format.h>

#include <cmath>
#include <csignal>
#include <thread>

#include <nlohmann/json.hpp>

#include "host/settings/schema.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

using Jobs = InScratchFolder;

TEST_F(Jobs, APointOfASweepEqualsItsOwnStudy) {
  const std::string study = "run --scheme miso --csi known,unknown --realizations 300 --out ";
  succeed(study + "swept --sweep receiver.field_of_view_deg=50:70:10 --sweep reflectance=0,0.5");
  succeed(study + "alone --set receiver.field_of_view_deg=70 --reflectance 0.5");
  for (const char* table : {"summary.csv", "statistics.csv", "quantiles.csv", "cdf.csv",
                            "outage.csv", "differences.csv"}) {
    std::vector<CsvRow> point;
    for (CsvRow& row : read_csv(fs::path("swept") / table)) {
      const std::string view = row.extract("receiver.field_of_view_deg").mapped();
      if (row.extract("reflectance").mapped() == "0.5" && view == "70") point.push_back(row);
    }
    EXPECT_TRUE(point == read_csv(fs::path("alone") / table)) << table;
  }
  EXPECT_THAT(contents("swept/see_vs_reflectance.svg"), HasSubstr("field_of_view_deg 70"));
}

// The points of a sweep share a room's tables, unless the schema marks the key as shaping them.
TEST_F(Jobs, EveryNumberOfTheRoomCanBeSweptAsIfAlone) {
  const std::string study =
      "run --scheme miso --csi known --reflectance 0.5 --blockers 1 --realizations 40 --overwrite";
  const nlohmann::json defaults = describe(Study{});
  int swept = 0;
  for (const SettingInfo& setting : all_settings()) {
    const nlohmann::json& usual = defaults.at(setting.key);
    if (!setting.is_number || setting.topic != Topic::room || !usual.is_number_float()) continue;
    if (setting.key == "leds.luminous_efficacy") continue;  // It changes no design
    const double first = usual.get<double>();
    const double second = first == 0 ? 0.125 : 0.875 * first;
    succeed(fmt::format("{} --out swept --sweep {}={},{}", study, setting.key, first, second));
    succeed(fmt::format("{} --out alone --set {}={}", study, setting.key, second));
    const std::string alone = read_csv("alone/summary.csv").at(0).at("see_mean");
    const std::vector<CsvRow> points = read_csv("swept/summary.csv");
    EXPECT_TRUE(points.at(0).at("see_mean") == alone || points.at(1).at("see_mean") == alone)
        << setting.key;
    ++swept;
  }
  EXPECT_GT(swept, 15);
}

TEST_F(Jobs, NewerStudiesKeepTheirBytesThroughChunksResumingAndRanks) {
  for (const std::string design :
       {"--csi known --eve-model separate,colluding --bobs 1,2 --sampling sobol",
        "--csi known,estimated --eve-position-error 0.3 --sweep blockers=0,2"}) {
    const std::string study = "run --scheme miso --eves 2 " + design + " --realizations ";
    succeed(study + "203 --out whole --overwrite --threads 1");
    succeed(study + "70 --out parts --overwrite --chunk 13");
    const std::string launcher = has_mpi() ? on_ranks(2) : "";
    const Finished resumed =
        wait_for(start(launcher + program_path() + " " + study + "203 --out parts --resume"));
    EXPECT_EQ(resumed.status, 0) << resumed.err;
    expect_same_results("whole", "parts");
  }
}

TEST_F(Jobs, EachBobsRatesAddUpToTheSums) {
  succeed("run --scheme miso --csi known --bobs 3 --outage-rates 0 --realizations 200 --out o");
  double sum = 0;
  for (const CsvRow& bob : read_csv("o/bobs.csv")) {
    sum += std::stod(bob.at("secrecy_rate_mean"));
    EXPECT_GT(std::stoi(bob.at("outages")), 0);
  }
  EXPECT_NEAR(sum, std::stod(read_csv("o/statistics.csv").at(0).at("secrecy_rate_mean")), 1e-12);
}

TEST_F(Jobs, WhatIsNotSupportedIsRefusedByName) {
  put("table.csv", "S1,S2\n1e-6,2e-6\n3e-6,1e-6\n");
  put("pattern.csv", "0,1\n90,0\n");
  for (const auto& [flags, cause] :
       {std::pair{"--csi estimated --eve-model colluding --eves 2 --eve-gain-error 0.1",
                  "colluding"},
        {"--bobs 2", "need csi = known, estimated or zone"},
        {"--bobs 9 --csi known", "--bobs"},
        {"--bobs 5 --csi known --scheme fixed-siso", "LED"},
        {"--bobs 2 --csi known --method paper", "paper"},
        {"--bobs 2 --csi known --exact-rates", "exact"},
        {"--gain-table table.csv --blockers 1", "gain table"},
        {"--gain-table table.csv --bounces 2", "gain table"},
        {"--gain-table table.csv --led-pattern pattern.csv", "gain table"},
        {"--gain-table table.csv --eve-position-error 1", "no position error"},
        {"--seed 1 --seed 2", "more than once"},
        {"--tilt-deg 0:30:5", "--sweep"},
        {"--sweep scheme=1,2", "scheme"},
        {"--rho 0:0.1:1", "write 0:1:0.1"},
        {"--eves 1:1:5", "write 1:5:1"},
        {"--power-dbm 20:2:30", "write 20:30:2"},
        {"--sweep tilt-deg=5:10:45", "write 5:45:10"}}) {
    const Finished refused = program(fmt::format("run --out o {}", flags));
    EXPECT_EQ(refused.status, 2) << flags;
    EXPECT_THAT(refused.err, HasSubstr(cause));
    EXPECT_FALSE(fs::exists("o")) << flags;
  }
}

TEST_F(Jobs, WhatCouldBeMisreadIsEchoed) {
  const std::string study = "run --out o --overwrite --realizations 10 ";
  succeed(study + "--power-dbm 26:26:1");
  EXPECT_THAT(succeed(study + "--power-dbm 2:10:4").err, HasSubstr("from 2 to 10 in steps of 4"));
  EXPECT_THAT(succeed(study + "--reflectance 0,0.2,0.4,0.6,0.8,1").err, HasSubstr("six surfaces"));
  succeed("channels --realizations 2 --out c.csv");
  EXPECT_THAT(succeed("solve c.csv --csi zone --out d.csv").err, HasSubstr("the paper's room"));
}

TEST_F(Jobs, ScoreRepeatsWhatSolveWroteInAnyFormat) {
  succeed("channels --bobs 2 --eves 2 --realizations 20 --out c.csv");
  const std::string design = " --scheme miso --csi known --eve-model colluding --power-dbm 20,30";
  succeed("solve c.csv --out d.csv" + design);
  std::vector<CsvRow> solved = read_csv("d.csv");
  ASSERT_EQ(solved.size(), 40U);
  for (const char* file : {"d.csv", "d.npy", "d.mat"}) {
    succeed(fmt::format("solve c.csv --out {}{}", file, design));
    succeed(fmt::format("score c.csv {} --out s.csv{}", file, design));
    std::vector<CsvRow> scored = read_csv("s.csv");
    for (CsvRow& row : scored) EXPECT_LT(std::stod(row.extract("violation").mapped()), 1e-9);
    EXPECT_TRUE(scored == solved) << file;
    for (CsvRow& row : solved) row.at("status") = "";  // Only a text file's are passed on
  }
}

TEST_F(Jobs, ScoreReportsTheViolationOfAnyonesPrecoders) {
  succeed("channels --bob-points 1,0.5 --eve-points=-0.8,1.2 --realizations 2 --out c.csv");
  put("mine.csv",
      "v_1,v_2,v_3,v_4,w1_1,w1_2,w1_3,w1_4\n0,0,1.5,0,0.3,-0.4,0,0.5\n0,0,2.5,0,0,0,0,0\n");
  succeed("score c.csv mine.csv --csi known --power-dbm 30 --out s.csv");
  const std::vector<CsvRow> rows = read_csv("s.csv");
  EXPECT_NEAR(std::stod(rows.at(0).at("see")), 0.05947938, 1e-8);
  EXPECT_NEAR(std::stod(rows.at(1).at("violation")), 0.1, 1e-12);
  put("mine.csv", "v_1,v_2,v_3,v_4\n0,0,1,0\n");
  EXPECT_THAT(program("score c.csv mine.csv --out s.csv").err, HasSubstr("the designs end here"));
}

TEST_F(Jobs, PositionsGiveTheChannelsBack) {
  succeed("channels --realizations 1 --out c.csv --positions p.csv");
  const CsvRow at = read_csv("p.csv").at(0);
  succeed(fmt::format("channels --realizations 1 --out d.csv --bob-points={},{} --eve-points={},{}",
                      at.at("bob_x"), at.at("bob_y"), at.at("eve1_x"), at.at("eve1_y")));
  EXPECT_EQ(contents("d.csv"), contents("c.csv"));
}

TEST_F(Jobs, AnInterruptedStudyIsPlottedAsPartial) {
  const pid_t process =
      start("exec " + program_path() + " run --power-dbm 20,26 --realizations 1e12 --out o");
  for (int tries = 0; tries < 6000 && !fs::exists("o/checkpoint.bin"); ++tries)
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  kill(process, SIGINT);
  EXPECT_EQ(wait_for(process).status, 1);
  EXPECT_THAT(contents("o/see_vs_power_dbm.svg"), HasSubstr("partial"));
  fs::remove("o/see_vs_power_dbm.svg");
  succeed("plot o");
  EXPECT_THAT(contents("o/see_vs_power_dbm.svg"), HasSubstr("partial"));
}

TEST_F(Jobs, AnEditedPlotScriptIsKept) {
  const std::string study = "run --power-dbm 20,22 --out o";
  succeed(study);
  const std::string edited = contents("o/see_vs_power_dbm.gp") + "# my edit\n";
  put("o/see_vs_power_dbm.gp", edited);
  for (const std::string& again :
       {study + " --resume --realizations 3000", std::string("plot o")}) {
    EXPECT_THAT(succeed(again).err, HasSubstr("is edited"));
    EXPECT_EQ(contents("o/see_vs_power_dbm.gp"), edited);
  }
  EXPECT_THAT(succeed(study + " --overwrite").err, HasSubstr("see_vs_power_dbm.gp.kept"));
  EXPECT_EQ(contents("o/see_vs_power_dbm.gp.kept"), edited);
}

TEST_F(Jobs, MapsShowTheRoomAndItsLight) {
  succeed("map --grid 5 --realizations 5 --power-dbm 30 --blockers 2 --led 3 --out m");
  succeed("channels --bob-points 1,0 --realizations 1 --out c.csv");
  const CsvRow cell = read_csv("m/received_power.csv").at(13);
  ASSERT_EQ(cell.at("x") + "," + cell.at("y"), "1,0");
  EXPECT_NEAR(std::stod(cell.at("received_dbm")),
              30 + 10 * std::log10(std::stod(read_csv("c.csv").at(0).at("bob_3"))), 1e-6);
  EXPECT_THAT(contents("m/snr.svg"), HasSubstr("LED 3"));
  EXPECT_THAT(contents("m/room.svg"), AllOf(HasSubstr("People"), HasSubstr("LED")));
}

TEST_F(Jobs, AFaintChannelGetsItsNullingBeam) {
  put("c.txt", "1.502e-05,3.27e-06,1.42e-06,3.38e-06,1.88e-06,3.07e-06,1.287e-05,5.24e-06\n");
  succeed("solve c.txt --leds 4 --scheme miso --csi known --power-dbm 10 --out d.csv");
  EXPECT_NEAR(std::stod(read_csv("d.csv").at(0).at("see")), 0.00654207, 1e-7);
}

// Without the interrupt, the first chunk of either would outlast the test's time limit.
TEST_F(Jobs, CtrlCDropsAChunkThatLasts) {
  for (const std::string backend : {"reference", "cpu"}) {
    const Finished finished =
        wait_for(start("exec timeout --preserve-status -s INT -k 60 1 " + program_path() +
                       " run --threads 2 --scheme miso --set leds.grid=8,8 --csi known --bobs 8 "
                       "--eves 16 --effort 64 --overwrite --out o --backend " +
                       backend));
    EXPECT_EQ(finished.status, 1) << finished.err;
    EXPECT_THAT(finished.err, HasSubstr("interrupted"));
    EXPECT_EQ(finished.err.find("no results yet") == std::string::npos, fs::exists("o/summary.csv"))
        << finished.err;
  }
}

TEST_F(Jobs, WorkOfMinutesSaysSoFirstAndShowsProgress) {
  const std::string study =
      " run --scheme miso --set leds.grid=8,8 --realizations 1 --backend cpu --overwrite --out o "
      "--maximize 'min(secrecy_rate)'";
  const pid_t process = start("exec " + program_path() + study + " --bobs 8 --eves 16 2>log");
  for (int tenths = 0;
       tenths < 6000 && !(fs::exists("log") && contents("log").find(" left") != std::string::npos);
       ++tenths)
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  kill(process, SIGKILL);
  wait_for(process);
  EXPECT_THAT(contents("log"),
              testing::ContainsRegex("warning: [^\n]*minute.*back end.*%, .* left"));
  EXPECT_THAT(succeed(study + " --bobs 2 --eves 2").err, testing::Not(HasSubstr("minute")));
}

TEST_F(Jobs, TasksThatMpiDidNotJoinGetAdvice) {
  EXPECT_THAT(wait_for(start("SLURM_STEP_NUM_TASKS=4 exec " + program_path() + " run --out o")).err,
              HasSubstr("srun --mpi=pmix"));
}

TEST_F(Jobs, TheBenchmarkChecksAndTimesTheCpu) {
  EXPECT_THAT(succeed("benchmark").out,
              AllOf(HasSubstr("| MISO, 3 known Eves | cpu |"), HasSubstr("| ok |"),
                    testing::Not(HasSubstr("FAILED"))));
}

}  // namespace
}  // namespace luxveil::test
