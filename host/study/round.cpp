#include "host/study/round.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>
#include <utility>

#include "host/formats/files.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil {
namespace {

struct Record {
  Status status;
  Score score;
  ExactRates exact;
};

/// One worker's buffers, and the chunk that its back end holds.
struct Bench {
  std::vector<Solved> solved;
  std::vector<double> gains;
  std::uint64_t drawn = UINT64_MAX;
};

class Round {
 public:
  Round(const Study& study, const Agenda& agenda, Crew& crew, std::uint64_t first,
        std::uint64_t count)
      : study_(study),
        agenda_(agenda),
        crew_(crew),
        first_(first),
        count_(count),
        chunk_(choose_chunk(study, agenda, crew, count)),
        totals_(agenda.empty_totals()),
        locks_(agenda.groups.size()),
        benches_(crew.size()),
        records_(study.per_realization ? count * agenda.jobs.size() : 0) {
    // With few combinations the workers would queue for one tally, so each gets its own.
    if (agenda.groups.size() < 2 * benches_.size()) own_totals_.assign(benches_.size(), totals_);
  }

  RoundResult run() {
    const std::size_t groups = agenda_.groups.size();
    crew_.run((count_ + chunk_ - 1) / chunk_ * groups, [&](std::size_t task, int worker) {
      solve_group(task / groups * chunk_, task % groups, worker);
    });
    for (const Totals& own : own_totals_) totals_.merge(own);
    return {std::move(totals_), format_records()};
  }

 private:
  /// Counts nothing until the whole group is solved, so that another GPU can take it over.
  void solve_group(std::uint64_t offset, std::size_t index, int worker) {
    const Group& group = agenda_.groups[index];
    Backend& backend = crew_.backend(worker);
    Bench& bench = benches_[worker];
    if (std::exchange(bench.drawn, offset) != offset) {
      backend.draw(agenda_.site,
                   {study_.seed, first_ + offset, std::min<std::size_t>(chunk_, count_ - offset),
                    study_.most_eves()});
      if (study_.exact_rates) backend.read_gains(bench.gains);
    }
    bench.solved.resize(group.members.size());
    std::vector<std::vector<ExactRates>> exact(group.members.size());
    for (std::size_t i = 0; i < group.members.size(); ++i) {
      const Job& job = agenda_.jobs[group.members[i]];
      backend.solve_and_count(
          job,
          {study_.outage_rates, static_cast<int>(i), static_cast<int>(group.members.size()),
           study_.per_realization || study_.exact_rates},
          bench.solved[i]);
      if (study_.exact_rates) {
        exact[i] = score_exactly(job.model, {bench.gains, job.model.leds, study_.most_eves()},
                                 bench.solved[i].designs, crew_.engine().cores_for_a_worker());
      }
      if (study_.per_realization) keep_records(offset, group.members[i], bench.solved[i], exact[i]);
    }
    std::unique_lock lock(locks_[index], std::defer_lock);
    if (own_totals_.empty()) lock.lock();
    count_in(group, bench.solved, exact, own_totals_.empty() ? totals_ : own_totals_[worker]);
  }

  void count_in(const Group& group, const std::vector<Solved>& solved,
                const std::vector<std::vector<ExactRates>>& exact, Totals& totals) const {
    std::size_t pair = group.first_pair;
    for (std::size_t a = 0; a < solved.size(); ++a) {
      Tally& tally = totals.tallies[group.members[a]];
      const bool counted = !solved[a].counters.empty();
      if (counted) {
        tally.add_counted(layout_at(a), solved[a].counters.data());
      } else {
        tally.add(solved[a].status, solved[a].scores, study_.outage_rates);
      }
      for (std::size_t i = 0; i < exact[a].size(); ++i)
        tally.add_exact(exact[a][i], solved[a].scores[i]);
      for (std::size_t b = a + 1; b < solved.size(); ++b, ++pair) {
        if (counted) {
          totals.pairs[pair].add_counted(layout_at(b), solved[b].counters.data(),
                                         static_cast<int>(a));
        } else {
          totals.pairs[pair].add(solved[a].scores, solved[b].scores);
        }
      }
    }
  }

  [[nodiscard]] kernels::CountLayout layout_at(std::size_t place) const {
    return {static_cast<int>(study_.outage_rates.size()), static_cast<int>(place)};
  }

  void keep_records(std::uint64_t offset, std::size_t combination, const Solved& solved,
                    const std::vector<ExactRates>& exact) {
    for (std::size_t i = 0; i < solved.status.size(); ++i) {
      records_[(offset + i) * agenda_.jobs.size() + combination] = {
          solved.status[i], solved.scores[i], exact.empty() ? ExactRates{} : exact[i]};
    }
  }

  [[nodiscard]] std::string format_records() const {
    std::string text;
    if (records_.empty()) return text;
    std::vector<std::string> labels;
    labels.reserve(agenda_.combinations.size());
    for (const Combination& one : agenda_.combinations)
      labels.push_back(fmt::format(",{},", combination_cells(one)));
    const auto add_cells = [&](std::initializer_list<double> values) {
      for (const double value : values) append_number(text += ',', value);
    };
    for (std::size_t i = 0; i < records_.size(); ++i) {
      const auto& [status, score, exact] = records_[i];
      text.append(std::to_string(first_ + i / labels.size()))
          .append(labels[i % labels.size()])
          .append(name(status));
      add_cells({score.ee, score.see, score.secrecy_rate, score.rate_bob, score.power_w});
      if (study_.exact_rates) add_cells({exact.rate_bob, exact.secrecy_rate});
      text += '\n';
    }
    return text;
  }

  const Study& study_;
  const Agenda& agenda_;
  Crew& crew_;
  std::uint64_t first_;
  std::uint64_t count_;
  std::size_t chunk_;
  Totals totals_;
  std::vector<Totals> own_totals_;
  std::vector<std::mutex> locks_;
  std::vector<Bench> benches_;
  std::vector<Record> records_;
};

}  // namespace

std::size_t choose_chunk(const Study& study, const Agenda& agenda, Crew& crew,
                         std::uint64_t count) {
  std::size_t chunk = study.chunk > 0 ? study.chunk : SIZE_MAX;
  for (const Job& job : agenda.jobs)
    chunk = std::min(chunk, crew.chunk_for(job, count * agenda.groups.size()));
  return chunk;
}

std::string realization_header(const Study& study) {
  return "realization," + std::string(combination_header) +
         ",status,ee,see,secrecy_rate,rate_bob,power_w" +
         (study.exact_rates ? ",exact_rate_bob,exact_secrecy_rate\n" : "\n");
}

RoundResult solve_round(const Study& study, const Agenda& agenda, Crew& crew, std::uint64_t first,
                        std::uint64_t count) {
  return Round(study, agenda, crew, first, count).run();
}

}  // namespace luxveil
