// `solve` and `channels`: the commands that stream rows to a file.
#include <fmt/format.h>

#include <algorithm>

#include "host/cli/commands.hpp"
#include "host/cli/console.hpp"
#include "host/formats/gains.hpp"
#include "host/formats/writers.hpp"
#include "host/model/site.hpp"
#include "host/runtime/batch.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::cli {
namespace {

std::size_t rows_at_once(int leds, int eves) {
  return (std::size_t{1} << 20U) / (static_cast<std::size_t>(leds) * (1 + eves));
}

void require_other_file(const std::string& input, const std::string& output) {
  std::error_code ignored;
  if (std::filesystem::is_regular_file(input, ignored) &&
      std::filesystem::equivalent(input, output, ignored)) {
    throw InputError(fmt::format("--out: {} is also the input, which would be lost", output));
  }
}

}  // namespace

int solve_command(Study& study, const Arguments& arguments) {
  require_other_file(arguments.channels, arguments.out);
  const Problem problem = study.single().problem;
  GainReader reader(arguments.channels, GainFile::channels, study.channel_file_options(), say);
  if (problem.csi == Csi::known && reader.eves() == 0) {
    throw InputError(fmt::format("{}: known CSI needs the Eves' gains, and the file has only Bob's",
                                 arguments.channels));
  }
  const std::size_t rows = rows_at_once(reader.leds(), reader.eves());
  Channels channels = reader.read(rows);
  const double expected =
      static_cast<double>(channels.realizations()) / std::max(reader.share_read(), 1e-3);
  BatchSolver solver = study.naming_origins([&] {
    return BatchSolver(study.scenario, problem, study.solver, reader.leds(), reader.eves(),
                       expected, say);
  });
  const std::unique_ptr<RowWriter> writer = open_writer(
      arguments.out, design_layout(reader.leds(), solver.job().model.streams, study.exact_rates));
  say("back end: " + solver.crew().engine().describe());
  catch_stop_signals();
  ProgressBar bar;
  std::map<Status, std::uint64_t> counts;
  for (double before = 0; !channels.gains.empty();
       before = reader.share_read(), channels = reader.read(rows)) {
    const Designs designs = solver.solve(view_of(channels), [&](double done) {
      throw_if_stopped();
      bar.show(std::lerp(before, reader.share_read(), done));
    });
    writer->add(designs.status,
                design_rows(designs, study.exact_rates
                                         ? score_exactly(solver.job().model, view_of(channels),
                                                         designs.precoders.amperes,
                                                         solver.crew().engine().cores)
                                         : std::vector<ExactRates>()));
    for (const Status status : designs.status) ++counts[status];
    throw_if_stopped();
  }
  writer->finish();
  std::string tally;
  for (const auto& [status, count] : counts)
    tally += fmt::format("{}{} {}", tally.empty() ? "" : ", ", count, name(status));
  say(fmt::format("{}: {} LEDs, {} Eve(s); {}", arguments.out, reader.leds(), reader.eves(),
                  tally.empty() ? "no realizations" : tally));
  return 0;
}

int channels_command(Study& study, const Arguments& arguments) {
  require_other_file(study.gain_table, arguments.out);
  const int eves = study.most_eves();
  Crew crew(study.naming_origins([&] { return choose_engine(study.solver, 0); }), say);
  const auto site =
      study.naming_origins([&] { return make_site(study.scenario, eves, crew.backend()); });
  const std::unique_ptr<RowWriter> writer =
      open_writer(arguments.out, channel_layout(site->layout.leds, eves));
  const std::size_t rows = rows_at_once(site->layout.leds, eves);
  catch_stop_signals();
  ProgressBar bar;
  for (std::uint64_t done = 0; done < study.realizations; done += rows) {
    bar.show(static_cast<double>(done) / static_cast<double>(study.realizations));
    const DrawRange range{study.seed, study.first_realization + done,
                          std::min<std::size_t>(rows, study.realizations - done), eves};
    writer->add({}, draw_batch(crew, site, range).gains);
    throw_if_stopped();
  }
  writer->finish();
  say(fmt::format("{}: {} realizations, {} LEDs, {} Eve(s)", arguments.out, study.realizations,
                  site->layout.leds, eves));
  return 0;
}

}  // namespace luxveil::cli
