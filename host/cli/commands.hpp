// Each command returns its exit status, or throws.
#pragma once

#include "host/intake/gains.hpp"
#include "host/report/drawing.hpp"
#include "host/settings/study.hpp"
#include "host/study/runner.hpp"

namespace luxveil::cli {

/// What the command line says beyond the study's settings.
struct Arguments {
  std::string channels;
  std::vector<std::string> designs;
  std::string out;
  std::string positions;
  bool resume = false;
  bool overwrite = false;
  std::optional<std::uint64_t> replay;
  double tolerance = 0.005;
  int grid = 40;
  int led = 0;
  Look look;
  std::string width;
  bool latex = false;
};

/// The channel file of `solve` or `score`.
GainReader open_channels(const Study& study, const Arguments& arguments);

void print_table(const Study& study, const Agenda& agenda, const Outcome& outcome);

int solve_command(Study& study, const Arguments& arguments);
int score_command(Study& study, const Arguments& arguments);
int compare_command(Study& study, const Arguments& arguments);
int plot_command(Study& study, const Arguments& arguments);
int channels_command(Study& study, const Arguments& arguments);
int run_command(Study& study, const Arguments& arguments);
int verify_command(Study& study, const Arguments& arguments);
int devices_command(Study& study, const Arguments& arguments);
int benchmark_command(Study& study, const Arguments& arguments);
int paper_command(Study& study, const Arguments& arguments);
int map_command(Study& study, const Arguments& arguments);

/// The whole program. Returns its exit status.
int run_program(int argc, const char* const* argv);

}  // namespace luxveil::cli
