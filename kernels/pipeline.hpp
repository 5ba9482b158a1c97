// The order of the stages, written once. An Executor supplies buffers and runs the stages: loops
// and SIMD packs on a CPU, launches on a GPU. Nothing here looks at a result before the chunk is
// done, so a GPU never waits for the host.
#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/count.hpp"
#include "kernels/draw.hpp"
#include "kernels/finish.hpp"
#include "kernels/plan.hpp"
#include "kernels/prepare.hpp"

namespace luxveil::kernels {

/// Sends the realizations that want another AN stream back to work.
struct Reopen {
  Workspace work;

  LUXVEIL_INLINE bool operator()(int item) const {
    float& reached = work.row(Workspace::progress)[item];
    if (reached == progress::working) reached = progress::stopped;
    if (work.row(Workspace::wants_stream)[item] > 0) reached = progress::working;
    return reached == progress::working;
  }
};

struct HasConverged {
  Workspace work;

  LUXVEIL_INLINE bool operator()(int item) const {
    return work.row(Workspace::progress)[item] == progress::converged;
  }
};

template <class Executor>
class Pipeline final : public Backend {
  template <class T>
  using Buffer = typename Executor::template Buffer<T>;

 public:
  template <class Device>
  explicit Pipeline(Device device) : executor_(std::move(device)) {}
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  Pipeline(Pipeline&&) = delete;
  Pipeline& operator=(Pipeline&&) = delete;
  ~Pipeline() override { executor_.prepare_to_free(); }

  [[nodiscard]] std::size_t chunk_size(const Job& job) const override {
    return executor_.chunk_size(cost_of(job));
  }
  [[nodiscard]] std::size_t memory_share() const override { return executor_.memory_share(); }

  void draw(const std::shared_ptr<const Site>& site, const DrawRange& range) override {
    executor_.activate();
    if (site != site_) executor_.upload(site->data.data(), site->data.size(), site_data_);
    site_ = site;
    hold(range.count, site->layout.leds, range.eves);
    executor_.reserve(gains_, range.count * gains_stride_);
    executor_.for_each(count_,
                       Draw{site->layout, site_data_.data(), DrawKey{range.seed, range.first},
                            1 + range.eves, gains_.data()});
  }

  void load(const double* gains, std::size_t count, int leds, int eves) override {
    executor_.activate();
    hold(count, leds, eves);
    executor_.upload(gains, count * gains_stride_, gains_);
  }

  void read_gains(std::vector<double>& gains) override {
    executor_.activate();
    fetch(gains_.data(), count_ * gains_stride_, gains);
    executor_.wait();
  }

  void solve(const Job& job, Solved& solved) override {
    run_stages(job);
    fetch_rows(job, solved);
    executor_.wait();
  }

  void solve_and_count(const Job& job, const Counting& counting, Solved& solved) override {
    if constexpr (Executor::counts_on_device) {
      run_stages(job);
      fetch_counters(counting, solved);
      if (counting.keep_rows) fetch_rows(job, solved);
      executor_.wait();
    } else {
      solve(job, solved);
    }
  }

  void multiply(const std::vector<float>& left, const std::vector<float>& right, int depth,
                std::vector<float>& product) override {
    executor_.activate();
    executor_.multiply(left, right, depth, product);
  }

  [[nodiscard]] LaneUse lane_use() const override { return executor_.lane_use(); }

 private:
  void hold(std::size_t count, int leds, int eves) {
    count_ = static_cast<int>(count);
    gains_stride_ = static_cast<std::size_t>(leds) * (1 + eves);
  }

  /// The values arrive at the next wait.
  template <class T>
  void fetch(const T* values, std::size_t count, std::vector<T>& host) {
    host.resize(count);
    executor_.download(values, count, host.data());
  }

  Batch allocate(const Job& job) {
    const auto count = static_cast<std::size_t>(count_);
    const Layout layout = lay_out(job, count);
    executor_.reserve(workspace_, layout.rows * layout.work.stride);
    executor_.reserve(designs_, count * job.model.leds * (1 + job.model.streams));
    executor_.reserve(status_, count);
    executor_.reserve(scores_, count);
    work_ = layout.work;
    work_.data = workspace_.data();
    problem_ = scale_problem(job);
    if (job.model.csi == Csi::zone) {
      const std::vector<float> zone = scale_zone(job);
      executor_.upload(zone.data(), zone.size(), zone_);
      problem_.zone = zone_.data();
    }
    return {job.model,     work_,           problem_.design_columns, gains_.data(),
            gains_stride_, designs_.data(), status_.data(),          scores_.data()};
  }

  void run_stages(const Job& job) {
    executor_.activate();
    const Batch batch = allocate(job);
    executor_.select(count_, Prepare{batch, job.method == Method::paper});
    if (job.method == Method::paper && job.model.csi != Csi::zone) {
      solve_as_published(job);
    } else if (job.model.csi == Csi::unknown) {
      solve_unknown(job, batch);
    } else if (job.model.csi == Csi::zone) {
      run_tournament(Kernel::blind_heat, Entrants::starts, plan_search(job));
    } else {
      solve_known(job);
    }
    executor_.for_each(count_, Finish{batch, job.probe != Probe::off});
  }

  void fetch_rows(const Job& job, Solved& solved) {
    const auto count = static_cast<std::size_t>(count_);
    fetch(status_.data(), count, solved.status);
    fetch(scores_.data(), count, solved.scores);
    const std::size_t size = static_cast<std::size_t>(job.model.leds) * (1 + job.model.streams);
    fetch(designs_.data(), job.keep_designs ? count * size : 0, solved.designs);
    const bool traced = job.method == Method::paper && job.keep_designs;
    solved.trace.resize(traced ? trace::size * count : 0);
    for (int i = 0; i < trace::size && traced; ++i) {
      executor_.download(work_.row(work_.trace + i), count, solved.trace.data() + i * count);
    }
  }

  void fetch_counters(const Counting& counting, Solved& solved) {
    const auto targets = static_cast<int>(counting.target_rates.size());
    const CountLayout layout{targets, counting.place};
    const bool paired = counting.group_size > 1;
    executor_.upload(counting.target_rates.data(), targets, target_rates_);
    executor_.reserve(efficiencies_, paired ? std::size_t{2} * counting.group_size * count_ : 0);
    executor_.reserve(counters_, CountLayout{targets, counting.group_size}.size());
    executor_.for_each(layout.size(), ClearCounters{counters_.data()});
    const Count count{layout,
                      count_,
                      status_.data(),
                      scores_.data(),
                      target_rates_.data(),
                      paired ? efficiencies_.data() : nullptr,
                      counters_.data()};
    executor_.for_each(count.calls(), count);
    fetch(counters_.data(), layout.size(), solved.counters);
  }

  void bisect() {
    Scaled signal_only = problem_;
    signal_only.columns = 1;
    executor_.launch({.kernel = Kernel::bisection}, signal_only, work_);
  }

  void run_heat(Launch heat) {
    const int end = heat.first + heat.count;
    const int at_once = repeats_in_a_launch(problem_, heat.steps);
    for (; heat.first < end; heat.first += at_once, heat.continues = true) {
      heat.count = std::min(at_once, end - heat.first);
      executor_.launch(heat, problem_, work_);
    }
  }

  void run_tournament(Kernel kernel, Entrants source, const Tournament& plan) {
    const bool two_heats = plan.kept > 1;
    run_heat({.kernel = kernel,
              .source = source,
              .count = plan.starts,
              .steps = plan.first_steps,
              .first_kept = two_heats ? 1 : 0,
              .kept = plan.kept});
    if (two_heats) {
      run_heat({.kernel = kernel,
                .source = Entrants::slots,
                .first = 1,
                .count = plan.kept,
                .steps = plan.second_steps});
    }
    executor_.repeat(
        {.kernel = kernel, .source = Entrants::slots, .steps = plan.round_steps, .final = true},
        problem_, work_, plan.rounds);
  }

  void solve_known(const Job& job) {
    run_tournament(Kernel::known_heat, Entrants::starts, plan_search(job));
    while (problem_.columns < problem_.design_columns) {
      ++problem_.columns;
      executor_.select(count_, Reopen{work_});
      run_tournament(Kernel::known_heat, Entrants::added_stream, plan_added_stream(job));
    }
  }

  void solve_unknown(const Job& job, const Batch& batch) {
    executor_.list_all(count_);
    bisect();
    if (job.model.siso() || job.model.an_power_floor == 0) return;
    executor_.select(count_, FitNoiseInRoom{batch});
    run_tournament(Kernel::blind_heat, Entrants::starts, plan_search(job));
    executor_.select(count_, HasConverged{work_});
    bisect();
  }

  void solve_as_published(const Job& job) {
    const bool known = job.model.csi == Csi::known;
    if (!known && job.model.siso() && job.model.an == ArtificialNoise::zf) {
      executor_.list_all(count_);
      return bisect();
    }
    Launch subproblem{.kernel = known ? Kernel::known_paper : Kernel::blind_paper,
                      .steps = paper_subproblem_steps(problem_)};
    if (job.probe != Probe::off) {
      subproblem.steps = job.probe == Probe::start ? 0 : probe_steps;
      subproblem.level = static_cast<float>(job.probe_level);
    }
    executor_.repeat(subproblem, problem_, work_, 1);
    subproblem.source = Entrants::slots;
    if (job.probe == Probe::off)
      executor_.repeat(subproblem, problem_, work_, paper_launch_limit - 1);
  }

  Executor executor_;
  std::shared_ptr<const Site> site_;
  Buffer<double> site_data_;
  Buffer<double> gains_;
  Buffer<double> designs_;
  Buffer<float> workspace_;
  Buffer<float> zone_;
  Buffer<Status> status_;
  Buffer<Score> scores_;
  Buffer<double> target_rates_;
  Buffer<double> efficiencies_;
  Buffer<std::uint64_t> counters_;
  std::size_t gains_stride_ = 0;
  int count_ = 0;
  Workspace work_{};
  Scaled problem_{};
};

}  // namespace luxveil::kernels
