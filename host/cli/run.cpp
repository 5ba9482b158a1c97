#include <fmt/format.h>

#include <algorithm>

#include "host/cli/commands.hpp"
#include "host/cli/console.hpp"
#include "host/formats/writers.hpp"
#include "host/model/words.hpp"
#include "host/report/sweep.hpp"
#include "host/settings/names.hpp"
#include "host/study/runner.hpp"
#include "host/study/tables.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::cli {
namespace {

int replay(const Study& study, Agenda& agenda, std::uint64_t index) {
  ThreadPool pool(
      study.naming_origins([&] { return choose_engine(study.solver, agenda.work_for_a_gpu(1)); }));
  for (const std::string& warning : formula_warnings(agenda.jobs)) say("warning: " + warning);
  agenda.furnish(study);
  DesignColumns columns{agenda.sites[0]->layout.leds, 1, study.most_bobs()};
  for (const Job& job : agenda.jobs) columns.streams = std::max(columns.streams, job.model.streams);
  fmt::print("{},{},{}{}\n", combination_header, csv_header(columns.layout()),
             csv_header(channel_layout(columns.leds, study.most_eves(), columns.bobs)),
             later_header(study) + (study.has_formulas() ? ",objective" : ""));
  for (std::size_t i = 0; i < agenda.jobs.size(); ++i) {
    const Combination& one = agenda.combinations[i];
    Job job = agenda.jobs[i];
    job.keep_designs = true;
    DrawRange range = scored_draws_of(study.at(one.point), 0, 1);
    range.first = index;
    const Designs design = solve_drawn(pool, job, agenda.sites[one.point], range);
    std::vector<double> values;
    columns.append(design, 0, {}, values);
    range.with_truth = false;
    std::ranges::copy(draw_batch(pool, agenda.sites[one.point], range).gains,
                      std::back_inserter(values));
    std::string line =
        fmt::format("{},{},{}", combination_cells(one), index, name(design.status[0]));
    for (const double value : values) append_number(line += ',', value);
    line += later_cells(study, one);
    for (const double objective : design.objectives) append_number(line += ',', objective);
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
  if (const std::string note = singleton_note(*team); !note.empty()) say(note);
  catch_stop_signals();
  Outcome outcome;
  {
    ProgressBar bar;
    const auto show = [&](double done) {
      if (team->rank == 0) bar.show(done / static_cast<double>(study.realizations));
    };
    const auto carry_on = [&](std::uint64_t done) {
      show(static_cast<double>(done));
      return !stop_requested();
    };
    outcome = run_study(study, agenda,
                        {arguments.out, arguments.resume, arguments.overwrite,
                         illustrator(study, arguments.overwrite ? "" : arguments.out, say)},
                        *team,
                        {.notify = say,
                         .narrate = say,
                         .carry_on = carry_on,
                         .must_stop = stop_requested,
                         .meanwhile = show});
  }
  if (team->rank > 0) return 0;
  if (outcome.done > 0) print_table(study, agenda, outcome);
  if (!outcome.finished) {
    say(fmt::format("interrupted: {} holds {}; --resume continues the study", arguments.out,
                    outcome.done > 0 ? "partial results and plots" : "no results yet"));
    return 1;
  }
  say(fmt::format("results are in {}", arguments.out));
  return 0;
}

}  // namespace luxveil::cli
