#include "host/study/round.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>
#include <numeric>
#include <utility>

#include "host/formats/files.hpp"
#include "host/runtime/engine.hpp"
#include "host/runtime/stopwatch.hpp"
#include "host/study/rivals.hpp"
#include "kernels/channels/sampling.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil {
namespace {

struct Record {
  Status status;
  Score score;
  ExactRates exact;
  double objective;
};

/// The buffers of one group in a worker's task, and the chunk that its back end holds.
struct Bench {
  std::vector<Solved> solved;
  std::vector<std::vector<ExactRates>> exact;
  std::vector<double> gains;
  std::vector<double> seconds;
  std::vector<std::uint64_t> scaled_back;
  std::pair<std::uint64_t, std::size_t> drawn{UINT64_MAX, 0};  // Its offset and its point
};

class Round {
 public:
  Round(const Study& study, const Agenda& agenda, ThreadPool& pool, std::uint64_t first,
        std::uint64_t count)
      : study_(study),
        agenda_(agenda),
        pool_(pool),
        first_(first),
        count_(count),
        chunk_(choose_chunk(study, agenda, pool, count)),
        totals_(agenda.empty_totals()),
        locks_(agenda.groups.size()),
        together_(choose_together()),
        benches_(pool.size() * together_),
        records_(study.per_realization ? count * agenda.jobs.size() : 0),
        bobs_(study.most_bobs() > 1 ? study.most_bobs() : 0),
        bob_records_(records_.size() * bobs_, {NAN, NAN}) {
    // With few combinations the workers would queue for one tally, so each gets its own.
    if (std::ssize(agenda.groups) < std::ptrdiff_t{2} * pool.size())
      own_totals_.assign(pool.size(), totals_);
  }

  RoundResult run(const Watcher& watcher) {
    const std::size_t groups = agenda_.groups.size();
    const std::size_t bundles = (groups + together_ - 1) / together_;
    // Counts nothing until a whole task is solved, so that another GPU can take it over.
    const auto solve_task = [&](std::size_t task, int worker) {
      const std::uint64_t offset = task / bundles * chunk_;
      const std::size_t first = task % bundles * together_;
      const auto benches =
          std::span(benches_).subspan(worker * together_, std::min(together_, groups - first));
      const Stopwatch watch;
      pool_.backend(worker).together(benches.size(), [&](std::size_t i, Backend& backend) {
        solve_group(offset, first + i, backend, benches[i]);
      });
      if (pool_.engine().backend == "cuda") share_out(watch.seconds(), first, benches);
      for (std::size_t i = 0; i < benches.size(); ++i) {
        call_designers(offset, first + i, benches[i]);
        score_exactly_if_asked(offset, first + i, benches[i]);
      }
      for (std::size_t i = 0; i < benches.size(); ++i)
        count_group(offset, first + i, benches[i], worker);
    };
    pool_.run((count_ + chunk_ - 1) / chunk_ * bundles, solve_task, watcher);
    for (const Totals& own : own_totals_) totals_.merge(own);
    return {std::move(totals_), format_records()};
  }

 private:
  [[nodiscard]] std::size_t choose_together() const {
    std::size_t largest = study_.chunk > 0 ? study_.chunk : SIZE_MAX;
    for (const Job& job : agenda_.jobs) largest = std::min(largest, pool_.largest_chunk(job));
    return pool_.most_together(largest, std::min<std::size_t>(chunk_, count_),
                               agenda_.groups.size());
  }

  [[nodiscard]] std::size_t point_of(std::size_t group) const {
    return agenda_.combinations[agenda_.groups[group].members[0]].point;
  }

  [[nodiscard]] DrawRange range_of(std::uint64_t offset, std::size_t group) const {
    return scored_draws_of(study_.at(point_of(group)), first_ + offset,
                           std::min<std::size_t>(chunk_, count_ - offset));
  }

  void solve_group(std::uint64_t offset, std::size_t index, Backend& backend, Bench& bench) const {
    const std::vector<std::size_t>& members = agenda_.groups[index].members;
    const std::pair wanted(offset, point_of(index));
    if (std::exchange(bench.drawn, wanted) != wanted) {
      backend.draw(agenda_.sites[point_of(index)], range_of(offset, index));
      if (study_.exact_rates) backend.read_gains(bench.gains);
    }
    bench.solved.resize(members.size());
    bench.seconds.assign(members.size(), 0);
    bench.scaled_back.assign(members.size(), 0);
    for (std::size_t i = 0; i < members.size(); ++i) {
      const Stopwatch watch;
      // Beside a user's method, the rows are paired on the host.
      if (!study_.designers.empty() &&
          !study_.designers.contains(agenda_.combinations[members[i]].method))
        backend.solve(agenda_.jobs[members[i]], bench.solved[i]);
      if (study_.designers.empty())
        backend.solve_and_count(
            agenda_.jobs[members[i]],
            {study_.outage_rates, static_cast<int>(i), static_cast<int>(members.size()),
             study_.per_realization || study_.exact_rates},
            bench.solved[i]);
      bench.seconds[i] = watch.seconds();
    }
  }

  /// A GPU's launches serve several combinations, so its time is divided by their work.
  void share_out(double seconds, std::size_t first, std::span<Bench> benches) const {
    double total = 0;
    for (std::size_t i = 0; i < benches.size(); ++i) {
      const std::vector<std::size_t>& members = agenda_.groups[first + i].members;
      for (std::size_t a = 0; a < members.size(); ++a)
        total += benches[i].seconds[a] = work_of(agenda_.jobs[members[a]], 1);
    }
    for (Bench& bench : benches) {
      for (double& own : bench.seconds) own *= seconds / total;
    }
  }

  void call_designers(std::uint64_t offset, std::size_t index, Bench& bench) const {
    if (study_.designers.empty()) return;
    ThreadPool host(choose_engine({.backend = BackendKind::cpu, .threads = 1}, 0));
    DrawRange range = range_of(offset, index);
    const Channels truths = draw_batch(host, agenda_.sites[point_of(index)], range);
    const Channels estimates = std::exchange(range.with_truth, false)
                                   ? draw_batch(host, agenda_.sites[point_of(index)], range)
                                   : truths;
    const std::vector<std::size_t>& members = agenda_.groups[index].members;
    for (std::size_t i = 0; i < members.size(); ++i) {
      const Combination& one = agenda_.combinations[members[i]];
      if (!study_.designers.contains(one.method)) continue;
      const Job& job = agenda_.jobs[members[i]];
      const Channels given = users_of(job, view_of(estimates));
      const Channels real = users_of(job, view_of(truths));
      const Stopwatch watch;
      Precoders designs = study_.designers.at(one.method)(view_of(given), one.problem.power_dbm);
      bench.seconds[i] = watch.seconds();
      RivalScores scores = score_rival(
          study_.scenario_at(one.point), job, view_of(given), view_of(real), std::move(designs),
          [&](Backend& backend, std::size_t first, std::size_t count) {
            backend.draw(agenda_.sites[one.point], range.part(first, count));
          });
      bench.solved[i] = std::move(scores.solved);
      bench.scaled_back[i] = scores.scaled_back;
    }
  }

  void score_exactly_if_asked(std::uint64_t offset, std::size_t index, Bench& bench) const {
    const DrawRange range = range_of(offset, index);
    bench.exact.resize(bench.solved.size());
    for (std::size_t i = 0; i < bench.solved.size() && study_.exact_rates; ++i) {
      const kernels::Model& model = agenda_.jobs[agenda_.groups[index].members[i]].model;
      bench.exact[i] = score_exactly(model, {bench.gains, model.leds, range.eves, range.bobs},
                                     bench.solved[i].designs, pool_.engine().cores_for_a_worker());
    }
  }

  void count_group(std::uint64_t offset, std::size_t index, const Bench& bench, int worker) {
    const Group& group = agenda_.groups[index];
    for (std::size_t i = 0; i < group.members.size() && study_.per_realization; ++i)
      keep_records(offset, group.members[i], bench.solved[i], bench.exact[i]);
    std::unique_lock lock(locks_[index], std::defer_lock);
    if (own_totals_.empty()) lock.lock();
    Totals& totals = own_totals_.empty() ? totals_ : own_totals_[worker];
    count_in(group, range_of(offset, index).first, bench.solved, bench.exact, totals);
    for (std::size_t i = 0; i < group.members.size(); ++i) {
      totals.tallies[group.members[i]].seconds += bench.seconds[i];
      totals.tallies[group.members[i]].scaled_back += bench.scaled_back[i];
    }
  }

  void count_in(const Group& group, std::uint64_t first, const std::vector<Solved>& solved,
                const std::vector<std::vector<ExactRates>>& exact, Totals& totals) const {
    std::size_t pair = group.first_pair;
    for (std::size_t a = 0; a < solved.size(); ++a) {
      const bool counted = !solved[a].counters.empty();
      totals.tallies[group.members[a]].add(layout_at(group, a), first, solved[a], exact[a],
                                           study_.outage_rates);
      for (std::size_t b = a + 1; b < solved.size(); ++b, ++pair) {
        if (counted) {
          totals.pairs[pair].add_counted(layout_at(group, b), solved[b].counters.data(),
                                         static_cast<int>(a));
        } else {
          totals.pairs[pair].add(solved[a].scores, solved[b].scores);
        }
      }
    }
  }

  [[nodiscard]] kernels::CountLayout layout_at(const Group& group, std::size_t place) const {
    return {static_cast<int>(study_.outage_rates.size()), static_cast<int>(place),
            agenda_.jobs[group.members[place]].bobs_apart(),
            study_.sampling == Sampling::sobol ? kernels::scramblings : 1, study_.has_formulas()};
  }

  void keep_records(std::uint64_t offset, std::size_t combination, const Solved& solved,
                    const std::vector<ExactRates>& exact) {
    for (std::size_t i = 0; i < solved.status.size(); ++i) {
      const std::size_t place = (offset + i) * agenda_.jobs.size() + combination;
      const std::size_t bobs = agenda_.jobs[combination].bobs_apart();
      records_[place] = {solved.status[i], solved.scores[i],
                         exact.empty() ? ExactRates{} : exact[i],
                         solved.objectives.empty() ? NAN : solved.objectives[i]};
      std::copy_n(solved.bob_rates.data() + i * bobs, bobs, bob_records_.data() + place * bobs_);
    }
  }

  [[nodiscard]] std::string format_records() const {
    std::string text;
    if (records_.empty()) return text;
    std::vector<std::pair<std::string, std::string>> labels;
    labels.reserve(agenda_.combinations.size());
    for (const Combination& one : agenda_.combinations) {
      labels.emplace_back(fmt::format(",{},", combination_cells(one)), later_cells(study_, one));
    }
    const auto add_cells = [&](std::initializer_list<double> values) {
      for (const double value : values) append_number(text += ',', value);
    };
    for (std::size_t i = 0; i < records_.size(); ++i) {
      const auto& [status, score, exact, objective] = records_[i];
      const std::size_t combination = i % labels.size();
      const std::uint64_t first =
          study_.at(agenda_.combinations[combination].point).first_realization + first_;
      text.append(std::to_string(first + i / labels.size()))
          .append(labels[combination].first)
          .append(name(status));
      add_cells({score.ee, score.see, score.secrecy_rate, score.rate_bob, score.power_w});
      if (study_.exact_rates) add_cells({exact.rate_bob, exact.secrecy_rate});
      for (const BobRates& rates : std::span(bob_records_).subspan(i * bobs_, bobs_))
        add_cells({rates.rate, rates.secrecy_rate});
      text.append(labels[combination].second);
      if (study_.has_formulas()) add_cells({objective});
      text += '\n';
    }
    return text;
  }

  const Study& study_;
  const Agenda& agenda_;
  ThreadPool& pool_;
  std::uint64_t first_;
  std::uint64_t count_;
  std::size_t chunk_;
  Totals totals_;
  std::vector<Totals> own_totals_;
  std::vector<std::mutex> locks_;
  std::size_t together_;  // Groups that share their launches
  std::vector<Bench> benches_;
  std::vector<Record> records_;
  std::size_t bobs_;  // Who have columns of their own
  std::vector<BobRates> bob_records_;
};

}  // namespace

std::size_t choose_chunk(const Study& study, const Agenda& agenda, ThreadPool& pool,
                         std::uint64_t count) {
  std::size_t chunk = study.chunk > 0 ? study.chunk : SIZE_MAX;
  for (const Job& job : agenda.jobs)
    chunk = std::min(chunk, pool.chunk_for(job, count * agenda.groups.size()));
  return chunk;
}

std::string realization_header(const Study& study) {
  std::string header =
      fmt::format("realization,{},status,ee,see,secrecy_rate,rate_bob,power_w", combination_header);
  if (study.exact_rates) header += ",exact_rate_bob,exact_secrecy_rate";
  for (int bob = 1; bob <= study.most_bobs() && study.most_bobs() > 1; ++bob)
    header += fmt::format(",rate_bob{0},secrecy_rate_bob{0}", bob);
  return header + later_header(study) + (study.has_formulas() ? ",objective\n" : "\n");
}

RoundResult solve_round(const Study& study, const Agenda& agenda, ThreadPool& pool,
                        std::uint64_t first, std::uint64_t count, const Watcher& watcher) {
  return Round(study, agenda, pool, first, count).run(watcher);
}

}  // namespace luxveil
