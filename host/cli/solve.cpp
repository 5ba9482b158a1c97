// `solve` and `channels`: the commands that stream rows to a file.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/cli/commands.hpp"
#include "host/cli/console.hpp"
#include "host/formats/writers.hpp"
#include "host/intake/gains.hpp"
#include "host/model/information.hpp"
#include "host/model/site.hpp"
#include "host/model/validate.hpp"
#include "host/runtime/support.hpp"
#include "host/settings/names.hpp"
#include "host/study/agenda.hpp"
#include "host/study/scoring.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::cli {
namespace {

std::size_t rows_at_once(int leds, int users) {
  return (std::size_t{1} << 20U) / (static_cast<std::size_t>(leds) * users);
}

std::string users_text(int leds, int bobs, int eves) {
  return fmt::format("{} LEDs, {}{} Eve(s)", leds, bobs > 1 ? fmt::format("{} Bobs, ", bobs) : "",
                     eves);
}

}  // namespace

GainReader open_channels(const Study& study, const Arguments& arguments) {
  GainReader reader(arguments.channels, GainFile::channels, study.channel_file_options(), say);
  if (reader.eves() == 0 && needs_an_eve(study.combinations()[0].problem, reader.bobs())) {
    throw InputError(fmt::format("{}: {} CSI needs the Eves' gains, and the file has only Bob's",
                                 arguments.channels, word_for(study.csis[0])));
  }
  return reader;
}

int solve_command(Study& study, const Arguments& arguments) {
  const std::vector<Problem> problems = problems_by_power(study);
  GainReader reader = open_channels(study, arguments);
  std::size_t rows =
      rows_at_once(reader.leds(), reader.bobs() + reader.eves()) / problems.size() + 1;
  Channels channels = reader.read(rows);
  const double expected = static_cast<double>(channels.realizations() * problems.size()) /
                          std::max(reader.share_read(), 1e-3);
  BatchSolver solver = study.naming_origins([&] {
    return BatchSolver(study.scenario, problems, study.solver, view_of(channels), expected, say);
  });
  if (study.exact_rates)
    study.naming_origins([&] { require_support(problems[0], solver.job().model, true); });
  note_assumed_room(study, say);
  if (solver.rows_to_fill() > rows) {
    std::ranges::copy(reader.read(solver.rows_to_fill() - rows).gains,
                      std::back_inserter(channels.gains));
    rows = solver.rows_to_fill();
  }
  DesignColumns columns{reader.leds(), solver.job().model.streams, reader.bobs(),
                        study.exact_rates};
  if (problems.size() > 1) columns.further = {"power_dbm"};
  if (study.has_formulas()) columns.further.emplace_back("objective");
  const std::unique_ptr<RowWriter> writer = open_writer(arguments.out, columns.layout());
  say("back end: " + solver.pool().engine().describe());
  catch_stop_signals();
  ProgressBar bar;
  std::map<Status, std::uint64_t> counts;
  std::uint64_t first = 0;
  for (double before = 0; !channels.gains.empty();
       before = reader.share_read(), channels = reader.read(rows)) {
    const std::vector<Designs> designs = solver.solve(view_of(channels), [&](double done) {
      throw_if_stopped();
      bar.show(std::lerp(before, reader.share_read(), done));
    });
    std::vector<std::vector<ExactRates>> exact(problems.size());
    for (std::size_t i = 0; i < problems.size() && study.exact_rates; ++i) {
      exact[i] = score_exactly(solver.job(i).model, view_of(channels), designs[i].precoders.amperes,
                               solver.pool().engine().cores);
    }
    std::vector<RowLabel> labels;
    std::vector<double> values;
    for (std::size_t row = 0; row < channels.realizations(); ++row, ++first) {
      for (std::size_t i = 0; i < problems.size(); ++i) {
        labels.push_back({first, name(designs[i].status[row])});
        columns.append(designs[i], row, study.exact_rates ? exact[i][row] : ExactRates{}, values);
        if (problems.size() > 1) values.push_back(problems[i].power_dbm);
        if (study.has_formulas()) values.push_back(designs[i].objectives[row]);
        ++counts[designs[i].status[row]];
      }
    }
    writer->add(labels, values);
    throw_if_stopped();
  }
  writer->finish();
  solver.conclude();
  std::string tally;
  for (const auto& [status, count] : counts)
    tally += fmt::format("{}{} {}", tally.empty() ? "" : ", ", count, name(status));
  say(fmt::format("{}: {}; {}", arguments.out,
                  users_text(reader.leds(), reader.bobs(), reader.eves()),
                  tally.empty() ? "no realizations" : tally));
  return 0;
}

int channels_command(Study& study, const Arguments& arguments) {
  const bool placed = !arguments.positions.empty();
  if (placed && !study.gain_table.empty())
    throw InputError("--positions: a gain table has no coordinates");
  if (placed && std::filesystem::weakly_canonical(std::filesystem::absolute(arguments.positions)) ==
                    std::filesystem::weakly_canonical(std::filesystem::absolute(arguments.out))) {
    throw InputError("--positions: it names the same file as --out");
  }
  const int eves = study.most_eves();
  const int bobs = study.most_bobs();
  ThreadPool pool(study.naming_origins([&] { return choose_engine(study.solver, 0); }), say);
  const auto site =
      study.naming_origins([&] { return make_site(study.scenario, eves, pool, bobs); });

  const std::unique_ptr<RowWriter> writer =
      open_writer(arguments.out, channel_layout(site->layout.leds, eves, bobs));
  const std::unique_ptr<RowWriter> places =
      placed ? open_writer(arguments.positions, position_layout(bobs, eves, site->layout.blockers))
             : nullptr;
  const std::size_t rows = rows_at_once(site->layout.leds, bobs + eves + site->layout.blockers);
  catch_stop_signals();
  ProgressBar bar;
  for (std::uint64_t done = 0; done < study.realizations; done += rows) {
    bar.show(static_cast<double>(done) / static_cast<double>(study.realizations));
    const DrawRange range =
        draws_of(study, done, std::min<std::size_t>(rows, study.realizations - done));
    writer->add({}, draw_batch(pool, site, range).gains);
    if (placed) places->add({}, positions_in(*site, range));
    throw_if_stopped();
  }
  writer->finish();
  if (placed) places->finish();
  say(fmt::format("{}: {} realizations, {}", arguments.out, study.realizations,
                  users_text(site->layout.leds, bobs, eves)));
  return 0;
}

}  // namespace luxveil::cli
