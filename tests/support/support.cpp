#include "tests/support/support.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>
#include <sstream>

#include "host/formats/dialect.hpp"
#include "host/formats/files.hpp"
#include "host/model/site.hpp"
#include "host/runtime/reference_backend.hpp"
#include "host/settings/study.hpp"
#include "tests/support/backends.hpp"

namespace luxveil::test {

std::string refusal(const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

std::vector<Problem> all_designs(Csi csi, double power_dbm, double rho) {
  std::vector<Problem> problems;
  for (const Scheme scheme : {Scheme::selective_siso, Scheme::fixed_siso, Scheme::miso}) {
    for (const An an : {An::general, An::zf, An::none})
      problems.push_back({scheme, csi, an, power_dbm, rho});
  }
  return problems;
}

std::string label(const Problem& problem) { return combination_cells({problem, 0}); }

Problem most(const std::string& objective, const std::vector<std::string>& constraints) {
  return {
      .scheme = Scheme::miso, .csi = Csi::known, .maximize = objective, .subject_to = constraints};
}

Problem least(const std::string& objective, const std::vector<std::string>& constraints) {
  return {
      .scheme = Scheme::miso, .csi = Csi::known, .minimize = objective, .subject_to = constraints};
}

Scenario grid_room(int side) {
  Study study;
  study.scenario.room.size = {2.5 * side, 2.5 * side, 3};
  study.led_grid = {side, side};
  complete(study, unheard);
  return study.scenario;
}

reference::Instance instance_of(const Problem& problem, const Channels& channels, std::size_t row) {
  reference::Chunk one;
  one.load(view_of(channels).at(row), 1, channels.leds, channels.eves, channels.bobs);
  return one.estimate(make_job({}, problem, {}, channels.leds, channels.eves, channels.bobs), 0);
}

Eigen::MatrixXd design_of(const reference::Instance& instance, const Precoders& precoders,
                          std::size_t row) {
  const Eigen::Index columns = precoders.bobs + precoders.streams;
  return Eigen::Map<const Eigen::MatrixXd>(&precoders.amperes[row * precoders.leds * columns],
                                           precoders.leds, columns) /
         instance.model.amplitude_limit;
}

double mean_of(const std::vector<Score>& scores, double Score::* which) {
  double sum = 0;
  for (const Score& one : scores) sum += std::fmax(0, one.*which);
  return sum / static_cast<double>(scores.size());
}

std::string contents(const fs::path& path) { return read_file(path, SIZE_MAX); }

std::vector<CsvRow> read_csv(const fs::path& path) {
  std::istringstream text(contents(path));
  std::string header;
  std::getline(text, header);
  Cells names;
  split_cells(header, ',', names);
  std::vector<CsvRow> rows;
  Cells cells;
  for (std::string line; std::getline(text, line);) {
    split_cells(line, ',', cells);
    EXPECT_EQ(cells.size(), names.size()) << path << ": " << line;
    CsvRow& row = rows.emplace_back();
    for (std::size_t i = 0; i < names.size(); ++i) row.emplace(names[i], cells.at(i));
  }
  return rows;
}

void expect_same_results(const fs::path& first, const fs::path& second) {
  for (const char* file : {"summary.csv", "statistics.csv", "quantiles.csv", "cdf.csv",
                           "outage.csv", "differences.csv"}) {
    EXPECT_EQ(contents(first / file), contents(second / file)) << file;
  }
}

bool has_mpi() { return !std::string_view(LUXVEIL_MPIRUN).empty(); }

std::string on_ranks(int ranks) {
  return "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 exec " LUXVEIL_MPIRUN
         " --oversubscribe --mca btl self,tcp --mca btl_tcp_if_include lo -np " +
         std::to_string(ranks) + " ";
}

Designs OnEveryBackend::solve_here(const Problem& problem, const Channels& channels, Method method,
                                   const Scenario& scenario, int workers) {
  ThreadPool own = pool(workers);
  Job job =
      make_job(scenario, problem, {.method = method}, channels.leds, channels.eves, channels.bobs);
  add_zone(job, scenario, make_site(scenario, 0));
  return solve_batch(own, job, view_of(channels));
}

void InScratchFolder::SetUp() {
  std::string name = fs::temp_directory_path() / "luxveil-test-XXXXXX";
  ASSERT_NE(mkdtemp(name.data()), nullptr);
  folder_ = name;
  fs::current_path(folder_);
}

void InScratchFolder::TearDown() {
  fs::current_path(folder_.parent_path());
  fs::remove_all(folder_);
}

void InScratchFolder::put(const fs::path& path, std::string_view bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

std::string InScratchFolder::program_path() { return "'" LUXVEIL_PROGRAM "'"; }

pid_t InScratchFolder::start(const std::string& command) {
  std::array<std::string, 3> words{"/bin/sh", "-c", "exec >$$.out 2>$$.err; " + command};
  const std::array<char*, 4> arguments{words[0].data(), words[1].data(), words[2].data(), nullptr};
  pid_t process = 0;
  if (posix_spawn(&process, arguments[0], nullptr, nullptr, arguments.data(), environ) != 0)
    throw std::runtime_error("no shell");
  return process;
}

Finished InScratchFolder::wait_for(pid_t process) {
  int status = 0;
  waitpid(process, &status, 0);
  const std::string stem = std::to_string(process);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, contents(stem + ".out"),
          contents(stem + ".err")};
}

Finished InScratchFolder::succeed(const std::string& arguments) {
  Finished finished = program(arguments);
  EXPECT_EQ(finished.status, 0) << arguments << "\n" << finished.out << finished.err;
  return finished;
}

}  // namespace luxveil::test
