// A user's program that meets a failing GPU, and carries on.
#include <sys/wait.h>
#include <unistd.h>

#include <iostream>

#include "luxveil/luxveil.hpp"

int main() {
  using namespace luxveil;
  const Channels channels = draw_channels({}, 1, 64);
  try {
    solve({}, {.csi = Csi::known}, channels, {.backend = BackendKind::cuda});
  } catch (const std::runtime_error& error) {
    std::cout << "caught: " << error.what() << '\n';
  }
  std::cout << "then solved " << solve({}, {.csi = Csi::known}, channels).status.size() << '\n'
            << std::flush;
  if (fork() != 0) return wait(nullptr) > 0 ? 0 : 1;
  try {
    solve({}, {.csi = Csi::known}, channels, {.backend = BackendKind::cuda});
  } catch (const std::runtime_error& error) {
    std::cout << "in a child: " << error.what() << '\n';
  }
}
