// A write that fails only at fsync or close.
#include <fmt/format.h>

#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

class LateErrors : public InScratchFolder {
 protected:
  static std::map<fs::path, std::string> results() {
    std::map<fs::path, std::string> files;
    for (const fs::directory_entry& entry : fs::directory_iterator("o")) {
      files[entry.path().filename()] = contents(entry.path());
    }
    return files;
  }

  static void expect_failure(const std::string& arguments, const std::string& file,
                             const char* call) {
    const Finished lost = wait_for(
        start(fmt::format("LD_PRELOAD='" LUXVEIL_OVER_QUOTA "' LOSE_FILES={} LOSE_AT={} exec {} {}",
                          file, call, program_path(), arguments)));
    EXPECT_EQ(lost.status, 1) << file << " at " << call;
    EXPECT_THAT(lost.err, HasSubstr(file + ": cannot write it: Disk quota exceeded"));
  }

  static void expect_nothing_lost(const std::string& arguments, const std::string& file) {
    const auto before = results();
    for (const char* call : {"fsync", "close"}) {
      expect_failure(arguments, file, call);
      EXPECT_TRUE(results() == before) << file << " at " << call;
    }
  }
};

TEST_F(LateErrors, LeaveEveryKindOfTableWhole) {
  fs::create_directory("o");
  succeed("channels --realizations 20 --out c.csv");
  for (const std::string file : {"t.csv", "t.npy", "t.mat"}) {
    succeed("channels --realizations 10 --out o/" + file);
    expect_nothing_lost("channels --realizations 20 --out o/" + file, file);
    expect_nothing_lost("solve c.csv --out o/" + file, file);
  }
}

TEST_F(LateErrors, LeaveTheResultsThatWereToBeReplaced) {
  succeed("run --out o");
  expect_nothing_lost("run --out o --overwrite --seed 2", "checkpoint.bin");
  succeed("map --grid 4 --realizations 10 --out o --overwrite");
  for (const auto& [file, bytes] : results()) {
    if (file != ".lock")
      expect_nothing_lost("map --grid 3 --realizations 10 --out o --overwrite", file);
  }
}

TEST_F(LateErrors, LeaveAStudyThatResumes) {
  const std::string study = "run --per-realization --power-dbm 20,26 --resume --realizations ";
  succeed(study + "200 --out whole");
  for (const char* file :
       {"checkpoint.bin", "summary.csv", "realizations.csv", "see_vs_power_dbm.gp"}) {
    fs::remove_all("o");
    succeed(study + "100 --out o");
    const std::string before = contents(fs::path("o") / file);
    expect_failure(study + "200 --out o", file, "fsync");
    EXPECT_TRUE(contents(fs::path("o") / file).starts_with(before)) << file;
    succeed(study + "200 --out o");
    EXPECT_EQ(contents("o/summary.csv"), contents("whole/summary.csv"));
    EXPECT_EQ(contents("o/realizations.csv"), contents("whole/realizations.csv"));
  }
}

TEST_F(LateErrors, AFullStandardOutputIsAFailure) {
  const Finished full = program("run --replay 0 >/dev/full");
  EXPECT_EQ(full.status, 1);
  EXPECT_THAT(full.err, HasSubstr("standard output: cannot write it"));
}

}  // namespace
}  // namespace luxveil::test
