#include "host/runtime/batch.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/formula/compile.hpp"
#include "host/formula/syntax.hpp"
#include "host/model/crowd.hpp"
#include "host/model/information.hpp"
#include "host/model/model.hpp"
#include "host/model/reflections.hpp"
#include "host/model/site.hpp"
#include "host/model/truth_tables.hpp"
#include "host/model/validate.hpp"
#include "host/model/zone.hpp"
#include "host/runtime/support.hpp"

namespace luxveil {
namespace {

class BatchInParts {
 public:
  /// Puts a part of the batch in a back end.
  using Fill = std::function<void(Backend& backend, std::size_t first, std::size_t count)>;

  BatchInParts(const Job& job, std::size_t count, std::size_t chunk, Fill fill)
      : job_(job),
        chunk_(chunk),
        fill_(std::move(fill)),
        designs_{std::vector<Status>(count),
                 std::vector<Score>(count),
                 {job.model.leds, job.model.streams,
                  std::vector<double>(job.keep_designs ? count * job.model.design_size() : 0),
                  job.model.bobs},
                 std::vector<BobRates>(count * job.bobs_apart()),
                 std::vector<double>(job.has_objective ? count : 0)} {}

  Designs solve_on(Backend& backend) {
    Solved part;
    for (std::size_t chunk = 0; chunk < chunks(); ++chunk) solve(chunk, backend, part);
    return std::move(designs_);
  }

  Designs solve_on(ThreadPool& pool, const Watcher& watcher) {
    std::vector<Solved> parts(pool.size());
    pool.run(
        chunks(),
        [&](std::size_t chunk, int worker) { solve(chunk, pool.backend(worker), parts[worker]); },
        watcher);
    return std::move(designs_);
  }

  /// For a batch of one chunk, in two steps; see Backend::together.
  void ask(Backend& backend) {
    fill_(backend, 0, designs_.status.size());
    backend.solve(job_, whole_);
  }

  Designs collect() {
    keep(0, whole_);
    return std::move(designs_);
  }

 private:
  [[nodiscard]] std::size_t chunks() const {
    return (designs_.status.size() + chunk_ - 1) / chunk_;
  }

  void solve(std::size_t index, Backend& backend, Solved& part) {
    const std::size_t first = index * chunk_;
    fill_(backend, first, std::min(chunk_, designs_.status.size() - first));
    backend.solve(job_, part);
    keep(first, part);
  }

  void keep(std::size_t first, const Solved& part) {
    std::ranges::copy(part.status, designs_.status.data() + first);
    std::ranges::copy(part.scores, designs_.scores.data() + first);
    if (job_.has_objective) std::ranges::copy(part.objectives, designs_.objectives.data() + first);
    std::ranges::copy(part.bob_rates, designs_.bob_rates.data() + first * job_.bobs_apart());
    if (job_.keep_designs)
      std::ranges::copy(part.designs,
                        designs_.precoders.amperes.data() + first * job_.model.design_size());
  }

  const Job& job_;
  std::size_t chunk_;
  Fill fill_;
  Designs designs_;
  Solved whole_;
};

BatchInParts::Fill loading(const ChannelView& channels) {
  return [&channels](Backend& backend, std::size_t first, std::size_t count) {
    backend.load(channels.at(first), count, channels.leds, channels.eves, channels.bobs);
  };
}

/// Makes the tables for a program that is uncertain.
void add_truths(Job& job, const Scenario& scenario) {
  if (!job.is_uncertain()) return;
  const kernels::Crowd crowd =
      job.model.csi == Csi::zone ? crowd_of(scenario, 1) : kernels::Crowd{};
  job.truths = truth_tables(job.model, *job.program, crowd);
}

/// Without errors, an estimate is the channel itself.
Job bare_job(const Scenario& scenario, const Problem& problem, int leds, int eves, int bobs) {
  if (problem.csi == Csi::zone && leds != led_count(scenario)) {
    throw InputError(
        fmt::format("csi: the zone lies in a room with {} LEDs, but the channels have {}; give "
                    "their room in a study file, or a gain table",
                    led_count(scenario), leds));
  }
  Job job;
  job.model = make_model(scenario, problem, leds, eves, bobs);
  job.statement = {scenario.leds, scenario.receiver, problem, scenario.eve_receiver};
  job.statement.leds.pattern = {};
  job.has_objective = formula::is_stated(problem);
  const ChannelErrors& errors = scenario.errors;
  if (problem.csi == Csi::estimated &&
      errors.bob_gain + errors.bob_position + eves * (errors.eve_gain + errors.eve_position) == 0)
    job.model.csi = Csi::known;
  return job;
}

}  // namespace

ChannelView view_of(const Channels& channels) {
  validate_sizes(channels.leds, channels.eves, channels.bobs);
  const ChannelView view{channels.gains, channels.leds, channels.eves, channels.bobs};
  if (channels.gains.size() % view.stride() != 0) {
    throw InputError(fmt::format("channels: {} gains are not whole realizations of {} × {}",
                                 channels.gains.size(), channels.bobs + channels.eves,
                                 channels.leds));
  }
  return view;
}

std::shared_ptr<const Site> make_site(const Scenario& scenario, int eves, ThreadPool& pool,
                                      int bobs) {
  auto site = make_site(scenario, eves, bobs);
  warn_of_coarse_reflections(*site, [&](const std::string& warning) { pool.warn(warning); });
  return site;
}

Job make_job(const Scenario& scenario, const Problem& problem, const SolverSettings& settings,
             int leds, int eves, int bobs) {
  validate(settings);
  Job job = bare_job(scenario, problem, leds, eves, bobs);
  job.method = job.model.method = settings.method;
  require_support(problem, job.model);
  job.model.signal_share = settings.signal_share;
  job.effort = std::max(settings.effort, 1);
  job.is_a_draft = settings.effort == 0;
  if (job.model.is_baseline()) {
    job.model.streams = settings.method == Method::isotropic_an ? leds : 1;
    job.model.sinr_floor = job.model.an_power_floor = 0;
    return job;
  }
  job.program = formula::compile_for_solving(problem, job.model);
  add_truths(job, scenario);
  if (problem.csi != Csi::known || !formula::speaks_of_uncertainty(problem)) return job;
  const Job judging = make_judging_job(scenario, problem, leds, eves, bobs, job.model.streams);
  if (judging.model.csi != Csi::known) job.assessment = std::make_shared<const Job>(judging);
  return job;
}

Job make_judging_job(const Scenario& scenario, Problem problem, int leds, int eves, int bobs,
                     int streams) {
  if (problem.csi == Csi::known && formula::speaks_of_uncertainty(problem))
    problem.csi = Csi::estimated;
  Job job = bare_job(scenario, problem, leds, eves, bobs);
  if (job.has_objective) require_support(problem, job.model);
  job.model.streams = streams;
  job.program = formula::compile_for_scoring(problem, job.model);
  add_truths(job, scenario);
  return job;
}

void add_zone(Job& job, const Scenario& scenario, const std::shared_ptr<const Site>& site) {
  if (job.model.csi == Csi::zone && job.program)
    job.zone = make_zone(scenario, site, job.program->uncertainty);
}

void require_no_positions(const ChannelErrors& errors) {
  if (errors.bob_position == 0 && errors.eve_position == 0) return;
  throw InputError(
      fmt::format("{}_position_error: given channels have no positions, so only a study takes it; "
                  "use a gain error here",
                  errors.bob_position > 0 ? "bob" : "eve"));
}

BatchSolver::BatchSolver(const Scenario& scenario, const std::vector<Problem>& problems,
                         const SolverSettings& settings, const ChannelView& shape,
                         double realizations, std::function<void(const std::string&)> notify)
    : jobs_{make_job(scenario, problems[0], settings, shape.leds, shape.eves, shape.bobs)},
      pool_(choose_engine(settings, work_for_a_gpu(jobs_[0], realizations)), std::move(notify)),
      counts_(problems.size()) {
  require_no_positions(scenario.errors);
  if (problems[0].csi == Csi::zone) add_zone(jobs_[0], scenario, make_site(scenario, 0, pool_));
  for (const Problem& problem : std::span(problems).subspan(1)) {
    jobs_.push_back(make_job(scenario, problem, settings, shape.leds, shape.eves, shape.bobs));
    jobs_.back().zone = jobs_[0].zone;
  }
  for (const std::string& warning : formula_warnings(jobs_)) pool_.warn("warning: " + warning);
}

std::vector<Designs> BatchSolver::solve(const ChannelView& channels, const Watcher& watcher) {
  const std::size_t together =
      pool_.most_together(pool_.largest_chunk(jobs_[0]), channels.count(), jobs_.size());
  std::vector<Designs> designs = together > 1 && channels.count() > 0
                                     ? solve_together(channels, together, watcher)
                                     : solve_in_turn(channels, watcher);
  for (std::size_t i = 0; i < designs.size(); ++i) counts_[i].add(designs[i].status);
  return designs;
}

void BatchSolver::conclude() const {
  for (const std::string& warning : status_warnings(jobs_, counts_))
    pool_.warn("warning: " + warning);
}

std::vector<Designs> BatchSolver::solve_in_turn(const ChannelView& channels,
                                                const Watcher& watcher) {
  std::vector<Designs> designs;
  designs.reserve(jobs_.size());
  const Watcher overall = [&](double done) {
    if (watcher)
      watcher((static_cast<double>(designs.size()) + done) / static_cast<double>(jobs_.size()));
  };
  for (const Job& job : jobs_) designs.push_back(solve_batch(pool_, job, channels, overall));
  return designs;
}

std::vector<Designs> BatchSolver::solve_together(const ChannelView& channels, std::size_t together,
                                                 const Watcher& watcher) {
  std::vector<Designs> designs(jobs_.size());
  const auto solve_task = [&](std::size_t task, int worker) {
    std::vector<BatchInParts> batches;
    for (std::size_t i = task * together; i < std::min(jobs_.size(), (task + 1) * together); ++i)
      batches.emplace_back(jobs_[i], channels.count(), channels.count(), loading(channels));
    pool_.backend(worker).together(
        batches.size(), [&](std::size_t i, Backend& backend) { batches[i].ask(backend); });
    for (std::size_t i = 0; i < batches.size(); ++i)
      designs[task * together + i] = batches[i].collect();
  };
  pool_.run((jobs_.size() + together - 1) / together, solve_task, watcher);
  return designs;
}

std::size_t BatchSolver::rows_to_fill() {
  return pool_.engine().gpus == 0 ? 0 : pool_.largest_chunk(jobs_[0]) * pool_.size() / jobs_.size();
}

Designs solve_in_chunks(Backend& backend, const Job& job, const ChannelView& channels) {
  return BatchInParts(job, channels.count(), backend.chunk_size(job), loading(channels))
      .solve_on(backend);
}

Designs solve_batch(ThreadPool& pool, const Job& job, const ChannelView& channels,
                    const Watcher& watcher) {
  return BatchInParts(job, channels.count(), pool.chunk_for(job, channels.count()),
                      loading(channels))
      .solve_on(pool, watcher);
}

Designs solve_drawn(ThreadPool& pool, const Job& job, const std::shared_ptr<const Site>& site,
                    const DrawRange& range, const Watcher& watcher) {
  const auto draw = [&](Backend& backend, std::size_t first, std::size_t count) {
    backend.draw(site, range.part(first, count));
  };
  return BatchInParts(job, range.count, pool.chunk_for(job, range.count), draw)
      .solve_on(pool, watcher);
}

std::vector<ExactRates> score_exactly(const kernels::Model& model, const ChannelView& channels,
                                      std::span<const double> designs, int threads) {
  kernels::Model placed = model;
  placed.first_eve = channels.bobs;
  std::vector<ExactRates> rates(channels.count());
  for_each_row(rates.size(), threads, [&](std::size_t row) {
    rates[row] = exact_rates_of(placed, channels.at(row), &designs[row * model.design_size()]);
  });
  return rates;
}

Channels draw_batch(ThreadPool& pool, const std::shared_ptr<const Site>& site,
                    const DrawRange& range, const Watcher& watcher) {
  const std::size_t stride =
      static_cast<std::size_t>(site->layout.leds) * (range.bobs + range.eves);
  const std::size_t chunk =
      std::clamp<std::size_t>(pool.backend().memory_share() /
                                  (2 * (stride + range.layout_in(*site).blockers) * sizeof(double)),
                              1, 4096);
  Channels channels{site->layout.leds, range.eves, {}, range.bobs};
  if (range.count > channels.gains.max_size() / stride) {
    throw InputError(fmt::format("realizations: {} do not fit in memory", range.count));
  }
  channels.gains.resize(range.count * stride);
  std::vector<std::vector<double>> parts(pool.size());
  const auto draw_chunk = [&](std::size_t task, int worker) {
    const std::size_t first = task * chunk;
    Backend& backend = pool.backend(worker);
    backend.draw(site, range.part(first, std::min(chunk, range.count - first)));
    backend.read_gains(parts[worker]);
    std::ranges::copy(parts[worker], channels.gains.data() + first * stride);
  };
  pool.run((range.count + chunk - 1) / chunk, draw_chunk, watcher);
  return channels;
}

}  // namespace luxveil
