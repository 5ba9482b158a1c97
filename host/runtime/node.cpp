#include "host/runtime/node.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <set>

#include "kernels/backend.hpp"

namespace luxveil {
namespace {

int online_cores() { return std::max(1, static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN))); }

}  // namespace

std::vector<int> allowed_cores() {
  cpu_set_t allowed;
  std::vector<int> cores;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) {
    cores.resize(online_cores());
    std::iota(cores.begin(), cores.end(), 0);
    return cores;
  }
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &allowed)) cores.push_back(core);
  }
  return cores;
}

Holdings own_holdings(bool with_gpus) {
  Holdings holdings{allowed_cores(), ""};
  if (!with_gpus) return holdings;
  for (const Gpu& gpu : survey_gpus().gpus) holdings.gpus += gpu.identity;
  return holdings;
}

int share_cores(const NodeShare& node) {
  if (node.ranks.empty()) return static_cast<int>(allowed_cores().size());
  double share = 1e-6;  // So that thirds add up to whole cores
  for (const int core : node.ranks.at(node.rank).cores) {
    const auto holds = [&](const Holdings& rank) {
      return std::ranges::binary_search(rank.cores, core);
    };
    share += 1 / static_cast<double>(std::ranges::count_if(node.ranks, holds));
  }
  return std::max(1, static_cast<int>(share));
}

std::vector<int> share_gpus(int gpus, const NodeShare& node) {
  int earlier = 0;
  int peers = 1;
  for (int rank = 0; rank < std::ssize(node.ranks); ++rank) {
    if (rank == node.rank || node.ranks[rank].gpus != node.ranks.at(node.rank).gpus) continue;
    ++peers;
    if (rank < node.rank) ++earlier;
  }
  std::vector<int> own;
  for (int gpu = earlier % std::max(gpus, 1); gpu < gpus; gpu += peers) own.push_back(gpu);
  return own;
}

int launched_cores() {
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr && std::getenv("PMI_SIZE") == nullptr)
    return 0;
  const char* allotted = std::getenv("SLURM_CPUS_ON_NODE");
  return allotted != nullptr ? std::atoi(allotted) : online_cores();
}

std::string idle_cores_note(const NodeShare& node, int cores) {
  std::set<int> used;
  for (const Holdings& rank : node.ranks) used.insert(rank.cores.begin(), rank.cores.end());
  if (used.empty() || 2 * std::ssize(used) > cores) return "";
  return fmt::format(
      "warning: the launcher bound this node's ranks to {} of its {} cores, and the rest are idle; "
      "`mpirun --bind-to none` uses them all",
      used.size(), cores);
}

}  // namespace luxveil
