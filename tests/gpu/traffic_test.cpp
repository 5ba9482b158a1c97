// What passes between the host and the card, by the simulator's counts.
#include "host/study/checkpoint.hpp"
#include "tests/gpu/simulated.hpp"

namespace luxveil::test {
namespace {

using Traffic = OnSimulator;

TEST_F(Traffic, AChunkTakesFewLaunchesAndWaits) {
  for (const std::string design :
       {"--scheme miso --csi known --eves 3", "--scheme miso --csi known --eves 5",
        "--scheme fixed-siso --csi known --eves 5 --per-realization",
        "--scheme miso --rho 0.9 --exact-rates", "--scheme selective-siso",
        "--scheme miso --csi known --method paper"}) {
    simulate_well("",
                  "run --backend cuda --realizations 64 --chunk 32 --out o --overwrite " + design);
    EXPECT_EQ(total("Draw"), 2) << design;
    EXPECT_LE(launches(), 2 * 20) << design;
    EXPECT_LE(total("wait"), 2 * 4) << design;
  }
}

TEST_F(Traffic, ThePointsOfASweepShareTheirLaunches) {
  const std::string study =
      "run --backend cuda --scheme miso --csi known --eves 2 --realizations 100 --out ";
  simulate_well("", study + "all --power-dbm 20:29:3 --sweep tilt-deg=0,20 --per-realization");
  EXPECT_LE(launches(), 2 * 20);
  EXPECT_LE(total("wait"), 4);
  simulate_well("", study + "one --power-dbm 26 --tilt-deg 20");
  int found = 0;
  for (const CsvRow& row : read_csv("all/summary.csv")) {
    if (row.at("power_dbm") != "26" || row.at("tilt-deg") != "20") continue;
    ++found;
    EXPECT_EQ(row.at("see_mean"), read_csv("one/summary.csv").at(0).at("see_mean"));
  }
  EXPECT_EQ(found, 1);
}

TEST_F(Traffic, ThePowersOfASolveShareTheirLaunches) {
  succeed("channels --realizations 50 --eves 2 --out c.csv");
  const std::string solve = "solve c.csv --backend cuda --scheme miso --csi known --power-dbm ";
  simulate_well("", solve + "20:30:2 --out all.csv");
  EXPECT_LE(launches(), 2 * 20);
  simulate_well("", solve + "30 --out one.csv");
  EXPECT_EQ(read_csv("all.csv").back().at("see"), read_csv("one.csv").back().at("see"));
}

TEST_F(Traffic, AFormulaTakesFewWaitsAndCountsAsTheCpuDoes) {
  const std::string study =
      "run --scheme miso --eves 3 --minimize swing_power --subject-to 'secrecy_rate >= 1' "
      "--realizations 64 --chunk 32 --sampling sobol --backend ";
  simulate_well("", study + "cuda --out card");
  EXPECT_LE(total("wait"), total("Draw") * 4);
  succeed(study + "cpu --out host");
  for (const char* column : {"objective_mean", "objective_ci95", "feasible_share"}) {
    EXPECT_NEAR(std::stod(read_csv("card/summary.csv").at(0).at(column)) /
                    std::stod(read_csv("host/summary.csv").at(0).at(column)),
                1, 2e-3)
        << column;
  }
}

TEST_F(Traffic, MoreEffortAddsLaunchesButNoWaits) {
  simulate_well(
      "",
      "run --backend cuda --realizations 32 --out o --scheme miso --csi known --eves 5 --effort 4");
  EXPECT_LE(launches(), total("Draw") * 4 * 20);
  EXPECT_LE(total("wait"), total("Draw") * 4);
}

TEST_F(Traffic, WhatComesBackDoesNotGrowWithTheChunk) {
  std::vector<double> bytes_each;
  for (const std::string count : {"64", "20000"}) {
    simulate_well("", "run --backend cuda --out o --overwrite --realizations " + count);
    EXPECT_EQ(total("Draw"), 2);
    bytes_each.push_back(total("download", "size") / 2);
  }
  EXPECT_EQ(bytes_each[0], bytes_each[1]);
}

TEST_F(Traffic, OnlyAWatchdogKeepsChunksSmall) {
  // No design meets this, which spares the simulator a search.
  const std::string study =
      "run --backend cuda --scheme miso --eves 3 --minimize swing_power --subject-to "
      "'secrecy_rate >= 1' --subject-to 'swing_power <= -1' --realizations 32000 --out ";
  simulate_well("ON_CPU_ARCH=75 ON_CPU_WATCHDOG=0", study + "free");
  EXPECT_EQ(total("Draw"), 2);
  simulate_well("ON_CPU_ARCH=75", study + "watched");
  EXPECT_GT(total("Draw"), 2);
  expect_same_results("free", "watched");
}

// A warp that has its multiprocessor to itself still issues an instruction every 10 ns or so.
TEST_F(Traffic, NoLaunchComesNearTheWatchdog) {
  put("hall.toml", "[room]\nsize = [20, 20, 3]\n[leds]\ngrid = [8, 8]\n");
  for (const std::string design : {"--csi known --effort 6", "--csi zone --an none"}) {
    simulate_well("",
                  "run hall.toml --backend cuda --scheme miso --eves 16 --realizations 1 --out o "
                  "--overwrite " +
                      design);
    for (const GpuEvent& event : events()) {
      if (event.is_launch()) {
        EXPECT_LT(event.figures.at("longest_warp"), 1e8) << design << ": " << event.name;
      }
    }
  }
}

TEST_F(Traffic, TheCardCountsExactlyAsTheHostDoes) {
  simulate_well(
      "",
      "run --backend cuda --scheme miso,fixed-siso --an general,none --power-dbm=-20,26 "
      "--sinr-floor-db=-40 --outage-rates 0,1,2 --realizations 700 --per-realization --out o");
  Totals totals{std::vector<Tally>(8), std::vector<PairTally>(12)};
  std::vector<std::vector<Score>> scores(8);
  const std::vector<CsvRow> rows = read_csv("o/realizations.csv");
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto number = [&](const char* column) {
      return rows[i].at(column).empty() ? NAN : std::stod(rows[i].at(column));
    };
    auto status = Status::optimal;
    while (name(status) != rows[i].at("status"))
      status = static_cast<Status>(static_cast<int>(status) + 1);
    const Score& score =
        scores[i % 8].emplace_back(number("ee"), number("see"), number("secrecy_rate"));
    Solved one;
    one.status = {status};
    one.scores = {score};
    totals.tallies[i % 8].add({3, 0}, i / 8, one, {}, std::vector{0.0, 1.0, 2.0});
  }
  auto pair = totals.pairs.begin();
  for (const std::size_t power : {0, 1}) {
    for (std::size_t a = power; a < 8; a += 2) {
      for (std::size_t b = a + 2; b < 8; b += 2) pair++->add(scores[a], scores[b]);
    }
  }
  Totals counted = load_checkpoint("o/checkpoint.bin").totals;
  for (Tally& tally : counted.tallies) EXPECT_GT(std::exchange(tally.seconds, 0), 0);
  EXPECT_TRUE(nlohmann::json(totals) == nlohmann::json(counted));
}

TEST_F(Traffic, ChunksCardsAndMemoryChangeNoByte) {
  const std::string study =
      "run --backend cuda --scheme miso,selective-siso --csi known,unknown --eves 2 "
      "--reflectance 0.5 --realizations 700 --out ";
  simulate_well("", study + "whole");
  simulate_well("ON_CPU_GPUS=3", study + "spread --chunk 37");
  expect_same_results("whole", "spread");
  simulate_well("ON_CPU_MEMORY_MIB=1", study + "cramped");
  EXPECT_GT(total("Draw"), 2);
  expect_same_results("whole", "cramped");
}

TEST_F(Traffic, AVersionOneCheckpointResumesOnTheCard) {
  fs::create_directory("old");
  fs::copy_file(LUXVEIL_SOURCE "/tests/data/checkpoint-v1.bin", "old/checkpoint.bin");
  simulate_well("", "run --backend cuda --realizations 3000 --out old --resume");
  succeed("run --backend cpu --realizations 3000 --out new");
  EXPECT_NEAR(std::stod(read_csv("old/summary.csv").at(0).at("see_mean")),
              std::stod(read_csv("new/summary.csv").at(0).at("see_mean")), 1e-6);
}

}  // namespace
}  // namespace luxveil::test
