// What a real room costs: once to prepare, and for each realization.
#include "bench/measure.hpp"
#include "host/model/site.hpp"
#include "host/runtime/engine.hpp"
#include "host/runtime/stopwatch.hpp"

namespace luxveil::bench {
namespace {

Study in_white_room(Study study) {
  study.scenario.room.reflectance = {0.8, 0.8, 0.8, 0.8, 0.3, 0.8};
  study.scenario.room.bounces = all_bounces;
  return study;
}

void preparing(benchmark::UserCounters& counters) {
  for (const int side : {2, 8}) {
    const Study study = in_white_room(make_study(Scheme::miso, Csi::known, 3, side));
    const Stopwatch watch;
    make_site(study.scenario, 3);
    counters["seconds_for_" + std::to_string(side * side) + "_leds"] = watch.seconds();
  }
}

void blockers(benchmark::UserCounters& counters) {
  Study crowded = headline();
  crowded.scenario.blockers.count = 5;
  double empty = 0;
  double with_people = 0;
  for (int turn = 0; turn < 8; ++turn) {
    empty += time_whole_run(headline(), 100'000);
    with_people += time_whole_run(crowded, 100'000);
  }
  counters["five_add_percent"] = 100 * (with_people / empty - 1);
}

}  // namespace

void add_room_benchmarks() {
  add("rooms/all_bounces", preparing);
  add("rooms/blockers", blockers);
}

}  // namespace luxveil::bench
