// The program on the simulated GPU, and the simulator's log.
#pragma once

#include <sstream>

#include "host/model/words.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {

struct GpuEvent {
  std::string name;
  std::map<std::string, double> figures;

  [[nodiscard]] bool is_launch() const { return figures.contains("block"); }
};

class OnSimulator : public InScratchFolder {
 protected:
  static std::string simulated_path() { return "'" LUXVEIL_SIMULATED_PROGRAM "'"; }

  /// `variables` are set for this run alone.
  static Finished simulate(const std::string& variables, const std::string& arguments) {
    return wait_for(
        start("ON_CPU_LOG=log.tsv " + variables + " exec " + simulated_path() + " " + arguments));
  }

  static Finished simulate_well(const std::string& variables, const std::string& arguments) {
    Finished finished = simulate(variables, arguments);
    EXPECT_EQ(finished.status, 0) << variables << " " << arguments << "\n" << finished.err;
    return finished;
  }

  static std::vector<GpuEvent> all_events() {
    std::istringstream text(contents("log.tsv"));
    std::string line;
    std::getline(text, line);
    const std::vector<std::string> columns = split(line, '\t');
    std::vector<GpuEvent> all;
    while (std::getline(text, line)) {
      const std::vector<std::string> cells = split(line, '\t');
      GpuEvent& event = all.emplace_back(cells[0]);
      for (std::size_t i = 1; i < cells.size(); ++i)
        event.figures[columns[i]] = std::stod(cells[i]);
    }
    return all;
  }

  /// Without the test that the one card is first put to, which ends at the first wait.
  static std::vector<GpuEvent> events() {
    std::vector<GpuEvent> all = all_events();
    const auto first_wait = std::ranges::find(all, "wait", &GpuEvent::name);
    all.erase(all.begin(), first_wait == all.end() ? all.begin() : first_wait + 1);
    return all;
  }

  static long launches_in_the_first_test() {
    return std::ranges::count_if(all_events(), &GpuEvent::is_launch) - launches();
  }

  static long launches() { return std::ranges::count_if(events(), &GpuEvent::is_launch); }

  static double total(const std::string& name, const std::string& figure = "") {
    double sum = 0;
    for (const GpuEvent& event : events()) {
      if (event.name.find(name) != std::string::npos)
        sum += figure.empty() ? 1 : event.figures.at(figure);
    }
    return sum;
  }
};

}  // namespace luxveil::test
