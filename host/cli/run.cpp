#include <fmt/format.h>

#include <algorithm>

#include "host/cli/commands.hpp"
#include "host/cli/console.hpp"
#include "host/formats/writers.hpp"
#include "host/settings/names.hpp"
#include "host/study/runner.hpp"
#include "host/study/tables.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::cli {
namespace {

std::string estimate_text(Estimate estimate) {
  if (std::isnan(estimate.mean)) return "-";
  if (std::isnan(estimate.half_width)) return fmt::format("{:#.4g}", estimate.mean);
  return fmt::format("{:#.4g} ± {:#.2g}", estimate.mean, estimate.half_width);
}

void print_table(const Agenda& agenda, const Outcome& outcome) {
  constexpr const char* row = "{:<15} {:<8} {:<8} {:>5} {:>5} {:>4} {:>9}  {:<21} {}\n";
  fmt::print(row, "scheme", "csi", "an", "dBm", "rho", "Eves", "feasible", "Bob's EE", "SEE");
  for (std::size_t i = 0; i < agenda.combinations.size(); ++i) {
    const auto& [problem, eves] = agenda.combinations[i];
    const Tally& tally = outcome.totals.tallies[i];
    fmt::print(row, word_for(problem.scheme), word_for(problem.csi), word_for(problem.an),
               problem.power_dbm, problem.rho, eves,
               fmt::format("{:.1f}%", 100 * static_cast<double>(tally.feasible()) /
                                          static_cast<double>(outcome.done)),
               estimate_text(tally.ee.mean_of(outcome.done)),
               estimate_text(see_estimate(agenda.combinations[i], tally)));
  }
  fmt::print("Means in bit/s/Hz/W with 95% intervals, over {} realizations{}.\n", outcome.done,
             outcome.finished ? "" : " (partial)");
}

int replay(const Study& study, Agenda& agenda, std::uint64_t index) {
  Crew crew(study.naming_origins([&] { return choose_engine(study.solver, agenda.work_each()); }));
  agenda.furnish(study, crew.backend());
  const int leds = agenda.site->layout.leds;
  const Channels drawn = draw_batch(crew, agenda.site, {study.seed, index, 1, study.most_eves()});
  const int streams = std::ranges::max(agenda.jobs, {}, [](const Job& job) {
                        return job.model.streams;
                      }).model.streams;
  fmt::print("{},{},{}\n", combination_header, csv_header(design_layout(leds, streams, false)),
             csv_header(channel_layout(leds, drawn.eves)));
  for (std::size_t i = 0; i < agenda.jobs.size(); ++i) {
    Job job = agenda.jobs[i];
    job.keep_designs = true;
    const Designs design = solve_batch(crew, job, view_of(drawn));
    std::vector<double> values = design_rows(design, {});
    values.resize(design_layout(leds, streams, false).width(),
                  kernels::has_design(design.status[0]) ? 0 : NAN);
    values.insert(values.end(), drawn.gains.begin(), drawn.gains.end());
    std::string line = fmt::format("{},{},{}", combination_cells(agenda.combinations[i]), index,
                                   name(design.status[0]));
    for (const double value : values) append_number(line += ',', value);
    fmt::print("{}\n", line);
  }
  return 0;
}

}  // namespace

int run_command(Study& study, const Arguments& arguments) {
  Agenda agenda(study);
  if (arguments.replay) return replay(study, agenda, *arguments.replay);
  if (arguments.out.empty()) throw InputError("--out is required: name a folder for the results");
  const std::unique_ptr<Team> team = join_team();
  catch_stop_signals();
  Outcome outcome;
  {
    ProgressBar bar;
    const auto carry_on = [&](std::uint64_t done) {
      if (team->rank == 0)
        bar.show(static_cast<double>(done) / static_cast<double>(study.realizations));
      return !stop_requested();
    };
    outcome = run_study(study, agenda, {arguments.out, arguments.resume, arguments.overwrite},
                        *team, {.notify = say, .narrate = say, .carry_on = carry_on});
  }
  if (team->rank > 0) return 0;
  print_table(agenda, outcome);
  if (!outcome.finished) {
    say(fmt::format("interrupted: {} holds partial results; --resume continues them",
                    arguments.out));
    return 1;
  }
  if (study.precision > 0 && !precise_enough(agenda, outcome.totals, study.precision)) {
    say("warning: the study reached --realizations before --precision; --resume with more "
        "continues it");
  }
  say(fmt::format("results are in {}", arguments.out));
  return 0;
}

}  // namespace luxveil::cli
