// The mean SEE of MISO against three known Eves in the paper's room.
#include <iostream>
#include <luxveil/luxveil.hpp>

int main() {
  try {
    const luxveil::Scenario room;
    const luxveil::Problem problem{.scheme = luxveil::Scheme::miso, .csi = luxveil::Csi::known};
    const luxveil::Channels channels = luxveil::draw_channels(room, 3, 2000);
    const luxveil::Designs designs = luxveil::solve(room, problem, channels);
    double total = 0;
    for (const luxveil::Score& score : designs.scores) total += score.see;
    std::cout << "mean SEE " << total / static_cast<double>(designs.scores.size())
              << " bit/s/Hz/W\n";
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
