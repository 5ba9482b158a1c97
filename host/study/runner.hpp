// Runs a study in rounds. After each, the totals cover a contiguous first part of the realizations,
// so a checkpoint is one number and the totals, whoever solved what.
#pragma once

#include "host/study/archive.hpp"
#include "host/study/team.hpp"

namespace luxveil {

struct Observer {
  Notify notify = [](const std::string& /*warning*/) {};
  Notify narrate = [](const std::string& /*news*/) {};
  /// Called after each round. It stops the study, with nothing lost, by returning false.
  std::function<bool(std::uint64_t done)> carry_on = [](std::uint64_t /*done*/) { return true; };
  /// Asked during a round that lasts. Returning true drops that round, and stops the study.
  std::function<bool()> must_stop = [] { return false; };
  /// Hears roughly how many realizations are done, during such a round.
  std::function<void(double done)> meanwhile = [](double /*done*/) {};
  /// Lets a test put a back end of its own in place.
  std::function<void(Engine&)> adjust_engine = [](Engine& /*engine*/) {};
};

/// Only rank 0's is filled in.
struct Outcome {
  Totals totals;
  std::uint64_t done = 0;
  bool finished = true;
};

Outcome run_study(const Study& study, Agenda& agenda, const Destination& destination, Team& team,
                  const Observer& observer);

}  // namespace luxveil
