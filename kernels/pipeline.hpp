// The order of the stages, written once. An Executor supplies buffers and runs the stages: loops
// and SIMD packs on a CPU, Thrust and kernel launches on a GPU.
#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/draw.hpp"
#include "kernels/finish.hpp"
#include "kernels/plan.hpp"
#include "kernels/prepare.hpp"

namespace luxveil::kernels {

/// Sends the realizations that want another AN stream back to work.
struct Reopen {
  Workspace work;

  LUXVEIL_INLINE void operator()(int item) const {
    float& reached = work.row(Workspace::progress)[item];
    if (reached == progress::working) reached = progress::stopped;
    if (work.row(Workspace::wants_stream)[item] > 0) reached = progress::working;
  }
};

template <class Executor>
class Pipeline final : public Backend {
  template <class T>
  using Buffer = typename Executor::template Buffer<T>;

 public:
  template <class Device>
  explicit Pipeline(Device device) : executor_(std::move(device)) {}

  [[nodiscard]] std::size_t chunk_size(const Job& job) const override {
    const Model& model = job.model;
    const std::size_t bytes = sizeof(float) * lay_out(job, 0).rows + sizeof(Score) +
                              sizeof(double) * model.leds * (2 + model.eves + model.streams);
    return executor_.chunk_size(bytes, estimated_work(job));
  }

  void draw(const std::shared_ptr<const Site>& site, const DrawRange& range) override {
    executor_.activate();
    if (site != site_) executor_.upload(site->data.data(), site->data.size(), site_data_);
    site_ = site;
    hold(range.count, site->layout.leds, range.eves);
    executor_.reserve(gains_, range.count * gains_stride_);
    executor_.for_each(
        count_, Draw{site->layout, executor_.address(site_data_), DrawKey{range.seed, range.first},
                     1 + range.eves, executor_.address(gains_)});
  }

  void load(const double* gains, std::size_t count, int leds, int eves) override {
    executor_.activate();
    hold(count, leds, eves);
    executor_.upload(gains, count * gains_stride_, gains_);
  }

  void read_gains(std::vector<double>& gains) override {
    executor_.download(executor_.address(gains_), count_ * gains_stride_, gains);
  }

  void solve(const Job& job, Solved& solved) override {
    executor_.activate();
    const Batch batch = allocate(job);
    executor_.for_each(count_, Prepare{batch, job.method == Method::paper});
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
    collect(job, batch, solved);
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

  Batch allocate(const Job& job) {
    const auto count = static_cast<std::size_t>(count_);
    const Layout layout = lay_out(job, count);
    executor_.reserve(workspace_, layout.rows * layout.work.stride);
    executor_.reserve(designs_, count * job.model.leds * (1 + job.model.streams));
    executor_.reserve(status_, count);
    executor_.reserve(scores_, count);
    executor_.reserve(items_, count);
    work_ = layout.work;
    work_.data = executor_.address(workspace_);
    problem_ = scale_problem(job);
    if (job.model.csi == Csi::zone) {
      const std::vector<float> zone = scale_zone(job);
      executor_.upload(zone.data(), zone.size(), zone_);
      problem_.zone = executor_.address(zone_);
      problem_.zone_samples = static_cast<int>(zone.size()) / (job.model.leds * job.zone_eves);
    }
    return {job.model,
            work_,
            problem_.design_columns,
            executor_.address(gains_),
            gains_stride_,
            executor_.address(designs_),
            executor_.address(status_),
            executor_.address(scores_)};
  }

  void collect(const Job& job, const Batch& batch, Solved& solved) {
    const auto count = static_cast<std::size_t>(count_);
    executor_.download(batch.status, count, solved.status);
    executor_.download(batch.scores, count, solved.scores);
    const std::size_t size = static_cast<std::size_t>(job.model.leds) * (1 + job.model.streams);
    executor_.download(batch.designs, job.keep_designs ? count * size : 0, solved.designs);
    solved.trace.clear();
    std::vector<float> row;
    for (int i = 0; i < trace::size && job.method == Method::paper && job.keep_designs; ++i) {
      executor_.download(work_.row(work_.trace + i), count, row);
      solved.trace.insert(solved.trace.end(), row.begin(), row.end());
    }
  }

  /// Compacts the realizations that have got this far into the list that launches work on.
  bool list(float reached) {
    listed_ = executor_.select(work_.row(Workspace::progress), reached, count_,
                               executor_.address(items_));
    return listed_ > 0;
  }

  void launch(const Launch& launch) {
    executor_.launch(launch, problem_, work_, executor_.address(items_), listed_);
  }

  /// Without a list, takes the first `count` realizations.
  void bisect(const int* items, int count) {
    Scaled signal_only = problem_;
    signal_only.columns = 1;
    executor_.launch({.kernel = Kernel::bisection}, signal_only, work_, items, count);
  }

  void run_heat(Launch heat) {
    const int end = heat.first + heat.count;
    for (; heat.first < end; heat.first += starts_per_launch, heat.continues = true) {
      heat.count = std::min(starts_per_launch, end - heat.first);
      launch(heat);
    }
  }

  void run_tournament(Kernel kernel, Entrants source, const Tournament& plan) {
    if (!list(progress::working)) return;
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
    for (int round = 0; round < plan.rounds && list(progress::working); ++round) {
      launch(
          {.kernel = kernel, .source = Entrants::slots, .steps = plan.round_steps, .final = true});
    }
  }

  void solve_known(const Job& job) {
    run_tournament(Kernel::known_heat, Entrants::starts, plan_search(job));
    while (problem_.columns < problem_.design_columns) {
      ++problem_.columns;
      executor_.for_each(count_, Reopen{work_});
      run_tournament(Kernel::known_heat, Entrants::added_stream, plan_added_stream(job));
    }
  }

  void solve_unknown(const Job& job, const Batch& batch) {
    bisect(nullptr, count_);
    if (job.model.siso() || job.model.an_power_floor == 0) return;
    executor_.for_each(count_, FitNoiseInRoom{batch});
    run_tournament(Kernel::blind_heat, Entrants::starts, plan_search(job));
    if (list(progress::converged)) bisect(executor_.address(items_), listed_);
  }

  void solve_as_published(const Job& job) {
    const bool known = job.model.csi == Csi::known;
    if (!known && job.model.siso() && job.model.an == ArtificialNoise::zf)
      return bisect(nullptr, count_);
    Launch subproblem{.kernel = known ? Kernel::known_paper : Kernel::blind_paper,
                      .steps = paper_subproblem_steps(problem_)};
    if (job.probe != Probe::off) {
      subproblem.steps = job.probe == Probe::start ? 0 : probe_steps;
      subproblem.level = static_cast<float>(job.probe_level);
    }
    const int launches = job.probe == Probe::off ? paper_launch_limit : 1;
    for (int i = 0; i < launches && list(progress::working); ++i) {
      launch(subproblem);
      subproblem.source = Entrants::slots;
    }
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
  Buffer<int> items_;
  std::size_t gains_stride_ = 0;
  int count_ = 0;
  int listed_ = 0;
  Workspace work_{};
  Scaled problem_{};
};

}  // namespace luxveil::kernels
