// `compare`: a study's tables and plots for files of designs, beside luxveil's own.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/cli/commands.hpp"
#include "host/cli/console.hpp"
#include "host/formula/syntax.hpp"
#include "host/intake/designs.hpp"
#include "host/model/feasibility.hpp"
#include "host/model/site.hpp"
#include "host/report/sweep.hpp"
#include "host/runtime/stopwatch.hpp"
#include "host/settings/derived.hpp"
#include "host/settings/schema.hpp"
#include "host/study/checkpoint.hpp"
#include "host/study/folder.hpp"
#include "host/study/rivals.hpp"
#include "host/study/scoring.hpp"
#include "host/study/tables.hpp"
#include "kernels/channels/draw.hpp"

namespace luxveil::cli {
namespace {

using ByPower = std::map<double, Precoders>;

/// A file that names no powers is for the study's one.
ByPower read_rival(const std::string& path, const Study& study, const Channels& channels) {
  DesignReader reader(path, channels.leds, channels.bobs);
  reader.account(study.ans[0] != ArtificialNoise::none, say);
  if (!reader.has_powers() && study.powers_dbm.size() > 1)
    throw InputError(
        fmt::format("{}: it has no power_dbm, so it fits one power, not a list", path));
  ByPower designs;
  std::map<double, std::size_t> counts;
  for (DesignRow row; reader.read(row);) {
    const double power = row.power_dbm.value_or(study.powers_dbm[0]);
    const auto place = static_cast<double>(counts[power]++);
    if (row.realization.value_or(place) != place)
      throw InputError(
          fmt::format("{}: realization {} should stand here; they count from 0, in order",
                      reader.place(), place));
    Precoders& own =
        designs.try_emplace(power, Precoders{channels.leds, reader.streams(), {}, channels.bobs})
            .first->second;
    own.amperes.insert(own.amperes.end(), row.amperes.begin(), row.amperes.end());
  }
  for (const auto& [power, count] : counts) {
    if (std::ranges::count(study.powers_dbm, power) == 0)
      say(fmt::format(
          "warning: {}: its {} designs for {} dBm are left out; --power-dbm takes a list", path,
          count, power));
  }
  for (const double power : study.powers_dbm) {
    if (counts[power] != channels.realizations())
      throw InputError(
          fmt::format("{}: it has {} designs for {} dBm, but there are {} realizations", path,
                      counts[power], power, channels.realizations()));
  }
  return designs;
}

/// The truths that `run` would draw for these estimates, if the study is about errors.
Channels truths_of(const Study& study, const Channels& channels) {
  const Problem problem = study.combinations()[0].problem;
  Channels truths = channels;
  if (!kernels::is_uncertain(problem.csi) && !formula::speaks_of_uncertainty(problem))
    return truths;
  const int users = channels.bobs + channels.eves;
  for (std::size_t i = 0; i < channels.realizations() * users; ++i) {
    const auto user = static_cast<int>(i % users);
    kernels::add_gain_errors(study.scenario.errors, channels.leds,
                             draws_of(study, 0, 0).key(i / users),
                             user < channels.bobs ? kernels::source::bob(user)
                                                  : kernels::source::eve(user - channels.bobs),
                             &channels.gains[i * channels.leds], &truths.gains[i * channels.leds]);
  }
  return truths;
}

Solved solve_own(const Study& study, const Combination& one, const ChannelView& view,
                 const ChannelView& truths) {
  BatchSolver solver(study.scenario, {one.problem}, study.solver_for(one), view,
                     static_cast<double>(view.count()), say);
  Designs designs = std::move(solver.solve(view)[0]);
  const kernels::Model& model = solver.job().model;
  for (std::size_t row = 0; row < view.count() && has_errors(study.scenario.errors); ++row) {
    if (!kernels::has_design(designs.status[row])) continue;
    designs.scores[row] = score_any_design(
        model, {truths.at(row), view.at(row)},
        &designs.precoders.amperes[row * model.design_size()],
        designs.bob_rates.empty() ? nullptr : &designs.bob_rates[row * model.bobs]);
  }
  return {std::move(designs.status),
          std::move(designs.scores),
          {},
          std::move(designs.bob_rates),
          std::move(designs.objectives),
          {},
          {}};
}

Totals tally_all(const Study& study, const Agenda& agenda, const Channels& channels) {
  Totals totals = agenda.empty_totals();
  const ChannelView view = view_of(channels);
  const Channels truths = truths_of(study, channels);
  for (const Group& group : agenda.groups) {
    std::vector<std::vector<Score>> scores;
    for (const std::size_t index : group.members) {
      const Combination& one = agenda.combinations[index];
      const Job& job = agenda.jobs[index];
      RivalScores own =
          study.designers.contains(one.method)
              ? score_rival(study.scenario, job, view, view_of(truths),
                            study.designers.at(one.method)(view, one.problem.power_dbm))
              : RivalScores{solve_own(study, one, view, view_of(truths))};
      totals.tallies[index].add({static_cast<int>(study.outage_rates.size()), 0, job.bobs_apart(),
                                 1, study.has_formulas()},
                                0, own.solved, {}, study.outage_rates);
      totals.tallies[index].scaled_back = own.scaled_back;
      scores.push_back(std::move(own.solved.scores));
    }
    std::size_t pair = group.first_pair;
    for (std::size_t a = 0; a < scores.size(); ++a) {
      for (std::size_t b = a + 1; b < scores.size(); ++b)
        totals.pairs[pair++].add(scores[a], scores[b]);
    }
  }
  return totals;
}

}  // namespace

int compare_command(Study& study, const Arguments& arguments) {
  study.methods = study.method_names();
  if (std::ranges::count(study.methods, "fast") == 0)
    study.methods.insert(study.methods.begin(), "fast");
  Study one = study;
  one.methods.clear();
  std::ignore = problems_by_power(one);
  const Channels channels = open_channels(study, arguments).read(SIZE_MAX);
  if (channels.gains.empty())
    throw InputError(fmt::format("{}: it holds no realizations", arguments.channels));
  study.eves = {channels.eves};
  study.bobs = {channels.bobs};
  study.realizations = channels.realizations();
  std::vector<std::string> inputs = study.input_files();
  inputs.push_back(arguments.channels);
  for (const std::string& path : arguments.designs) {
    const std::string name = method_label(std::filesystem::path(path).stem());
    if (std::ranges::count(study.methods, name) > 0)
      throw InputError(
          fmt::format("{}: there is already a method named {}; rename the file", path, name));
    study.methods.push_back(name);
    study.designers[name] = [designs = read_rival(path, study, channels)](
                                const ChannelView& /*channels*/, double power) {
      return designs.at(power);
    };
    inputs.push_back(path);
  }
  const Agenda agenda(study, channels.leds);
  const ResultFolder folder(arguments.out, say, arguments.overwrite, inputs);
  folder.require_free("pass --overwrite to replace them");
  note_assumed_room(study, say);
  const Stopwatch watch;
  Checkpoint state{identity_of(study), study.realizations, 0, 0,
                   tally_all(study, agenda, channels)};
  state.identity["sampling"] = "a file of channels";  // So that `run` does not resume it
  FileSet files = result_tables(study, agenda, state.totals);
  files.merge(illustrator(study, "", say)(state.totals, true));
  files[checkpoint_name] = checkpoint_bytes(state);
  folder.replace(std::move(files), {{"command", "compare"},
                                    {"settings", describe(study)},
                                    {"timings", {{"total_seconds", watch.seconds()}}}});

  Outcome outcome;
  outcome.totals = state.totals;
  outcome.done = state.done;
  outcome.finished = true;
  print_table(study, agenda, outcome);
  for (std::size_t i = 0; i < agenda.combinations.size(); ++i) {
    const Combination& own = agenda.combinations[i];
    if (own.method == "fast") continue;
    fmt::print(
        "{} at {:.4g} dBm: {:.1f}% of the optimum; {} design(s) scaled back into the LEDs' "
        "limits\n",
        own.method, own.problem.power_dbm, 100 * share_of_optimum(study, agenda, state.totals, i),
        state.totals.tallies[i].scaled_back);
  }
  say(fmt::format("results are in {}", arguments.out));
  return 0;
}

}  // namespace luxveil::cli
