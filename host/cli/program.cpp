// The command line: parses it into a study and arguments, and turns errors into exit statuses.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <cstring>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <system_error>

#include <fmt/ranges.h>
#include "host/cli/commands.hpp"
#include "host/cli/console.hpp"
#include "host/model/words.hpp"
#include "host/settings/schema.hpp"
#include "host/settings/values.hpp"
#include "host/study/folder.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::cli {
namespace {

constexpr int failed = 1;
constexpr int bad_usage = 2;

class Program {
 public:
  Program() {
    using enum Topic;
    app_.set_version_flag("--version", fmt::format("luxveil {}", version()));
    app_.require_subcommand(0, 1);
    app_.footer("Run `luxveil COMMAND --help` for a command's flags.");

    CLI::App& solve = add("solve", "One design for each realization in a file", solve_command);
    add_files(solve);
    add_settings(solve, {design, users, solver, exact, input, room, machine});
    solve.footer("--power-dbm takes a list, which gives each realization a row for each power.");

    CLI::App& score =
        add("score", "Score anyone's precoders on the channels in a file", score_command);
    add_files(score);
    score
        .add_option("DESIGNS", arguments_.designs,
                    "Precoders in amperes, named as `solve` writes them")
        ->required()
        ->expected(1);
    add_settings(score, {design, users, exact, input}, {"threads", "zone.region", "zone.outside"});

    CLI::App& compare = add(
        "compare", "A study's tables and plots for anyone's designs, beside ours", compare_command);
    add_files(compare, "A folder for the results");
    compare.add_option("DESIGNS", arguments_.designs, "Files of precoders, as for `score`")
        ->required();
    add_overwrite(compare);
    add_settings(compare, {design, users, solver, input, machine},
                 {"outage_rates", "zone.region", "zone.outside"});

    CLI::App& run = add_with_study("run", "A Monte Carlo study", run_command);
    run.add_option("--out", arguments_.out, "A folder for the results");
    CLI::Option* resume =
        run.add_flag("--resume", arguments_.resume, "Continue or extend the study in that folder");
    add_overwrite(run)->excludes(resume);
    run.add_option("--replay", arguments_.replay,
                   "Print the designs of this one realization instead")
        ->check(CLI::NonNegativeNumber.description(""));
    run.add_option("--sweep", sweeps_, "Solve at each value of any numeric setting; may repeat")
        ->type_name("KEY=LIST")
        ->allow_extra_args(false);
    add_settings(run, {design, users, solver, draws, statistics, exact, room, input, machine});
    run.footer(
        "--scheme, --csi, --an, --method, --eve-model, --power-dbm, --rho, --eves and --bobs take "
        "lists "
        "(a,b), and\n"
        "numbers also ranges first:last:step (20:40:1). Every combination is solved on the same "
        "draws.\nThe default is 2000 realizations.");

    CLI::App& plot = add("plot", "Draw a study's plots again, finished or not", plot_command);
    plot.add_option("DIR", arguments_.out, "A folder of results")->required();
    plot.add_option("--y", arguments_.look.quantity, "Only this quantity")
        ->check(CLI::IsMember({"see", "ee", "secrecy_rate", "outage", "objective"}));
    plot.add_option("--width", arguments_.width, "As printed, such as 3.5in or 88mm");
    plot.add_option("--font", arguments_.look.font, "Such as Times");
    plot.add_flag("--no-title{false}", arguments_.look.has_title, "For a figure with a caption");
    plot.add_flag("--latex", arguments_.latex, "Also write summary.tex");

    CLI::App& channels = add_with_study("channels", "Write the realizations that `run` would draw",
                                        channels_command);
    channels.add_option("--out", arguments_.out, "A .csv, .npy or .mat file")->required();
    channels.add_option("--positions", arguments_.positions,
                        "Also write where everyone stood to this file");
    add_settings(channels, {draws, users, room, input, machine, design});

    CLI::App& verify = add_with_study(
        "verify", "Check a batched back end against the reference path", verify_command);
    verify.add_option("--channels", arguments_.channels,
                      "Take the first realizations of this file instead of drawing");
    verify
        .add_option("--tolerance", arguments_.tolerance,
                    "Largest mean shortfall, as a share (0.005)")
        ->check(CLI::Range(0.0, 1.0).description(""));
    add_settings(verify, {design, users, solver, draws, room, input, machine});
    verify.footer(
        "By default: every scheme, with unknown and known CSI, at 0, 26 and 55 dBm, on "
        "100\nrealizations with 3 Eves.");

    add("devices", "Back ends, GPUs and vector width", devices_command);

    add("benchmark", "Check and time each back end here, in a report to send us",
        benchmark_command);

    CLI::App& paper = add("paper", "Every figure of the paper, and a report", paper_command);
    add_folder(paper);
    add_settings(paper, {solver, machine}, {"realizations", "seed"});

    CLI::App& map = add_with_study("map", "Secrecy over the floor plan", map_command);
    add_folder(map);
    map.add_option("--grid", arguments_.grid, "Cells along each side (40)")
        ->check(CLI::Range(2, 400).description(""));
    map.add_option("--led", arguments_.led, "Map the power and SNR of this one LED (all)")
        ->check(CLI::Range(1, max_leds).description(""));
    add_settings(map, {design, users, solver, draws, room, machine}, {"outage_rates"});
    map.footer(
        "--bob-points x,y places the Bob whose design the first map shows. Each cell averages 2000 "
        "draws\nof the Eves (200 if each needs its own design), and outage is at the first target "
        "rate.");
  }

  int run(int argc, const char* const* argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ArgumentMismatch& error) {
      // The value of an unknown flag is taken for one file too many.
      const std::vector<std::string> unknown = app_.remaining(true);
      static_cast<void>(unknown.empty() ? app_.exit(error) : app_.exit(CLI::ExtrasError(unknown)));
      return bad_usage;
    } catch (const CLI::ParseError& error) {
      return app_.exit(error) == 0 ? 0 : bad_usage;
    }
    if (app_.get_subcommands().empty()) {
      say(app_.help());
      return bad_usage;
    }
    Study study;
    if (!study_file_.empty()) apply_study_file(study, study_file_);
    for (const Flag& flag : flags_) {
      if (flag.option->count() > 0)
        apply_setting(study, flag.setting.key, value_of(flag), "--" + flag.setting.flag);
    }
    for (const auto& [key, value] : values::assignments_in(assignments_, "--set", "KEY=VALUE"))
      apply_setting(study, key, values::as_in_a_file(value),
                    "--set " + find_setting(key, "--set").key);
    apply_setting(study, "sweep", sweeps_, "--sweep");
    if (!study.sweeps.empty() && app_.got_subcommand("channels")) {
      say("note: a sweep is for `run`; these are the channels of its first point");
    }
    complete(study, say, !arguments_.channels.empty());
    check_outputs(study);
    // `verify` and `paper` choose combinations of their own.
    if (!app_.got_subcommand("verify") && !app_.got_subcommand("paper"))
      warn_of_idle_settings(study, !arguments_.channels.empty(), say);
    return commands_.at(app_.get_subcommands().front())(study, arguments_);
  }

 private:
  using Command = int (*)(Study&, const Arguments&);

  struct Flag {
    SettingInfo setting;
    CLI::Option* option;
  };

  void check_outputs(const Study& study) {
    std::vector<std::string> inputs = study.input_files();
    inputs.push_back(arguments_.channels);
    inputs.insert(inputs.end(), arguments_.designs.begin(), arguments_.designs.end());
    const bool writes_a_file = app_.got_subcommand("solve") || app_.got_subcommand("score") ||
                               app_.got_subcommand("channels");
    for (std::string* output : {&arguments_.out, &arguments_.positions}) {
      if (*output == "-" && !writes_a_file)
        throw InputError("--out: this command fills a folder, so it cannot write to -");
      if (*output == "-") *output = "/dev/stdout";
      require_no_input(*output, inputs);
    }
  }

  /// A flag that is given twice has its lists joined. Two different single values are refused.
  static nlohmann::json value_of(const Flag& flag) {
    const std::vector<std::string>& given = flag.option->results();
    if (flag.setting.is_switch) return flag.option->as<bool>();
    if (flag.setting.is_list || flag.setting.key == "input.variable" ||
        flag.setting.key == "input.columns")
      return given;
    if (std::ranges::count(given, given[0]) == std::ssize(given)) return given[0];
    throw InputError(
        fmt::format("--{}: it is given more than once ({}), and takes one value{}",
                    flag.setting.flag, fmt::join(given, ", "),
                    flag.setting.is_number ? "; `run --sweep KEY=LIST` takes several" : ""));
  }

  void add_files(CLI::App& command, const char* out = "A .csv, .npy or .mat file") {
    command
        .add_option("CHANNELS", arguments_.channels, "Text, .npy, .npz, .mat or .xlsx; Bob first")
        ->required();
    command.add_option("--out", arguments_.out, out)->required();
    command.add_option("--study", study_file_, "A study file, for the hardware and the zone");
  }

  CLI::App& add(const char* name, const char* help, Command command) {
    CLI::App* added = app_.add_subcommand(name, help);
    commands_[added] = command;
    return *added;
  }

  CLI::App& add_with_study(const char* name, const char* help, Command command) {
    CLI::App& added = add(name, help, command);
    added.add_option("STUDY", study_file_, "A TOML study file, which flags override");
    return added;
  }

  CLI::Option* add_overwrite(CLI::App& command) {
    return command.add_flag("--overwrite", arguments_.overwrite,
                            "Replace the results in that folder");
  }

  void add_folder(CLI::App& command) {
    command.add_option("--out", arguments_.out, "A folder for the results")->required();
    add_overwrite(command);
  }

  void add_settings(CLI::App& command, const std::set<Topic>& topics,
                    const std::set<std::string>& keys = {}) {
    static constexpr std::array groups{"Design", "Design",         "Machine", "Draws", "Statistics",
                                       "Room",   "Files of gains", "Design",  "Design"};
    for (const SettingInfo& setting : all_settings()) {
      if (setting.flag.empty() || !(topics.contains(setting.topic) || keys.contains(setting.key)))
        continue;
      const std::string name = "--" + setting.flag;
      CLI::Option* option = setting.is_switch
                                ? command.add_flag(name)
                                : command.add_option(name)->type_name("VALUE")->multi_option_policy(
                                      CLI::MultiOptionPolicy::TakeAll);
      flags_.push_back({setting, option->description(setting.help)
                                     ->group(groups.at(static_cast<std::size_t>(setting.topic)))});
    }
    if (!topics.contains(Topic::design)) return;
    command.add_option("--set", assignments_, "Any key of a study file; may repeat")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
  }

  CLI::App app_{"Signal and noise precoders for secret visible light links.", "luxveil"};
  std::map<const CLI::App*, Command> commands_;
  std::vector<Flag> flags_;
  std::string study_file_;
  std::vector<std::string> sweeps_;
  std::vector<std::string> assignments_;
  Arguments arguments_;
};

}  // namespace

int run_program(int argc, const char* const* argv) {
  // A file-size limit should be an error with a message, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    // The MATLAB package passes its arguments in a file, since they may be longer than a command.
    std::string stored;
    std::vector<const char*> words(argv, argv + argc);
    if (argc == 2 && argv[1][0] == '@') {
      stored = read_file(argv[1] + 1, std::size_t{1} << 28U);
      words.pop_back();
      for (std::size_t at = 0; at < stored.size(); at += std::strlen(words.back()) + 1)
        words.push_back(&stored[at]);
    }
    const int status = Program().run(static_cast<int>(words.size()), words.data());
    if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return status;
    throw std::system_error(errno, std::generic_category(), "standard output: cannot write it");
  } catch (const luxveil::InputError& error) {
    say(std::string("luxveil: ") + error.what());
    return bad_usage;
  } catch (const std::bad_alloc&) {
    say("luxveil: out of memory");
    return failed;
  } catch (const std::exception& error) {
    say(std::string("luxveil: ") + error.what());
    return failed;
  }
}

}  // namespace luxveil::cli
