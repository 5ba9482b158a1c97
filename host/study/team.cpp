#include "host/study/team.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>

namespace luxveil {
namespace {

bool several(const char* variable) {
  const char* count = std::getenv(variable);
  return count != nullptr && std::strtol(count, nullptr, 10) > 1;
}

}  // namespace

std::string singleton_note(const Team& team) {
  if (team.ranks > 1 || !(several("SLURM_STEP_NUM_TASKS") || several("PMI_SIZE"))) return "";
  return "warning: the launcher started several tasks, but MPI did not join them, so each would "
         "run the "
         "whole study alone. Start it with `srun --mpi=pmix` or `mpirun`, or as one task";
}

std::unique_ptr<Team> join_team() {
  const bool under_srun = std::getenv("PMIX_RANK") != nullptr && several("SLURM_STEP_NUM_TASKS");
  if (!several("OMPI_COMM_WORLD_SIZE") && !several("PMI_SIZE") && !under_srun)
    return std::make_unique<Team>();
  const std::filesystem::path folder =
      std::filesystem::read_symlink("/proc/self/exe").parent_path();
  std::filesystem::path plugin = folder / LUXVEIL_MPI_PLUGIN;
  if (!exists(plugin)) plugin = folder / LUXVEIL_PLUGIN_DIR / LUXVEIL_MPI_PLUGIN;
  if (!exists(plugin))
    throw std::runtime_error("this build has no MPI; install Open MPI and build again");
  void* library = dlopen(plugin.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* entry = library != nullptr ? dlsym(library, "luxveil_make_mpi_team") : nullptr;
  if (entry == nullptr) throw std::runtime_error(fmt::format("cannot load MPI: {}", dlerror()));
  return std::unique_ptr<Team>(reinterpret_cast<Team* (*)()>(entry)());
}

}  // namespace luxveil
