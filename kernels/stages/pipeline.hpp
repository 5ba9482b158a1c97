// A back end: a chunk's buffers, and its stages from the draws to the statistics. An Executor
// supplies the buffers and runs the stages: loops and SIMD packs on a CPU, launches on a GPU.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "kernels/problems/list.hpp"
#include "kernels/stages/count.hpp"
#include "kernels/stages/finish.hpp"
#include "kernels/stages/layout.hpp"
#include "kernels/stages/prepare.hpp"

namespace luxveil::kernels {

template <class Executor, class Problems = AllProblems>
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
    std::size_t size = SIZE_MAX;
    const auto fit = [&]<class P>(const Job& own) {
      size = std::min(size, executor_.chunk_size(cost_of<P>(own), typename P::Kernels{}));
    };
    const bool only_judges = job.is_uncertain() && job.program->searches.empty();
    if (only_judges || job.assessment)
      fit.template operator()<Assessing>(only_judges ? job : *job.assessment);
    if (!only_judges)
      with_problem<Problems>(job, [&]<class P>() { fit.template operator()<P>(job); });
    return size;
  }
  [[nodiscard]] std::size_t memory_share() const override { return executor_.memory_share(); }

  void draw(const std::shared_ptr<const Site>& site, const DrawRange& range) override {
    executor_.activate();
    const SiteLayout layout = range.layout_in(*site);
    hold(range.count, site->layout.leds, range.eves, range.bobs);
    has_truths_ = range.with_truth;
    executor_.reserve(gains_, range.count * gains_stride_);
    executor_.reserve(truths_, has_truths_ ? range.count * gains_stride_ : 0);
    executor_.reserve(people_, 2 * range.count * layout.blockers);
    origin_ = {layout, executor_.share({site, &site->data}, site_), range.key(0), people_.data(),
               range.layout_in(*site, true)};
    draw_in_parts(origin_, site->eve_layout.has_value(),
                  {origin_.site, origin_.data, origin_.first, range.bobs, range.eves, gains_.data(),
                   has_truths_ ? truths_.data() : nullptr, people_.data()},
                  [&](const Draw& part) { executor_.for_each(count_, part); });
  }

  void load(const double* gains, std::size_t count, int leds, int eves, int bobs) override {
    executor_.activate();
    hold(count, leds, eves, bobs);
    has_truths_ = false;
    origin_ = {};
    executor_.upload(gains, count * gains_stride_, gains_);
  }

  void read_gains(std::vector<double>& gains) override {
    executor_.activate();
    fetch(truths(), count_ * gains_stride_, gains);
    executor_.wait();
  }

  void solve(const Job& job, Solved& solved) override {
    run_stages(job);
    fetch_rows(job, solved);
    executor_.wait();
  }

  void assess(const Job& job, const double* designs, std::vector<Verdict>& verdicts) override {
    executor_.activate();
    executor_.upload(designs, count_ * job.model.design_size(), designs_);
    assess_designs(job);
    fetch(verdicts_.data(), count_, verdicts);
    executor_.wait();
  }

  void solve_and_count(const Job& job, const Counting& counting, Solved& solved) override {
    if constexpr (Executor::is_a_gpu) {
      run_stages(job);
      fetch_counters(job, counting, solved);
      if (counting.keep_rows) fetch_rows(job, solved);
      executor_.wait();
    } else {
      solve(job, solved);
    }
  }

  /// Each needs a few counters of its own, however small its chunk.
  [[nodiscard]] std::size_t most_together() const override {
    return Executor::is_a_gpu ? std::clamp<std::size_t>(memory_share() >> 22U, 1, 128) : 1;
  }

  void together(std::size_t count,
                const std::function<void(std::size_t, Backend&)>& work) override {
    if constexpr (Executor::is_a_gpu) {
      executor_.activate();
      while (companions_.size() + 1 < count)
        companions_.push_back(std::make_unique<Pipeline>(executor_.queue()));
      executor_.queue()->gather([&] {
        for (std::size_t i = 0; i < count; ++i) work(i, i == 0 ? *this : *companions_[i - 1]);
      });
    } else {
      Backend::together(count, work);
    }
  }

  void multiply(const std::vector<float>& left, const std::vector<float>& right, int depth,
                std::vector<float>& product) override {
    executor_.activate();
    executor_.multiply(left, right, depth, product);
  }

  [[nodiscard]] LaneUse lane_use() const override { return executor_.lane_use(); }

 private:
  void hold(std::size_t count, int leds, int eves, int bobs) {
    count_ = static_cast<int>(count);
    bobs_ = bobs;
    gains_stride_ = static_cast<std::size_t>(leds) * (bobs + eves);
  }

  [[nodiscard]] const double* truths() const {
    return has_truths_ ? truths_.data() : gains_.data();
  }

  /// The values arrive at the next wait.
  template <class T>
  void fetch(const T* values, std::size_t count, std::vector<T>& host) {
    host.resize(count);
    executor_.download(values, count, host.data());
  }

  Batch allocate(const Job& job, Layout layout) {
    const auto count = static_cast<std::size_t>(count_);
    const Model& model = job.model;

    executor_.reserve(workspace_, layout.rows * layout.work.stride);
    executor_.reserve(designs_, count * model.design_size());
    executor_.reserve(status_, count);
    executor_.reserve(scores_, count);
    executor_.reserve(objectives_, job.has_objective ? count : 0);
    executor_.reserve(bob_rates_, count * job.bobs_apart());
    executor_.reserve(spare_, count * layout.spare);
    layout.work.data = workspace_.data();
    work_ = layout.work;
    upload_tables(job, layout.problem);
    Batch batch{model,           layout.problem,         work_, gains_.data(), gains_stride_,
                designs_.data(), job.probe != Probe::off};
    batch.model.first_eve = bobs_;
    batch.unit_floor = model.an_power_floor / (model.amplitude_limit * model.amplitude_limit);
    set_ordinary_gains(batch);
    if (job.program) {
      executor_.reserve(verdicts_, count);
      batch.verdicts = verdicts_.data();
      batch.judge_tape = job.program->judge;
      batch.maximizes = job.program->maximizes;
      batch.convex = job.program->convex;
      batch.impossible = job.program->impossible;
    }
    return batch;
  }

  void run_stages(const Job& job) {
    executor_.activate();
    with_problem<Problems>(job, [&]<class P>() { run_stages_of<P>(job); });
  }

  /// Each is sent only if the last job had another.
  void upload_tables(const Job& job, Scaled& problem) {
    const auto send = [&](const auto& values, auto& buffer) {
      if (!values.empty()) executor_.upload(values.data(), values.size(), buffer);
    };
    if (job.program && std::exchange(program_, job.program) != job.program) {
      send(job.program->code, code_);
      native_ = executor_.translator_for(code_);
      send(job.program->levels, levels_);
      send(job.program->reductions, reductions_);
    }
    if (job.truths && std::exchange(truth_tables_, job.truths) != job.truths) {
      send(job.truths->deviates, deviates_);
      send(job.truths->order, order_);
    }
    if (job.zone && std::exchange(zone_, job.zone) != job.zone) send(job.zone->table, zone_table_);
    problem.tapes = {code_.data(), native_.get()};
    Uncertainty& doubt = problem.uncertainty;
    doubt.levels = levels_.data();
    doubt.reductions = reductions_.data();
    doubt.deviates = deviates_.data();
    doubt.order = order_.data();
    doubt.zone = zone_table_.data();
  }

  Referee referee_for(const Job& job, const Layout& layout) {
    Referee referee{spare_.data(), layout.spare, verdicts_.data(), {}};
    if (!job.zone || layout.problem.uncertainty.extremes == 0) return referee;
    const Zone& zone = *job.zone;
    const auto count =
        static_cast<int>(zone.pieces.size()) / (zone.has_places ? job.model.leds : 4);
    referee.zone = {
        zone.site->layout_for(true), executor_.share({zone.site, &zone.site->data}, zone_site_),
        executor_.share({job.zone, &zone.pieces}, zone_pieces_), count, zone.has_places};
    return referee;
  }

  template <ProblemType P>
  Batch search(const Job& job, const Layout& layout);

  void assess_designs(const Job& job) {
    if constexpr (std::is_same_v<Problems, AllProblems>)
      search<Assessing>(job, lay_out<Assessing>(job, count_));
  }

  template <ProblemType P>
  void run_stages_of(const Job& job) {
    const Layout layout = lay_out<P>(job, count_);
    chunk_progress = {.usual = P::work(job, layout.problem).usual};
    const Batch batch = search<P>(job, layout);
    const Results results{truths(),       status_.data(),
                          scores_.data(), job.bobs_apart() > 0 ? bob_rates_.data() : nullptr,
                          spare_.data(),  layout.spare};
    executor_.for_each(count_, Finish<P>{batch, results});
    if (job.assessment) assess_designs(*job.assessment);
    if (!job.has_objective) return;
    const bool is_judged =
        job.assessment || job.is_uncertain() || (std::is_same_v<P, StatedProblem> && !has_truths_);
    executor_.for_each(count_, EvaluateObjective{batch, results, objectives_.data(),
                                                 is_judged ? verdicts_.data() : nullptr});
  }

  void fetch_rows(const Job& job, Solved& solved) {
    const auto count = static_cast<std::size_t>(count_);
    fetch(status_.data(), count, solved.status);
    fetch(scores_.data(), count, solved.scores);
    fetch(objectives_.data(), job.has_objective ? count : 0, solved.objectives);
    fetch(bob_rates_.data(), count * job.bobs_apart(), solved.bob_rates);
    fetch(designs_.data(), job.keep_designs ? count * job.model.design_size() : 0, solved.designs);
    const bool traced = work_.bounds > work_.trace && job.keep_designs;
    solved.trace.resize(traced ? trace::size * count : 0);
    for (int i = 0; i < trace::size && traced; ++i) {
      executor_.download(work_.row(work_.trace + i), count, solved.trace.data() + i * count);
    }
  }

  void fetch_counters(const Job& job, const Counting& counting, Solved& solved) {
    const auto targets = static_cast<int>(counting.target_rates.size());
    const int parts = origin_.first.sampling == Sampling::sobol ? scramblings : 1;
    const CountLayout layout{targets, counting.place, job.bobs_apart(), parts, job.has_objective};
    const bool paired = counting.group_size > 1;
    executor_.upload(counting.target_rates.data(), targets, target_rates_);
    executor_.reserve(efficiencies_, paired ? std::size_t{3} * counting.group_size * count_ : 0);
    executor_.reserve(
        counters_,
        CountLayout{targets, counting.group_size, layout.bobs, parts, job.has_objective}.size());
    executor_.for_each(layout.size(), ClearCounters{counters_.data()});
    const Count count{layout,
                      count_,
                      static_cast<int>(origin_.first.realization % parts),
                      status_.data(),
                      scores_.data(),
                      bob_rates_.data(),
                      target_rates_.data(),
                      paired ? efficiencies_.data() : nullptr,
                      counters_.data(),
                      objectives_.data()};
    executor_.for_each(count.calls(), count);
    fetch(counters_.data(), layout.size(), solved.counters);
  }

  Executor executor_;
  std::vector<std::unique_ptr<Pipeline>> companions_;
  std::shared_ptr<const void> site_;
  std::shared_ptr<const void> zone_site_;
  std::shared_ptr<const void> zone_pieces_;
  std::shared_ptr<const TruthTables> truth_tables_;
  std::shared_ptr<const Zone> zone_;
  std::shared_ptr<const Program> program_;  // The one in `code_`
  Buffer<Instruction> code_;
  std::shared_ptr<NativeTapes> native_;
  Buffer<double> objectives_;

  Buffer<double> gains_;
  Buffer<double> truths_;
  Buffer<double> people_;

  Buffer<double> spare_;
  Buffer<BobRates> bob_rates_;
  Buffer<double> designs_;
  Buffer<float> workspace_;
  Buffer<float> zone_table_;
  Buffer<float> deviates_;
  Buffer<int> order_;
  Buffer<Level> levels_;
  Buffer<Reduction> reductions_;
  Buffer<Verdict> verdicts_;
  Buffer<Status> status_;
  Buffer<Score> scores_;
  Buffer<double> target_rates_;
  Buffer<double> efficiencies_;
  Buffer<std::uint64_t> counters_;
  std::size_t gains_stride_ = 0;
  int count_ = 0;
  Workspace work_{};
  Origin origin_{};
  int bobs_ = 1;
  bool has_truths_ = false;
};

// Outside the class, so that one unit can leave it to another.
template <class Executor, class Problems>
template <ProblemType P>
Batch Pipeline<Executor, Problems>::search(const Job& job, const Layout& layout) {
  const Batch batch = allocate(job, layout);
  const Referee referee = referee_for(job, layout);
  executor_.select(count_, Prepare<P>{batch});
  Searcher<Executor> searcher{executor_, job, batch, origin_, count_, &referee};
  P::search(searcher);
  return batch;
}

}  // namespace luxveil::kernels
