#include "host/cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <ctime>
#include <iostream>
#include <stdexcept>

namespace luxveil::cli {
namespace {

std::atomic<std::int64_t> first_stop = 0;  // In milliseconds
bool bar_on_screen = false;

void note_stop(int signal_number) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const std::int64_t milliseconds = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  // Launchers may pass one signal on twice, so a second counts only after a moment.
  std::int64_t never = 0;
  first_stop.compare_exchange_strong(never, milliseconds);
  if (signal_number != SIGINT || milliseconds - first_stop < 200) return;
  std::signal(SIGINT, SIG_DFL);
  std::raise(SIGINT);
}

void erase_bar() {
  if (bar_on_screen) std::cerr << "\r\x1b[K";
  bar_on_screen = false;
}

}  // namespace

void say(const std::string& message) {
  erase_bar();
  std::cerr << message + "\n";
}

ProgressBar::~ProgressBar() { erase_bar(); }

void ProgressBar::show(double done) {
  constexpr int width = 30;
  const double seconds = watch_.seconds();
  if (first_done_ < 0) std::tie(first_done_, first_seconds_) = std::pair(done, seconds);
  if (seconds < next_show_ || done <= first_done_ || done >= 1) return;
  const bool terminal = isatty(STDERR_FILENO) != 0;
  next_show_ = seconds + (terminal ? 0.2 : std::clamp(seconds, 2.0, 60.0));
  const auto left =
      static_cast<long>((1 - done) * (seconds - first_seconds_) / (done - first_done_));
  erase_bar();
  std::cerr << fmt::format("[{:<{}}] {:5.1f}%, {}:{:02}:{:02} left{}",
                           std::string(static_cast<int>(done * width), '#'), width, 100 * done,
                           left / 3600, left / 60 % 60, left % 60, terminal ? "" : "\n");
  bar_on_screen = terminal;
}

void catch_stop_signals() {
  std::signal(SIGINT, note_stop);
  std::signal(SIGTERM, note_stop);
}

bool stop_requested() { return first_stop != 0; }

void throw_if_stopped() {
  if (stop_requested()) throw std::runtime_error("interrupted; nothing was written");
}

}  // namespace luxveil::cli
