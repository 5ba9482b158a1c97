// `paper`, `map` and `plot`: the commands that fill a folder with figures.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "host/cli/commands.hpp"
#include "host/cli/console.hpp"
#include "host/formats/writers.hpp"
#include "host/map/heat_maps.hpp"
#include "host/model/crowd.hpp"
#include "host/model/validate.hpp"
#include "host/model/words.hpp"
#include "host/paper/page.hpp"
#include "host/paper/panels.hpp"
#include "host/report/sweep.hpp"
#include "host/settings/schema.hpp"
#include "host/study/checkpoint.hpp"
#include "host/study/folder.hpp"
#include "kernels/rates/scores.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::cli {
namespace {

/// Earlier results stay until the new ones are computed.
class FigureRun {
 public:
  FigureRun(const Study& study, const Arguments& arguments, double work)
      : pool(study.naming_origins([&] { return choose_engine(study.solver, work); }), say),
        folder(arguments.out, say, arguments.overwrite, study.input_files()) {
    folder.require_free("pass --overwrite to replace them");
    say("back end: " + pool.engine().describe());
    catch_stop_signals();
  }

  Watcher watcher() {
    return [this](double done) {
      if (stop_requested()) {
        throw std::runtime_error(
            fmt::format("interrupted at {:.0f}%; nothing new was written, and {} {}", 100 * done,
                        folder.path().string(),
                        folder.holds_results() ? "keeps its earlier results" : "holds no results"));
      }
      bar_.show(done);
    };
  }

  void finish(nlohmann::json manifest, const Study& study, FileSet files) const {
    manifest.update({{"seed", study.seed},
                     {"settings", describe(study)},
                     {"backend", pool.engine().backend},
                     {"timings", {{"total_seconds", watch_.seconds()}}}});
    folder.replace(std::move(files), std::move(manifest));
  }

  ThreadPool pool;
  ResultFolder folder;

 private:
  Stopwatch watch_;
  ProgressBar bar_;
};

paper::Report evaluate(paper::Lab& lab, Method method) {
  paper::Report report{method, {}, paper::findings(lab), paper::zone_figures(lab)};
  for (const Chart& chart : paper::panels(lab, method))
    report.drawings.push_back(to_drawing(chart));
  return report;
}

/// Only what the plots need, so that the study's own files may be gone.
Study lists_in(const nlohmann::json& identity) {
  Study study;
  for (const char* key : {"scheme", "csi", "an", "eve_model", "power_dbm", "rho", "eves", "bobs",
                          "other_bobs", "maximize", "minimize", "subject_to", "let", "method",
                          "illuminance", "outage_rates", "eve_density"}) {
    if (!identity.value(key, nlohmann::json()).empty())
      apply_setting(study, key, identity.at(key), "checkpoint");
  }
  if (identity.contains("sweep")) apply_setting(study, "sweep", identity.at("sweep"), "");
  return study;
}

double inches_in(const std::string& width) {
  for (const auto& [unit, inches] :
       {std::pair{"in", 1.0}, {"mm", 1 / 25.4}, {"cm", 1 / 2.54}, {"pt", 1 / 72.27}}) {
    const double own = width.ends_with(unit)
                           ? parse_number(width.substr(0, width.size() - 2)).value_or(0) * inches
                           : 0;
    if (own >= 2.5 && own <= 20) return own;
  }
  throw InputError(fmt::format(
      "--width: {} is not a width from 2.5in to 20in, such as 3.5in or 88mm", shown(width)));
}

/// The scripts of `paper` and `map`, on the data that lies beside them.
std::vector<Drawing> stored_drawings(const ResultFolder& folder) {
  std::vector<Drawing> drawings;
  for (const std::string& file : folder.listed_files()) {
    if (!file.ends_with(".gp")) continue;
    const std::string name = file.substr(0, file.size() - 3);
    drawings.push_back({name, "", read_file(folder / (name + ".csv"), SIZE_MAX),
                        read_file(folder / file, SIZE_MAX)});
  }
  return drawings;
}

/// As `solve` and `channels` write them, so that `score` reads them.
void add_design(const FloorMaps& maps, FileSet& files) {
  const Designs& design = maps.design;
  const Channels& channels = maps.channels;
  DesignColumns columns{channels.leds, design.precoders.streams, channels.bobs};
  std::vector<double> values;
  columns.append(design, 0, {}, values);
  if (!design.objectives.empty()) {
    columns.further = {"objective"};
    values.push_back(design.objectives[0]);
  }
  const auto row = [](const std::vector<double>& numbers) {
    std::string text;
    for (const double number : numbers) text += number_cell(number) + ",";
    text.back() = '\n';
    return text;
  };
  files["design.csv"] =
      fmt::format("{}\n0,{},{}", csv_header(columns.layout()), name(design.status[0]), row(values));
  files["design_channels.csv"] =
      csv_header(channel_layout(channels.leds, channels.eves, channels.bobs)) + "\n" +
      row(channels.gains);
}

/// A cell counts as in the zone if its centre is.
void report_the_zone(const Scenario& scenario, const FloorMaps& maps) {
  constexpr double unseen_bits = 0.25;
  if (!maps.least_in_the_zone) return;
  say(fmt::format("against one Eve anywhere in the zone, {} keeps at least {:.3g} bit/s/Hz",
                  maps.bobs.size() > 1 ? "Bob 1" : "Bob", *maps.least_in_the_zone));
  double at_centres = HUGE_VAL;
  for (const auto& [left, right, bottom, top] : rectangles_of(scenario.zone, scenario.room)) {
    for (std::size_t i = 0; i < maps.cells.size(); ++i) {
      const auto [x, y] = maps.cells[i];
      if (x >= left && x <= right && y >= bottom && y <= top)
        at_centres = std::min(at_centres, maps.secrecy_by_eve[i]);
    }
  }
  if (at_centres < HUGE_VAL && at_centres > *maps.least_in_the_zone + unseen_bits) {
    say(fmt::format(
        "warning: that is in a hole between the cells' centres, which all have {:.3g} or more; "
        "least_secrecy_by_eve_position shows where",
        at_centres));
  }
}

}  // namespace

int plot_command(Study& /*study*/, const Arguments& arguments) {
  if (!exists(std::filesystem::path(arguments.out) / "manifest.json")) {
    throw InputError(
        fmt::format("{}: it holds no results of `run`, `paper` or `map`", arguments.out));
  }
  const ResultFolder folder(arguments.out, say);
  FileSet files;
  Look look = arguments.look;
  if (!arguments.width.empty()) look.inches = inches_in(arguments.width);
  const nlohmann::json command = folder.manifest().value("command", nlohmann::json());
  if (command == "run" || command == "compare") {
    const Checkpoint state = load_checkpoint(folder / checkpoint_name);
    if (state.done == 0)
      throw InputError(fmt::format("{}: the study has no realizations yet", arguments.out));
    const Study study = lists_in(state.identity);
    files = draw(sweep_plots(study, state.totals, !exists(folder / partial_name), look), say,
                 folder.path());
    if (arguments.latex) files["summary.tex"] = latex_table(study, state.totals, look.quantity);
  } else {
    if (look != Look{} || arguments.latex)
      throw InputError(
          fmt::format("{}: these options are for the results of `run` and `compare`; edit the "
                      "scripts of the others",
                      arguments.out));
    files = draw(stored_drawings(folder), say);
  }
  say(fmt::format(
      "{} plot(s) are in {}",
      std::ranges::count_if(files, [](const auto& file) { return file.first.ends_with(".gp"); }),
      arguments.out));
  folder.add(std::move(files), folder.manifest());
  return 0;
}

int paper_command(Study& study, const Arguments& arguments) {
  if (study.realizations < paper::Lab::least_realizations) {
    throw InputError(fmt::format("--realizations: the intervals need at least {}",
                                 paper::Lab::least_realizations));
  }
  if (!study.methods.empty() || study.solver.method > Method::paper)
    throw InputError("--method: the paper's figures take one, fast or paper");
  paper::Lab lab(study.realizations, study.seed, study.solver.effort);
  evaluate(lab, study.solver.method);
  FigureRun run(study, arguments, lab.work());
  lab.solve(run.pool, run.watcher());
  const paper::Report report = evaluate(lab, study.solver.method);
  FileSet files = draw(report.drawings, say);
  files["claims.csv"] = paper::claims_csv(report.findings);
  files["report.html"] = paper::report_page(report, lab, files);
  run.finish({{"command", "paper"}}, study, std::move(files));
  say(fmt::format("open {}", (run.folder / "report.html").string()));
  return 0;
}

int map_command(Study& study, const Arguments& arguments) {
  if (!study.given("realizations") && solves_each_draw(study)) study.realizations = 200;
  const Scenario& scenario = study.scenario;
  MapRequest request{
      arguments.grid, {scenario.room.size[0] / 5, scenario.room.size[1] / 10}, arguments.led};
  if (const auto& region = scenario.bob.region)
    request.bob = {((*region)[0] + (*region)[1]) / 2, ((*region)[2] + (*region)[3]) / 2};
  if (!scenario.bob.points.empty()) request.bob = scenario.bob.points[0];
  if (!scenario.bob_seats.empty()) request.bob = scenario.bob_seats[0];
  FigureRun run(study, arguments, study.naming_origins([&] {
    validate_geometry(scenario, study.most_eves(), study.most_bobs());
    return map_work(study, request);
  }));
  const FloorMaps maps = compute_maps(study, request, run.pool, run.watcher());
  if (!kernels::has_design(maps.design.status[0])) {
    say(fmt::format("warning: Bob at ({}, {}) has no design ({}), so the first map is 0",
                    request.bob[0], request.bob[1], name(maps.design.status[0])));
  }
  report_the_zone(scenario, maps);
  FileSet files = draw(heat_maps(study, request, maps), say);
  add_design(maps, files);
  run.finish({{"command", "map"}, {"grid", request.grid}, {"bob", request.bob}}, study,
             std::move(files));
  say(fmt::format("the maps are in {}", arguments.out));
  return 0;
}

}  // namespace luxveil::cli
