#include "host/paper/lab.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/model/model.hpp"
#include "host/model/site.hpp"
#include "host/paper/quantities.hpp"
#include "host/runtime/batch.hpp"

namespace luxveil::paper {

std::uint64_t Lab::realizations(bool thinned) const {
  return thinned ? std::max(realizations_ / 2, least_realizations) : realizations_;
}

double Lab::mean_without(std::size_t fold, const Experiment& experiment, Quantity quantity) {
  const auto& sums = solved_ ? sums_.at(experiment).at(quantity) : sums_[experiment][quantity];
  std::uint64_t count = realizations(experiment.thinned);
  double total = 0;
  for (std::size_t other = 0; other < folds; ++other) total += other == fold ? 0 : sums.at(other);
  if (fold < folds) count -= (count + folds - 1 - fold) / folds;
  return total / static_cast<double>(count);
}

Estimate Lab::estimate(const Statistic& statistic) {
  const auto without = [&](std::size_t fold) {
    return statistic([&](const Experiment& experiment, Quantity quantity) {
      return mean_without(fold, experiment, quantity);
    });
  };
  const double whole = without(folds);
  if (!solved_) return {NAN, NAN};
  static const double factor = student_factor(folds - 1);
  std::array<double, folds> values{};
  for (std::size_t fold = 0; fold < folds; ++fold) values.at(fold) = without(fold) - whole;
  const double centre = std::reduce(values.begin(), values.end()) / folds;
  double spread = 0;
  for (const double value : values) spread += (value - centre) * (value - centre);
  return {whole, factor * std::sqrt(spread * (folds - 1) / folds)};
}

Estimate Lab::mean(const Experiment& experiment, Quantity quantity) {
  return estimate([&](const Means& means) { return means(experiment, quantity); });
}

Job Lab::job_for(const Experiment& experiment) const {
  const Scenario room;
  return make_job(
      room,
      {experiment.scheme, experiment.csi, experiment.an, experiment.power_dbm, experiment.rho},
      {.method = experiment.method, .effort = effort_}, led_count(room), experiment.eves);
}

double Lab::work_for(const Experiment& experiment) const {
  return work_for_a_gpu(job_for(experiment), static_cast<double>(realizations(experiment.thinned)));
}

double Lab::work() const {
  double total = 0;
  for (const auto& entry : sums_) total += work_for(entry.first);
  return total;
}

void Lab::solve(ThreadPool& pool, const Watcher& watcher) {
  const Rooms rooms;
  // Slow ones go first, so that no worker is left alone with one at the end.
  std::multimap<double, std::pair<const Experiment, Sums>*, std::greater<>> by_work;
  for (auto& entry : sums_) by_work.emplace(work_for(entry.first), &entry);
  const std::vector tasks(by_work.begin(), by_work.end());
  const auto run_experiment = [&](std::size_t task, int worker) {
    auto& [experiment, sums] = *tasks[task].second;
    for (auto& entry : sums) entry.second = {};  // A failed GPU may have begun this task
    Job job = job_for(experiment);
    job.keep_designs = sums.rbegin()->first >= Quantity::see_unclamped;
    if (experiment.csi == Csi::zone)
      job.zone = experiment.east_zone ? rooms.east_zone : rooms.whole_zone;
    Backend& backend = pool.backend(worker);
    const std::uint64_t count = realizations(experiment.thinned);
    const std::size_t chunk_size = backend.chunk_size(job);
    Chunk chunk{job.model, rooms, {seed_, 0, 0, experiment.eves}, {}, {}};
    for (DrawRange& range = chunk.range; range.first < count; range.first += range.count) {
      range.count = std::min<std::size_t>(chunk_size, count - range.first);
      backend.draw(rooms.plain, range);
      backend.solve(job, chunk.solved);
      if (job.keep_designs) backend.read_gains(chunk.gains);
      for (auto& [quantity, by_fold] : sums) {
        for (std::size_t i = 0; i < range.count; ++i)
          by_fold.at((range.first + i) % folds) += measure(quantity, chunk, i);
      }
    }
  };
  pool.run(tasks.size(), run_experiment, watcher);
  solved_ = true;
}

}  // namespace luxveil::paper
