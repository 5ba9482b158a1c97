// The plug-in. A failed MPI call ends the whole job, which the checkpoint survives.
#include <mpi.h>

#include <chrono>
#include <thread>

#include "host/study/team.hpp"

namespace luxveil {
namespace {

/// MPI's own waits spin, which would take a core from a rank that is still solving.
void wait_quietly(MPI_Request& request) {
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  }
}

void send_to_all(std::string& message, int sender, MPI_Comm group) {
  int size = static_cast<int>(message.size());
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(&size, 1, MPI_INT, sender, group, &request);
  wait_quietly(request);
  message.resize(size);
  MPI_Bcast(message.data(), size, MPI_BYTE, sender, group);
}

class MpiTeam final : public Team {
 public:
  MpiTeam() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &node_);
    MPI_Comm_rank(node_, &node_rank);
  }
  MpiTeam(const MpiTeam&) = delete;
  MpiTeam& operator=(const MpiTeam&) = delete;
  MpiTeam(MpiTeam&&) = delete;
  MpiTeam& operator=(MpiTeam&&) = delete;
  ~MpiTeam() override {
    MPI_Comm_free(&node_);
    MPI_Finalize();
  }

  void broadcast(std::string& message) override { send_to_all(message, 0, MPI_COMM_WORLD); }

  std::vector<std::string> gather(const std::string& message) override {
    const int size = static_cast<int>(message.size());
    std::vector<int> sizes(ranks);
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallgather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, MPI_COMM_WORLD, &request);
    wait_quietly(request);
    if (rank != 0) {
      MPI_Send(message.data(), size, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
      return {};
    }
    std::vector<std::string> messages{message};
    for (int other = 1; other < ranks; ++other) {
      std::string& received = messages.emplace_back(sizes[other], '\0');
      MPI_Recv(received.data(), sizes[other], MPI_BYTE, other, 0, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
    }
    return messages;
  }

  std::vector<std::string> share_on_node(const std::string& message) override {
    int node_ranks = 0;
    MPI_Comm_size(node_, &node_ranks);
    std::vector<std::string> messages(node_ranks, message);
    for (int sender = 0; sender < node_ranks; ++sender)
      send_to_all(messages[sender], sender, node_);
    return messages;
  }

 private:
  MPI_Comm node_ = MPI_COMM_NULL;
};

}  // namespace
}  // namespace luxveil

extern "C" __attribute__((visibility("default"))) luxveil::Team* luxveil_make_mpi_team() {
  return std::make_unique<luxveil::MpiTeam>().release();
}
