#include "host/runtime/batch.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/model/information.hpp"
#include "host/model/model.hpp"
#include "host/model/site.hpp"
#include "host/model/validate.hpp"
#include "kernels/plan.hpp"

namespace luxveil {
namespace {

class BatchInParts {
 public:
  BatchInParts(const Job& job, const ChannelView& channels, std::size_t chunk)
      : job_(job),
        channels_(channels),
        chunk_(chunk),
        size_(static_cast<std::size_t>(channels.leds) * (1 + job.model.streams)) {
    const std::size_t count = channels.count();
    designs = {std::vector<Status>(count),
               std::vector<Score>(count),
               {channels.leds, job.model.streams, std::vector<double>(count * size_)}};
  }

  [[nodiscard]] std::size_t chunks() const { return (channels_.count() + chunk_ - 1) / chunk_; }

  void solve(std::size_t index, Backend& backend, Solved& part) {
    const std::size_t first = index * chunk_;
    backend.load(channels_.at(first), std::min(chunk_, channels_.count() - first), channels_.leds,
                 channels_.eves);
    backend.solve(job_, part);
    std::ranges::copy(part.status, designs.status.data() + first);
    std::ranges::copy(part.scores, designs.scores.data() + first);
    std::ranges::copy(part.designs, designs.precoders.amperes.data() + first * size_);
  }

  Designs designs;

 private:
  const Job& job_;
  const ChannelView& channels_;
  std::size_t chunk_;
  std::size_t size_;
};

}  // namespace

ChannelView view_of(const Channels& channels) {
  validate_sizes(channels.leds, channels.eves);
  const ChannelView view{channels.gains, channels.leds, channels.eves};
  if (channels.gains.size() % view.stride() != 0) {
    throw InputError(fmt::format("channels: {} gains are not whole realizations of {} × {}",
                                 channels.gains.size(), 1 + channels.eves, channels.leds));
  }
  return view;
}

Job make_job(const Scenario& scenario, const Problem& problem, const SolverSettings& settings,
             int leds, int eves) {
  validate(settings);
  if (problem.csi == Csi::zone && settings.method == Method::paper) {
    throw InputError("method: the paper has no method for csi = zone; use fast");
  }
  if (problem.csi == Csi::zone && leds != led_count(scenario)) {
    throw InputError(
        fmt::format("csi: the zone lies in a room with {} LEDs, but the channels have {}; give "
                    "their room in a study file, or a gain table",
                    led_count(scenario), leds));
  }
  Job job;
  job.model = make_model(scenario, problem, leds, eves);
  job.method = settings.method;
  job.effort = settings.effort;
  job.zone_eves = std::max(eves, 1);
  return job;
}

void add_zone(Job& job, const Scenario& scenario, const Site& site) {
  if (job.model.csi == Csi::zone) job.zone = sample_zone(scenario, site, job.zone_eves);
}

double work_of(const Job& job, double realizations) {
  return kernels::estimated_work(job) * realizations;
}

BatchSolver::BatchSolver(const Scenario& scenario, const Problem& problem,
                         const SolverSettings& settings, int leds, int eves, double realizations,
                         std::function<void(const std::string&)> on_loss)
    : job_(make_job(scenario, problem, settings, leds, eves)),
      crew_(choose_engine(settings, work_of(job_, realizations)), std::move(on_loss)) {
  if (problem.csi == Csi::zone) add_zone(job_, scenario, *make_site(scenario, 0, crew_.backend()));
}

Designs BatchSolver::solve(const ChannelView& channels, const Watcher& watcher) {
  return solve_batch(crew_, job_, channels, watcher);
}

Designs solve_in_chunks(Backend& backend, const Job& job, const ChannelView& channels) {
  BatchInParts batch(job, channels, backend.chunk_size(job));
  Solved part;
  for (std::size_t chunk = 0; chunk < batch.chunks(); ++chunk) batch.solve(chunk, backend, part);
  return std::move(batch.designs);
}

Designs solve_batch(Crew& crew, const Job& job, const ChannelView& channels,
                    const Watcher& watcher) {
  BatchInParts batch(job, channels, crew.chunk_for(job, channels.count()));
  std::vector<Solved> parts(crew.size());
  const auto solve_chunk = [&](std::size_t chunk, int worker) {
    batch.solve(chunk, crew.backend(worker), parts[worker]);
  };
  crew.run(batch.chunks(), solve_chunk, watcher);
  return std::move(batch.designs);
}

std::vector<ExactRates> score_exactly(const kernels::Model& model, const ChannelView& channels,
                                      std::span<const double> designs, int threads) {
  const std::size_t size = static_cast<std::size_t>(model.leds) * (1 + model.streams);
  std::vector<ExactRates> rates(channels.count());
  for_each_row(rates.size(), threads, [&](std::size_t row) {
    rates[row] = exact_rates_of(model, channels.at(row), &designs[row * size]);
  });
  return rates;
}

Channels draw_batch(Crew& crew, const std::shared_ptr<const Site>& site, const DrawRange& range,
                    const Watcher& watcher) {
  const std::size_t stride = static_cast<std::size_t>(site->layout.leds) * (1 + range.eves);
  const std::size_t chunk =
      std::clamp<std::size_t>(crew.backend().memory_share() / (stride * sizeof(double)), 1, 4096);
  Channels channels{site->layout.leds, range.eves, {}};
  if (range.count > channels.gains.max_size() / stride) {
    throw InputError(fmt::format("realizations: {} do not fit in memory", range.count));
  }
  channels.gains.resize(range.count * stride);
  std::vector<std::vector<double>> parts(crew.size());
  const auto draw_chunk = [&](std::size_t task, int worker) {
    const std::size_t first = task * chunk;
    Backend& backend = crew.backend(worker);
    backend.draw(
        site, {range.seed, range.first + first, std::min(chunk, range.count - first), range.eves});
    backend.read_gains(parts[worker]);
    std::ranges::copy(parts[worker], channels.gains.data() + first * stride);
  };
  crew.run((range.count + chunk - 1) / chunk, draw_chunk, watcher);
  return channels;
}

}  // namespace luxveil
