#include "host/study/runner.hpp"

#include <fmt/format.h>

#include "host/model/reflections.hpp"
#include "host/runtime/stopwatch.hpp"
#include "host/runtime/warnings.hpp"
#include "host/study/infeasibility.hpp"
#include "host/study/pace.hpp"
#include "host/study/round.hpp"
#include "host/study/tables.hpp"

namespace luxveil {
namespace {

using Json = nlohmann::json;

struct RoundDropped : std::exception {};

std::string packed(const Json& message) {
  std::string bytes;
  Json::to_cbor(message, bytes);
  return bytes;
}

/// Does one rank's work. Failures go into its replies, so that no rank is left waiting for another.
class Member {
 public:
  Member(const Study& study, Agenda& agenda, Team& team, const Observer& observer)
      : study_(study), agenda_(agenda), team_(team), observer_(observer) {}

  /// Every rank's engine, on rank 0.
  Json set_up() {
    const double work =
        agenda_.work_for_a_gpu(static_cast<double>(study_.realizations) / team_.ranks);
    NodeShare node = meet_node(false);
    if (team_.ranks > 1) node = meet_node(wants_gpus(study_.solver, work, node));
    return exchange([&] {
      Engine engine =
          study_.naming_origins([&] { return choose_engine(study_.solver, work, node); });
      observer_.adjust_engine(engine);
      ThreadPool& pool = pool_.emplace(engine, observer_.notify);
      agenda_.furnish(study_);
      const auto error_of = [](const auto& site) { return site->reflection_error; };
      if (team_.rank == 0)
        warn_of_coarse_reflections(*std::ranges::max(agenda_.sites, {}, error_of),
                                   observer_.notify);
      const std::string idle = idle_cores_note(node, launched_cores());
      if (team_.rank == 0 && engine.gpus == 0 && !idle.empty()) observer_.notify(idle);
      return Json{{"backend", engine.backend},
                  {"device", engine.device},
                  {"threads", engine.workers},
                  {"description", engine.describe()},
                  {"least_round", least_round(pool)}};
    });
  }

  /// An order lists how many realizations each rank skips, and solves. Rank 0's own totals stay in
  /// `own`.
  Json solve(const Json& order) {
    return exchange([&] {
      const Stopwatch watch;
      const Json& part = order.at(team_.rank);
      // A round should take a second, and is then worth finishing.
      const auto give_up_if_asked = [&](double share) {
        if (watch.seconds() < 1.3) return;
        if (observer_.must_stop()) throw RoundDropped();
        observer_.meanwhile(part.at(0).get<double>() + share * part.at(1).get<double>());
      };
      try {
        own = solve_round(study_, agenda_, pool_.value(), part.at(0), part.at(1), give_up_if_asked);
      } catch (const RoundDropped&) {
        return Json{{"dropped", true}};
      }
      Json reply{{"seconds", watch.seconds()}};
      if (team_.rank > 0)
        reply.update(
            {{"totals", own.totals}, {"rows", own.rows}, {"stop", !observer_.carry_on(0)}});
      return reply;
    });
  }

  /// Null ends the study.
  Json pass_order(const Json& order = {}) {
    std::string message = packed(order);
    team_.broadcast(message);
    return Json::from_cbor(message);
  }

  RoundResult own;

 private:
  NodeShare meet_node(bool with_gpus) {
    const Holdings own_part = own_holdings(with_gpus);
    NodeShare node{team_.node_rank, {}};
    for (const std::string& bytes :
         team_.share_on_node(packed(Json::array({own_part.cores, own_part.gpus})))) {
      const Json holdings = Json::from_cbor(bytes);
      node.ranks.push_back({holdings.at(0), holdings.at(1)});
    }
    return node;
  }

  /// A chunk costs a GPU the same launches and bytes however small it is, so each worker gets a
  /// whole one, unless the study has so many combinations that such a round would last.
  double least_round(ThreadPool& pool) const {
    constexpr double most_work = 1e12;
    if (pool.engine().gpus == 0) return 1;
    const auto chunks =
        static_cast<double>(choose_chunk(study_, agenda_, pool, study_.realizations) * pool.size());
    // However heavy the work, a smaller round would leave multiprocessors idle, and take as long.
    const double filling =
        std::min(chunks, 16384.0 * pool.size()) / static_cast<double>(agenda_.groups.size());
    return std::clamp(std::max(most_work / agenda_.work_each(), filling), 1.0, chunks);
  }

  template <class Work>
  Json exchange(Work work) {
    Json reply;
    try {
      reply = work();
    } catch (const InputError& error) {
      reply = {{"error", error.what()}, {"bad_input", true}};
    } catch (const std::exception& error) {
      reply = {{"error", error.what()}, {"bad_input", false}};
    }
    Json replies = Json::array();
    for (const std::string& bytes : team_.gather(packed(reply))) {
      const Json& one = replies.emplace_back(Json::from_cbor(bytes));
      if (!one.contains("error")) continue;
      const std::string who =
          replies.size() > 1 ? fmt::format("rank {}: ", replies.size() - 1) : "";
      const std::string message = who + one.at("error").get<std::string>();
      if (one.at("bad_input").get<bool>()) throw InputError(message);
      throw std::runtime_error(message);
    }
    return replies;
  }

  const Study& study_;
  Agenda& agenda_;
  Team& team_;
  const Observer& observer_;
  std::optional<ThreadPool> pool_;
};

/// Rank 0: hands out the rounds, and keeps the totals and the folder.
class Leader {
 public:
  Leader(const Study& study, const Agenda& agenda, Member& member, const Observer& observer)
      : study_(study),
        agenda_(agenda),
        member_(member),
        observer_(observer),
        state_{identity_of(study), 0, 0, 0, agenda.empty_totals()} {}

  Outcome lead(const Destination& destination) {
    for (const std::string& warning : formula_warnings(agenda_.jobs))
      observer_.notify("warning: " + warning);
    Json engines = member_.set_up();
    std::vector<double> least_rounds;
    for (Json& engine : engines) {
      least_rounds.push_back(engine.at("least_round"));
      engine.erase("least_round");
    }
    if (!destination.folder.empty()) {
      archive_.emplace(study_, agenda_, destination, state_, observer_.notify)
          .begin(state_, engines);
    }
    if (state_.done > 0)
      observer_.narrate(fmt::format("resuming after {} realizations", state_.done));
    observer_.narrate(fmt::format(
        "back end: {}{}", engines.at(0).at("description").get<std::string>(),
        engines.size() > 1 ? fmt::format(", on each of {} ranks", engines.size()) : ""));
    // The first round is a tenth of a second's work for a core, and less for the slow reference.
    const double first_work = study_.solver.backend == BackendKind::reference ? 1e5 : 1e9;
    const bool on_gpu = engines.at(0).at("backend") == "cuda";
    Pace pace(least_rounds, on_gpu ? 1 : first_work / agenda_.work_each());
    try {
      while (!finished() && run_round(pace)) keep();
      if (archive_) {
        archive_->save(state_);
        archive_->conclude(state_, finished());
      }
    } catch (const std::runtime_error& error) {
      if (!archive_) throw;
      salvage();
      throw std::runtime_error(fmt::format(
          "{}. To continue from the last checkpoint, run the same command with --resume",
          error.what()));
    } catch (const std::exception&) {
      salvage();
      throw;
    }
    const bool complete = finished();
    if (complete && study_.precision > 0 &&
        !precise_enough(agenda_, state_.totals, study_.precision)) {
      observer_.notify(
          "warning: the study reached --realizations before --precision; --resume with more "
          "continues it");
    }
    warn_of_statuses();
    const std::string cause = complete ? explain_infeasibility(study_, agenda_, state_.totals) : "";
    if (!cause.empty()) observer_.notify(cause);
    return {std::move(state_.totals), state_.done, complete};
  }

 private:
  void warn_of_statuses() const {
    std::vector<StatusCounts> counts(agenda_.jobs.size());
    for (std::size_t i = 0; i < counts.size(); ++i) {
      for (std::size_t status = 0; status < counts[i].counts.size(); ++status)
        counts[i].counts.at(status) = state_.totals.tallies[i].count(
            [&](const Sums& sums) { return sums.statuses.at(status); });
    }
    const auto label = [&](std::size_t i) {
      const Combination& one = agenda_.combinations[i];
      return combination_cells(one) + later_cells(study_, one);
    };
    for (const std::string& warning : status_warnings(agenda_.jobs, counts, label))
      observer_.notify("warning: " + warning);
  }

  [[nodiscard]] bool finished() const {
    if (state_.done >= study_.realizations) return true;
    return study_.precision > 0 && state_.done > 0 &&
           next_precision_test(state_.done - 1, study_.sampling) == state_.done &&
           precise_enough(agenda_, state_.totals, study_.precision);
  }

  [[nodiscard]] std::uint64_t round_limit() const {
    constexpr std::uint64_t most_rows = 200'000;
    std::uint64_t limit = study_.realizations - state_.done;
    if (study_.precision > 0)
      limit = std::min(limit, next_precision_test(state_.done, study_.sampling) - state_.done);
    return study_.per_realization ? std::min(limit, most_rows / agenda_.jobs.size()) : limit;
  }

  /// Returns whether to go on.
  bool run_round(Pace& pace) {
    const Stopwatch watch;
    const std::vector<std::uint64_t> shares = pace.shares(round_limit());
    Json order = Json::array();
    std::uint64_t reached = state_.done;
    for (const std::uint64_t share : shares) {
      order.push_back({reached, share});
      reached += share;
    }
    const Json replies = member_.solve(member_.pass_order(order));
    if (std::ranges::any_of(replies, [](const Json& reply) { return reply.contains("dropped"); }))
      return false;
    RoundResult& round = member_.own;
    bool stop = false;
    for (std::size_t rank = 0; rank < replies.size(); ++rank) {
      const Json& reply = replies[rank];
      pace.observe(static_cast<int>(rank), shares[rank], reply.at("seconds"));
      if (rank == 0) continue;
      round.totals.merge(reply.at("totals").get<Totals>());
      round.rows += reply.at("rows").get<std::string>();
      stop = stop || reply.at("stop").get<bool>();
    }
    if (archive_) archive_->add_rows(round.rows, state_);
    state_.totals.merge(round.totals);
    state_.solvers[solver_version] += reached - state_.done;
    state_.done = reached;
    state_.seconds += watch.seconds();
    return observer_.carry_on(state_.done) && !stop;
  }

  /// Saving takes at most a fiftieth of the time. The tables are refreshed too, for a killed run.
  void keep() {
    if (!archive_ || finished() || since_saved_.seconds() < std::max(0.5, 50 * save_seconds_))
      return;
    since_saved_ = {};
    archive_->save(state_);
    save_seconds_ = std::min(since_saved_.seconds(), 0.1);
    if (since_published_.seconds() < std::max(5.0, 100 * publish_seconds_)) return;
    since_published_ = {};
    archive_->publish(state_);
    publish_seconds_ = since_published_.seconds();
  }

  void salvage() {
    if (!archive_) return;
    try {
      archive_->save(state_);
      archive_->publish(state_);
    } catch (const std::exception& error) {
      observer_.notify(fmt::format("the last seconds of work are not saved: {}", error.what()));
    }
  }

  const Study& study_;
  const Agenda& agenda_;
  Member& member_;
  const Observer& observer_;
  Checkpoint state_;
  std::optional<Archive> archive_;
  Stopwatch since_saved_;
  Stopwatch since_published_;
  double save_seconds_ = 0;
  double publish_seconds_ = 0;
};

}  // namespace

Outcome run_study(const Study& study, Agenda& agenda, const Destination& destination, Team& team,
                  const Observer& observer) {
  Member member(study, agenda, team, observer);
  if (team.rank > 0) {
    member.set_up();
    for (Json order = member.pass_order(); !order.is_null(); order = member.pass_order())
      member.solve(order);
    return {};
  }
  try {
    Outcome outcome = Leader(study, agenda, member, observer).lead(destination);
    member.pass_order();
    return outcome;
  } catch (...) {
    member.pass_order();
    throw;
  }
}

}  // namespace luxveil
