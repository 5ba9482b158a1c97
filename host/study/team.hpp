// The processes that share a study. MPI lives in a plug-in, which a plain run never loads.
#pragma once

#include <memory>
#include <string>
#include <vector>

namespace luxveil {

/// By itself, a team of one.
class Team {
 public:
  Team() = default;
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  Team(Team&&) = delete;
  Team& operator=(Team&&) = delete;
  virtual ~Team() = default;

  /// Every rank ends up with rank 0's message.
  virtual void broadcast(std::string& /*message*/) {}
  /// Rank 0 gets every rank's message, in order; the others get none.
  virtual std::vector<std::string> gather(const std::string& message) { return {message}; }
  /// Every rank gets the messages of all those on its machine, in order.
  virtual std::vector<std::string> share_on_node(const std::string& message) { return {message}; }

  int rank = 0;
  int ranks = 1;
  int node_rank = 0;
};

/// MPI's team if a launcher started several processes.
std::unique_ptr<Team> join_team();

/// What to tell the user if a launcher started several tasks, and this one is alone; else nothing.
std::string singleton_note(const Team& team);

}  // namespace luxveil
