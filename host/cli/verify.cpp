#include "host/study/verify.hpp"

#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/cli/commands.hpp"
#include "host/cli/console.hpp"
#include "host/intake/gains.hpp"
#include "host/model/site.hpp"
#include "host/model/validate.hpp"
#include "host/settings/names.hpp"
#include "host/settings/needs.hpp"
#include "host/study/agenda.hpp"

namespace luxveil::cli {
namespace {

constexpr const char* row = "{:<44} {:>9} {:>9} {:>9} {:>9} {:>9} {:>7} {:>9} {:>9}  {}\n";

void widen_defaults(Study& study) {
  if (!study.given("scheme"))
    study.schemes = {Scheme::selective_siso, Scheme::fixed_siso, Scheme::miso};
  if (study.point_count() > 1)
    throw InputError(study.with_origin(study.sweeps[0].key + ": only `run` sweeps"));
  if (!study.given("csi") && !study.has_formulas()) study.csis = {Csi::unknown, Csi::known};
  if (!study.given("csi") && study.most_bobs() > 1) study.csis = {Csi::known};
  // Limits on the current may leave no swing at other powers.
  if (!study.given("power_dbm") && !study.given("illuminance") &&
      !study.given("leds.min_current") && !study.given("leds.max_current"))
    study.powers_dbm = {0, 26, 55};
  // The reference takes seconds for a design under uncertainty.
  const bool is_uncertain = std::ranges::any_of(study.csis, kernels::is_uncertain);
  if (!study.given("realizations"))
    study.realizations = is_uncertain && study.has_formulas() ? 12 : 100;
  if (study.given("eves") || study.scenario.eve_density) return;
  const Scenario& scenario = study.scenario;
  std::size_t eves = scenario.eves.points.empty() ? 3 : scenario.eves.points.size();
  if (!scenario.gain_table.empty())
    eves = std::min(eves, scenario.gain_table.size() -
                              std::min<std::size_t>(study.most_bobs(), scenario.gain_table.size()));
  study.eves = {static_cast<int>(std::min<std::size_t>(eves, max_eves))};
}

Channels read_channels(Study& study, const std::string& path) {
  Channels channels = GainReader(path, GainFile::channels, study.channel_file_options(), say)
                          .read(study.realizations);
  if (channels.gains.empty()) throw InputError(fmt::format("{}: it holds no realizations", path));
  if (!study.given("eves")) study.eves = {channels.eves};
  if (!study.given("bobs")) study.bobs = {channels.bobs};
  if (channels.bobs > 1 && !study.given("csi")) study.csis = {Csi::known};
  study.naming_origins([&] { require_no_positions(study.scenario.errors); });
  if (study.most_eves() > channels.eves)
    throw InputError(fmt::format("{}: it has only {} Eve(s)", path, channels.eves));
  return channels;
}

bool check_draws(const Study& study, const Site& site, const DrawRange& range,
                 const Channels& channels) {
  if (!study.scenario.gain_table.empty()) return true;
  const double error = channel_error(study.scenario, site, range, channels);
  const double limit = site.layout.reflects ? reflection_tolerance : score_tolerance;
  fmt::print("Drawn gains differ from the reference's optics by {:.1e} of their size (limit {}).\n",
             error, limit);
  return error <= limit;
}

void print_row(const std::string& label, const Comparison& result, bool passed) {
  const auto percent = [](double share) { return fmt::format("{:.3f}%", 100 * share); };
  const auto gap = [&](double level) {
    return percent(
        result.gaps[static_cast<std::size_t>(level * static_cast<double>(result.gaps.size() - 1))]);
  };
  std::string verdict = passed ? "ok" : "FAILED";
  if (result.false_statuses > 0)
    verdict += fmt::format(": {} wrong statuses", result.false_statuses);
  if (result.score_error > score_tolerance)
    verdict += fmt::format(": scores are off by {:.1e}", result.score_error);
  fmt::print(row, label, gap(0), gap(0.5), gap(0.95), gap(0.99), gap(1),
             fmt::format("{:.1f}%", 100 * result.share_within), percent(result.mean_shortfall),
             fmt::format("{:.0e}", result.violation), verdict);
  std::fflush(stdout);
}

}  // namespace

int verify_command(Study& study, const Arguments& arguments) {
  if (study.solver.backend == BackendKind::reference)
    throw InputError("--backend: the reference cannot check itself; choose cpu or cuda");
  widen_defaults(study);
  // `auto` must not pass over a GPU just because the batch is small.
  ThreadPool pool(study.naming_origins([&] { return choose_engine(study.solver, INFINITY); }), say);
  ThreadPool reference(
      choose_engine({.backend = BackendKind::reference, .threads = study.solver.threads}, 0));
  const bool drawn = arguments.channels.empty();
  const auto site = study.naming_origins([&] {
    return make_site(study.scenario, drawn ? study.most_eves() : 0, pool,
                     drawn ? study.most_bobs() : 1);
  });
  const DrawRange range = draws_of(study, 0, study.realizations);
  const Channels channels =
      drawn ? draw_batch(pool, site, range) : read_channels(study, arguments.channels);
  if (channels.eves == 0 && !study.given("csi") &&
      needs_an_eve(study.combinations().back().problem, channels.bobs))
    study.csis = {Csi::unknown};
  warn_of_idle_settings(study, !drawn, say);
  const std::vector<Combination> combinations = study.combinations();
  std::vector<Job> jobs;
  for (const Combination& one : combinations) {
    jobs.push_back(study.naming_origins([&] {
      return make_job(study.scenario, one.problem, study.solver_for(one), channels.leds, one.eves,
                      one.bobs);
    }));
    add_zone(jobs.back(), study.scenario, site);
  }

  say("back end: " + pool.engine().describe());
  std::set<std::string> failures;
  if (drawn && !check_draws(study, *site, range, channels))
    failures.emplace("the drawn gains differ from the reference's optics");
  fmt::print(
      "Gap to the reference's objective on {} realizations; negative is better than the "
      "reference.\n"
      "It is a share of the row's own objective, or of {}% of the mean if that is more.\n",
      channels.realizations(), 100 * least_row_share);
  fmt::print(row, std::string(combination_header) + later_header(study), "least", "median", "95%",
             "99%", "most", "in 1%", "shortfall", "violation", "");
  reference::Chunk chunk;
  if (drawn) chunk.draw(site, range);
  if (!drawn)
    chunk.load(channels.gains.data(), channels.realizations(), channels.leds, channels.eves,
               channels.bobs);
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    const auto solve_on = [&](ThreadPool& solvers) {
      ProgressBar bar;
      const auto show = [&](double done) { bar.show(done); };
      return drawn ? solve_drawn(solvers, jobs[i], site, range, show)
                   : solve_batch(solvers, jobs[i], view_of(channels), show);
    };
    const Comparison result = compare(jobs[i], chunk, solve_on(pool), solve_on(reference));
    print_row(combination_cells(combinations[i]) + later_cells(study, combinations[i]), result,
              result.passes(arguments.tolerance));
    for (const std::string& failure : result.failures(arguments.tolerance))
      failures.insert(failure);
  }
  if (!failures.empty()) {
    fmt::print("FAILED: {}.\n", fmt::join(failures, "; "));
    return 1;
  }
  fmt::print(
      "Passed: the limits are a mean shortfall of {}%, a violation of {} and a scoring error of "
      "{}.\n",
      100 * arguments.tolerance, violation_tolerance, score_tolerance);
  return 0;
}

}  // namespace luxveil::cli
