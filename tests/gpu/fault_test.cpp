// Cards that fail, are too old, or are shared.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "tests/gpu/simulated.hpp"

namespace luxveil::test {
namespace {

class Faults : public OnSimulator {
 protected:
  static constexpr const char* study =
      "run --backend cuda --scheme miso --csi known,unknown --realizations 24 --chunk 8 "
      "--per-realization --out ";

  static void expect_same_as_whole(const fs::path& folder) {
    expect_same_results("whole", folder);
    EXPECT_EQ(contents("whole/realizations.csv"), contents(folder / "realizations.csv"));
  }
};

TEST_F(Faults, AStudyResumesAfterAFailureAtAnyLaunch) {
  simulate_well("", study + std::string("whole"));
  const long first = launches_in_the_first_test();
  const long count = launches();
  for (long launch = first + 1; launch <= first + count; ++launch) {
    SCOPED_TRACE(launch);
    const std::string folder = fmt::format("cut{}", launch);
    const Finished failed =
        simulate(fmt::format("PATH= ON_CPU_FAIL_LAUNCH={}", launch), study + folder);
    EXPECT_EQ(failed.status, 1);
    EXPECT_THAT(failed.err, AllOf(HasSubstr("GPU 0 (Simulated RTX 4090) failed"),
                                  HasSubstr("timed out"), HasSubstr("--resume")));
    simulate_well("PATH=", study + folder + " --resume");  // Without gnuplot, which takes longest
    expect_same_as_whole(folder);
  }
}

TEST_F(Faults, OtherCardsTakeOverFromOneThatFails) {
  simulate_well("", study + std::string("whole"));
  for (long launch = launches(); launch > 0; launch -= 11) {
    SCOPED_TRACE(launch);
    const Finished finished =
        simulate_well(fmt::format("ON_CPU_GPUS=2 ON_CPU_FAIL_LAUNCH={}", launch),
                      study + std::string("cut --overwrite"));
    EXPECT_THAT(finished.err, HasSubstr("the other GPUs take over its work"));
    expect_same_as_whole("cut");
  }
}

TEST_F(Faults, OtherCommandsFailCleanlyOrFinishOnTheOtherCard) {
  succeed("channels --realizations 100 --out c.csv");
  const std::string solve = "solve c.csv --backend cuda --csi known --out ";
  simulate_well("", solve + "whole.csv");
  const std::string whole = contents("whole.csv");
  EXPECT_EQ(simulate("ON_CPU_FAIL_LAUNCH=3", solve + "whole.csv").status, 1);
  EXPECT_EQ(contents("whole.csv"), whole);
  simulate_well("ON_CPU_GPUS=2 ON_CPU_FAIL_LAUNCH=3", solve + "cut.csv");
  EXPECT_EQ(contents("cut.csv"), whole);
}

TEST_F(Faults, TheLibraryThrowsAndTheProcessLives) {
  const Finished finished =
      wait_for(start("ON_CPU_FAIL_LAUNCH=3 exec '" LUXVEIL_FAULT_SURVIVOR "'"));
  EXPECT_EQ(finished.status, 0) << finished.err;
  EXPECT_THAT(finished.out, AllOf(HasSubstr("caught: GPU 0"), HasSubstr("then solved 64")));
}

TEST_F(Faults, ACardThatIsTooOldIsExplainedAndLeftOut) {
  const auto explained =
      HasSubstr("GPU 0 (Simulated V100) cannot be used: its architecture, 70, is too old");
  EXPECT_THAT(simulate_well("ON_CPU_ARCH=70", "verify --csi unknown --realizations 4").err,
              AllOf(HasSubstr("back end: cpu"), explained));
  EXPECT_THAT(simulate_well("ON_CPU_ARCH=70", "devices").out,
              AllOf(HasSubstr("too old"), HasSubstr("auto       cpu")));
  const Finished refused = simulate("ON_CPU_ARCH=70", "run --backend cuda --out refused");
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, explained);
  EXPECT_THAT(
      simulate_well("ON_CPU_GPUS=2 ON_CPU_ARCH=70,90", "verify --csi unknown --realizations 4").err,
      AllOf(HasSubstr("back end: cuda (Simulated H100, 2 threads)"), explained));
}

TEST_F(Faults, ACardThatDisagreesWithTheCpuIsLeftOut) {
  const std::string check = "verify --csi unknown --realizations 4";
  const auto explained =
      HasSubstr("GPU 0 (Simulated RTX 4090) cannot be used: it disagrees with the CPU");
  EXPECT_THAT(simulate_well("ON_CPU_FAULTY_GPU=0", check).err,
              AllOf(HasSubstr("back end: cpu"), explained));
  EXPECT_THAT(simulate_well("ON_CPU_FAULTY_GPU=0 ON_CPU_GPUS=2", check).err,
              AllOf(HasSubstr("back end: cuda"), explained));
}

TEST_F(Faults, WorkForTheCpuNeverStartsTheDriver) {
  EXPECT_THAT(simulate_well("ON_CPU_FORBID_DRIVER=1", "run --out small").err,
              testing::Not(HasSubstr("CUDA")));
  simulate_well("ON_CPU_FORBID_DRIVER=1", "run --backend cpu --reflectance 0.5 --out chosen");
  simulate_well("ON_CPU_FORBID_DRIVER=1",
                "run --scheme miso --csi zone --threads 1 --realizations 4000 --out uncertain");
  simulate_well("ON_CPU_FORBID_DRIVER=1", "channels --out c.csv");
  EXPECT_EQ(simulate("ON_CPU_FORBID_DRIVER=1", "devices").status, 70);
}

TEST_F(Faults, ALongStartIsAnnounced) {
  EXPECT_THAT(simulate_well("ON_CPU_COMPILE_SECONDS=4", "devices").err,
              HasSubstr("may be compiling"));
}

TEST_F(Faults, WithoutCublasAMapIsMadeAllTheSame) {
  const std::string map = "map --backend cuda --reflectance 0.5 --grid 4 --realizations 16 --out ";
  simulate_well("PATH=", map + "with");
  simulate_well("PATH= LUXVEIL_NO_CUBLAS=1", map + "without");
  const auto total_of = [](const fs::path& folder) {
    double sum = 0;
    for (const CsvRow& row : read_csv(folder / "see_by_bob_position.csv"))
      sum += std::stod(row.at("see_mean"));
    return sum;
  };
  EXPECT_NEAR(total_of("without") / total_of("with"), 1, 1e-4);
}

TEST_F(Faults, AForkedChildSaysThatItHasLostCuda) {
  EXPECT_THAT(wait_for(start("exec '" LUXVEIL_FAULT_SURVIVOR "'")).out,
              HasSubstr("in a child: backend: cuda cannot run here: this process was forked"));
}

TEST_F(Faults, RanksDivideOnlyTheCardsThatTheyAllSee) {
  if (!has_mpi()) GTEST_SKIP() << "built without MPI";
  const auto cards_of_each_rank = [](const std::string& visible) {
    put("rank.sh", "ON_CPU_GPUS=4 CUDA_VISIBLE_DEVICES=" + visible + " exec " + simulated_path() +
                       " run --backend cuda --realizations 100 --out o --overwrite");
    EXPECT_EQ(wait_for(start(on_ranks(2) + "sh rank.sh")).status, 0);
    const auto ranks = nlohmann::json::parse(contents("o/manifest.json")).at("ranks");
    return std::pair(ranks.at(0).at("threads").get<int>() / 2,
                     ranks.at(1).at("threads").get<int>() / 2);
  };
  EXPECT_EQ(cards_of_each_rank("0,1"), std::pair(1, 1));
  EXPECT_EQ(cards_of_each_rank("$OMPI_COMM_WORLD_RANK,$((OMPI_COMM_WORLD_RANK + 2))"),
            std::pair(2, 2));
}

}  // namespace
}  // namespace luxveil::test
