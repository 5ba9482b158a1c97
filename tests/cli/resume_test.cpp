#include <fmt/format.h>

#include <csignal>
#include <thread>

#include "host/runtime/node.hpp"
#include "host/study/checkpoint.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

class Resuming : public InScratchFolder {
 protected:
  static constexpr const char* study =
      "run --scheme miso,selective-siso --csi known --eves 2 --backend cpu";
  static constexpr const char* endless = " --realizations 1e12 --out cut";

  static std::uint64_t saved() {
    return fs::exists("cut/checkpoint.bin") ? load_checkpoint("cut/checkpoint.bin").done : 0;
  }

  static void await_checkpoint() {
    for (int tries = 0; tries < 6000 && saved() == 0; ++tries)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }

  static void expect_resume_matches_a_whole_run(const std::string& launcher = "") {
    ASSERT_GT(saved(), 0U);
    EXPECT_TRUE(fs::exists("cut/PARTIAL"));
    const std::string count = fmt::format(" --realizations {}", saved() + 5000);
    const Finished resumed =
        wait_for(start(launcher + program_path() + " " + study + count + " --out cut --resume"));
    EXPECT_EQ(resumed.status, 0) << resumed.err;
    EXPECT_FALSE(fs::exists("cut/PARTIAL"));
    succeed(study + count + " --out whole --overwrite");
    expect_same_results("cut", "whole");
  }
};

TEST_F(Resuming, ThreadsAndChunksChangeNoByte) {
  const std::string sweep =
      study + std::string(" --power-dbm 24,30 --realizations 3000 --per-realization");
  succeed(sweep + " --out a --threads 1");
  succeed(sweep + " --out b --threads 5 --chunk 37");
  expect_same_results("a", "b");
  EXPECT_TRUE(contents("a/realizations.csv") == contents("b/realizations.csv"));
}

TEST_F(Resuming, AfterAnySignal) {
  for (const int signal_number : {SIGINT, SIGTERM, SIGKILL}) {
    fs::remove_all("cut");
    const pid_t process = start("exec " + program_path() + " " + study + endless);
    await_checkpoint();
    EXPECT_THAT(program(study + std::string(endless) + " --resume").err,
                HasSubstr("another run is using this folder"));
    kill(process, signal_number);
    const Finished stopped = wait_for(process);
    if (signal_number != SIGKILL) {
      EXPECT_EQ(stopped.status, 1);
      EXPECT_THAT(contents("cut/manifest.json"), HasSubstr(R"("status": "partial")"));
      EXPECT_EQ(read_csv("cut/summary.csv").at(0).at("realizations"), std::to_string(saved()));
    }
    expect_resume_matches_a_whole_run();
  }
}

TEST_F(Resuming, AfterRunningOutOfSpace) {
  const std::string rows = study + std::string(" --per-realization --realizations 60000");
  const Finished full =
      wait_for(start("ulimit -f 16000; exec " + program_path() + " " + rows + " --out cut"));
  EXPECT_EQ(full.status, 1);
  EXPECT_THAT(full.err, HasSubstr("realizations.csv: cannot write it"));
  succeed(rows + " --out cut --resume");
  succeed(rows + " --out whole");
  expect_same_results("cut", "whole");
  EXPECT_TRUE(contents("cut/realizations.csv") == contents("whole/realizations.csv"));
}

TEST_F(Resuming, ExtendsAFinishedStudyAndRefusesTheRest) {
  succeed("run --out o --realizations 500");
  const std::string summary = contents("o/summary.csv");
  const std::string checkpoint = contents("o/checkpoint.bin");
  const auto expect_refusal = [&](const std::string& flags, const std::string& cause) {
    const Finished refused = program("run --out o " + flags);
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, HasSubstr(cause));
    EXPECT_EQ(contents("o/summary.csv"), summary);
    EXPECT_FALSE(fs::exists("o/PARTIAL"));
  };
  expect_refusal("", "--overwrite");
  expect_refusal("--resume --seed 2", "seed was 1, and is now 2");
  expect_refusal("--resume --realizations 400", "already holds 500");
  put("o/checkpoint.bin", checkpoint.substr(0, checkpoint.size() - 1));
  expect_refusal("--resume", "damaged");
  put("o/checkpoint.bin", std::string(checkpoint).replace(19, 1, "9"));
  expect_refusal("--resume", "format version '9'");
  put("o/checkpoint.bin", checkpoint);
  succeed("run --out o --resume");
  succeed("run --out whole");
  expect_same_results("o", "whole");
}

TEST_F(Resuming, OverwritingRemovesOnlyEarlierResults) {
  succeed("run --out o --power-dbm 20,30");
  put("o/notes.txt", "mine");
  succeed("run --out o --overwrite");
  EXPECT_FALSE(fs::exists("o/see_vs_power_dbm.csv"));
  EXPECT_EQ(contents("o/notes.txt"), "mine");
}

TEST_F(Resuming, RanksChangeNoByteAndShareARefusal) {
  if (!has_mpi()) GTEST_SKIP() << "built without MPI";
  const std::string rows = study + std::string(" --realizations 20001 --per-realization");
  const std::string launch = on_ranks(3) + program_path() + " " + rows + " --out three";
  const Finished shared = wait_for(start(launch));
  ASSERT_EQ(shared.status, 0) << shared.err;
  EXPECT_THAT(shared.err, HasSubstr("3 ranks"));
  succeed(rows + " --out one");
  expect_same_results("one", "three");
  EXPECT_TRUE(contents("one/realizations.csv") == contents("three/realizations.csv"));
  EXPECT_EQ(wait_for(start(launch)).status, 2);
}

TEST_F(Resuming, ARankThatIsBoundToOneCoreSaysSo) {
  const std::string launched = "OMPI_COMM_WORLD_SIZE=1 SLURM_CPUS_ON_NODE=8 exec taskset -c " +
                               std::to_string(allowed_cores().at(0)) + " ";
  EXPECT_THAT(
      wait_for(start(launched + program_path() + " " + study + " --out o")).err,
      AllOf(HasSubstr("1 thread"), HasSubstr("to 1 of its 8 cores"), HasSubstr("--bind-to none")));
}

TEST_F(Resuming, AfterAKilledRankWithAnotherNumberOfRanks) {
  if (!has_mpi()) GTEST_SKIP() << "built without MPI";
  put("rank.sh",
      "echo $$ > rank$OMPI_COMM_WORLD_RANK.pid; exec " + program_path() + " " + study + endless);
  const pid_t launcher = start(on_ranks(3) + "sh rank.sh");
  await_checkpoint();
  kill(std::stoi(contents("rank1.pid")), SIGKILL);
  EXPECT_NE(wait_for(launcher).status, 0);
  expect_resume_matches_a_whole_run(on_ranks(2));
}

}  // namespace
}  // namespace luxveil::test
