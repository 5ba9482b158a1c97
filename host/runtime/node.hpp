// How the processes on one machine share its cores and GPUs.
#pragma once

#include <string>
#include <vector>

namespace luxveil {

/// What a process has been handed.
struct Holdings {
  std::vector<int> cores;
  std::string gpus;  // Their identities
};

std::vector<int> allowed_cores();
Holdings own_holdings(bool with_gpus);

/// This process's place among those on the same machine. By default it is alone.
struct NodeShare {
  int rank = 0;
  std::vector<Holdings> ranks;
};

/// A core that several ranks may use counts for each as its share. At least 1.
int share_cores(const NodeShare& node);

/// Of `gpus` GPUs, those that fall to this process. Only ranks that see the same cards divide them.
std::vector<int> share_gpus(int gpus, const NodeShare& node);

/// The cores of the machine that a launcher gave this job; 0 without a launcher.
int launched_cores();

/// What to tell the user if the ranks are bound to no more than half of these cores; else nothing.
std::string idle_cores_note(const NodeShare& node, int cores);

}  // namespace luxveil
