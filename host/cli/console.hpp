// Standard error: messages, and a progress bar on long work.
#pragma once

#include <string>

#include "host/runtime/stopwatch.hpp"

namespace luxveil::cli {

void say(const std::string& message);

/// Silent for the first second. Off a terminal it writes a line now and then, for logs.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ProgressBar(ProgressBar&&) = delete;
  ProgressBar& operator=(ProgressBar&&) = delete;
  ~ProgressBar();

  void show(double done);

 private:
  Stopwatch watch_;
  double next_show_ = 1;
  double first_done_ = -1;  // A resumed study does not begin at 0
  double first_seconds_ = 0;
};

/// From now on SIGINT and SIGTERM only ask for a stop. A second SIGINT ends the process.
void catch_stop_signals();
bool stop_requested();
void throw_if_stopped();

}  // namespace luxveil::cli
