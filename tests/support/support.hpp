// Files, the program, and common problems for the tests.
#pragma once

#include <gmock/gmock.h>
#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <map>

#include "host/reference/instance.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::test {

namespace fs = std::filesystem;
using An = ArtificialNoise;
using testing::AllOf;
using testing::HasSubstr;

/// The message of the InputError that `work` throws; empty if it throws none.
std::string refusal(const std::function<void()>& work);

/// Every scheme with every kind of AN.
std::vector<Problem> all_designs(Csi csi, double power_dbm = 26, double rho = 0.2);
std::string label(const Problem& problem);

/// For MISO with known CSI.
Problem most(const std::string& objective, const std::vector<std::string>& constraints = {});
Problem least(const std::string& objective, const std::vector<std::string>& constraints = {});

/// A square grid of LEDs, 2.5 m apart.
Scenario grid_room(int side);

inline void unheard(const std::string& /*note*/) {}

reference::Instance instance_of(const Problem& problem, const Channels& channels, std::size_t row);
/// One row's design as the reference takes it, in units of the swing limit.
Eigen::MatrixXd design_of(const reference::Instance& instance, const Precoders& precoders,
                          std::size_t row);

/// A row without a design counts as 0.
double mean_of(const std::vector<Score>& scores, double Score::* which = &Score::see);

std::string contents(const fs::path& path);

using CsvRow = std::map<std::string, std::string>;
std::vector<CsvRow> read_csv(const fs::path& path);

void expect_same_results(const fs::path& first, const fs::path& second);

bool has_mpi();
/// The start of a shell command that runs a program on this many ranks.
std::string on_ranks(int ranks);

struct Finished {
  int status;
  std::string out;
  std::string err;
};

/// Runs each test in an empty folder of its own.
class InScratchFolder : public testing::Test {
 protected:
  void SetUp() override;
  void TearDown() override;

  static void put(const fs::path& path, std::string_view bytes);
  /// Starts a shell command, whose last program takes over the process.
  static pid_t start(const std::string& command);
  static Finished wait_for(pid_t process);
  static Finished program(const std::string& arguments) {
    return wait_for(start("exec " + program_path() + " " + arguments));
  }
  /// Fails the test unless the program succeeds.
  static Finished succeed(const std::string& arguments);
  static std::string program_path();

 private:
  fs::path folder_;
};

}  // namespace luxveil::test
