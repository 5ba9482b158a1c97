// Whole batches in memory, cut into chunks for a pool.
#pragma once

#include <memory>
#include <span>

#include "host/runtime/thread_pool.hpp"
#include "host/runtime/warnings.hpp"

namespace luxveil {

/// Channels that someone else owns.
struct ChannelView {
  std::span<const double> gains;
  int leds;
  int eves;
  int bobs = 1;

  [[nodiscard]] std::size_t stride() const {
    return static_cast<std::size_t>(leds) * (bobs + eves);
  }
  [[nodiscard]] std::size_t count() const { return gains.size() / stride(); }
  [[nodiscard]] const double* at(std::size_t row) const { return gains.data() + row * stride(); }
};

/// Refuses sizes that are out of range or do not match the gains.
ChannelView view_of(const Channels& channels);

/// Warns through the pool if the table of reflections is too coarse.
std::shared_ptr<const Site> make_site(const Scenario& scenario, int eves, ThreadPool& pool,
                                      int bobs = 1);

/// For Csi::zone the job still needs `add_zone`.
Job make_job(const Scenario& scenario, const Problem& problem, const SolverSettings& settings,
             int leds, int eves, int bobs = 1);
/// For `Backend::assess`, if its program is uncertain. The four words range over the errors even
/// where the designs trusted their estimates.
Job make_judging_job(const Scenario& scenario, Problem problem, int leds, int eves, int bobs,
                     int streams);
void add_zone(Job& job, const Scenario& scenario, const std::shared_ptr<const Site>& site);

/// Refuses errors of position, which channels from a file or an array cannot have.
void require_no_positions(const ChannelErrors& errors);

/// Problems that differ only in their power, ready to solve any number of batches of one shape.
class BatchSolver {
 public:
  /// `realizations` is the number expected in all, which tells `auto` whether a GPU pays. `notify`
  /// hears of what is doubtful in the formulas, and of a GPU that fails.
  BatchSolver(const Scenario& scenario, const std::vector<Problem>& problems,
              const SolverSettings& settings, const ChannelView& shape, double realizations,
              std::function<void(const std::string&)> notify = {});

  [[nodiscard]] const Job& job(std::size_t problem = 0) const { return jobs_[problem]; }
  ThreadPool& pool() { return pool_; }
  std::vector<Designs> solve(const ChannelView& channels, const Watcher& watcher = {});

  /// Gives `notify` the warnings about the statuses of all that was solved.
  void conclude() const;

  /// The fewest realizations in a batch that give every GPU whole chunks.
  std::size_t rows_to_fill();

 private:
  std::vector<Designs> solve_in_turn(const ChannelView& channels, const Watcher& watcher);
  std::vector<Designs> solve_together(const ChannelView& channels, std::size_t together,
                                      const Watcher& watcher);

  std::vector<Job> jobs_;
  ThreadPool pool_;
  std::vector<StatusCounts> counts_;
};

/// For a worker that has a whole batch to itself.
Designs solve_in_chunks(Backend& backend, const Job& job, const ChannelView& channels);

Designs solve_batch(ThreadPool& pool, const Job& job, const ChannelView& channels,
                    const Watcher& watcher = {});

/// Solves realizations where they are drawn, so that the job knows where everyone stands.
Designs solve_drawn(ThreadPool& pool, const Job& job, const std::shared_ptr<const Site>& site,
                    const DrawRange& range, const Watcher& watcher = {});

std::vector<ExactRates> score_exactly(const kernels::Model& model, const ChannelView& channels,
                                      std::span<const double> designs, int threads);

Channels draw_batch(ThreadPool& pool, const std::shared_ptr<const Site>& site,
                    const DrawRange& range, const Watcher& watcher = {});

}  // namespace luxveil
