// The compiled half of the Python package. Settings cross as JSON text.
#include <fmt/format.h>
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>

#include <algorithm>
#include <regex>
#include <sstream>

#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>
#include "host/cli/commands.hpp"
#include "host/formats/array_table.hpp"
#include "host/intake/gains.hpp"
#include "host/model/information.hpp"
#include "host/model/model.hpp"
#include "host/model/site.hpp"
#include "host/model/validate.hpp"
#include "host/report/sweep.hpp"
#include "host/runtime/stopwatch.hpp"
#include "host/runtime/support.hpp"
#include "host/settings/columns.hpp"
#include "host/settings/derived.hpp"
#include "host/settings/schema.hpp"
#include "host/study/runner.hpp"
#include "host/study/scoring.hpp"
#include "host/study/tables.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil {
namespace {

namespace nb = nanobind;
using Array = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;

constexpr std::size_t score_fields = sizeof(Score) / sizeof(double);

/// NumPy takes over the vector's memory without a copy.
template <class Scalar, class Item>
nb::object to_numpy(std::vector<Item> items, std::initializer_list<std::size_t> shape) {
  items.reserve(1);
  auto held = std::make_unique<std::vector<Item>>(std::move(items));
  void* data = held->data();
  const nb::capsule owner(held.release(), [](void* vector) noexcept {
    delete static_cast<std::vector<Item>*>(vector);
  });
  return nb::ndarray<nb::numpy, Scalar>(data, shape, owner).cast();
}

/// Advice in Python's terms: `--gain-unit db` becomes `gain_unit="db"`.
std::string in_keywords(std::string message) {
  static const std::regex worded(
      R"(--(axes|gain-unit|decimal|an) ((?:[a-z]+,)+[a-z]+|db|comma|point|none)\b)");
  static const std::regex switched(R"(--(overwrite|resume|transpose)\b)");
  message =
      std::regex_replace(std::regex_replace(message, worded, R"(--$1="$2")"), switched, "$1=True");
  for (std::size_t at = 0; (at = message.find("--", at)) != std::string::npos;) {
    const std::size_t end =
        std::min(message.find_first_not_of("abcdefghijklmnopqrstuvwxyz-", at), message.size());
    const bool is_flag = end > at + 2 && (at == 0 || message[at - 1] == ' ' ||
                                          message[at - 1] == '(' || message[at - 1] == '`');
    for (std::size_t i = at + 2; is_flag && i < end; ++i)
      message[i] = message[i] == '-' ? '_' : message[i];
    if (is_flag) message.erase(at, 2);
    at += 2;
  }
  return message;
}

/// Notes on a reading that is beyond doubt are for the command line alone.
void warn(const std::string& message) {
  if (message.starts_with("note: ") && (message.find(": read ") != std::string::npos ||
                                        message.find(": a flux of ") != std::string::npos))
    return;
  const nb::gil_scoped_acquire gil;
  if (PyErr_WarnEx(PyExc_UserWarning, in_keywords(message).c_str(), 2) != 0)
    throw nb::python_error();
}

void raise_if_interrupted() {
  const nb::gil_scoped_acquire gil;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

/// Taking the GIL can mean waiting for another thread, so it is taken seldom.
Watcher interrupt_watcher() {
  return [watch = Stopwatch()](double /*done*/) mutable {
    if (watch.seconds() < 0.1) return;
    raise_if_interrupted();
    watch = {};
  };
}

template <class Work>
auto without_gil(Work work) {
  const nb::gil_scoped_release released;
  return work();
}

StoredArray stored(const Array& array) {
  return {{array.shape_ptr(), array.shape_ptr() + array.ndim()},
          false,
          [data = array.data()](std::size_t first, std::span<double> values) {
            std::copy_n(data + first, values.size(), values.begin());
          }};
}

std::unique_ptr<Table> table_in(const std::string& text, const ReadOptions& options) {
  return open_text(std::make_unique<std::istringstream>(text), options);
}

/// What every call is given.
struct Request {
  std::string file;
  std::string settings;
  std::optional<Array> gain_table;
  std::string gain_text;  // A table with named columns, in its place

  [[nodiscard]] Study as_given() const {
    Study study;
    if (!file.empty()) apply_study_file(study, file);
    const nlohmann::json given = nlohmann::json::parse(settings);
    for (const auto& [key, value] : given.items()) apply_setting(study, key, value, "");
    return study;
  }

  [[nodiscard]] Study study(bool has_channels = false,
                            std::map<std::string, Designer> designers = {}) const {
    Study study = as_given();
    study.designers = std::move(designers);
    if (gain_table || !gain_text.empty()) {
      apply_setting(study, "gain_table", "gain_table", "");
      study.open_gain_table = [this](const ReadOptions& options) {
        return gain_table ? make_array_table({stored(*gain_table)}, options)
                          : table_in(gain_text, options);
      };
    }
    complete(study, warn, has_channels);
    warn_of_idle_settings(study, has_channels, warn);
    return study;
  }
};

/// From a file, or from text or arrays that are read as a file's would be.
nb::tuple read_channels(const std::string& path, const std::string& text,
                        const std::vector<Array>& arrays, const Request& request) {
  const Study study = request.study(true);
  const auto open = [&](const ReadOptions& options) {
    if (!text.empty()) return table_in(text, options);
    std::vector<StoredArray> parts;
    std::ranges::transform(arrays, std::back_inserter(parts), stored);
    return path.empty() ? make_array_table(std::move(parts), options) : open_table(path, options);
  };
  Channels channels = GainReader(path.empty() ? "channels" : path, open, GainFile::channels,
                                 study.channel_file_options(), warn)
                          .read(SIZE_MAX);
  const std::size_t count = channels.realizations();
  return nb::make_tuple(
      to_numpy<double>(std::move(channels.gains),
                       {count, static_cast<std::size_t>(channels.bobs + channels.eves),
                        static_cast<std::size_t>(channels.leds)}),
      channels.bobs);
}

ChannelView checked_view(const Array& channels, int bobs) {
  const auto extent = [&](int axis) {
    return static_cast<int>(std::min<std::size_t>(channels.shape(axis), INT_MAX));
  };
  validate_sizes(extent(2), extent(1) - bobs, bobs);
  return {{channels.data(), channels.size()}, extent(2), extent(1) - bobs, bobs};
}

void check_gains(const ChannelView& view) {
  const auto odd = [&](double most) {
    return std::ranges::find_if(view.gains,
                                [=](double gain) { return !(gain >= 0 && gain <= most); });
  };
  const auto place = [&](auto gain) {
    const auto at = static_cast<std::size_t>(gain - view.gains.begin());
    return fmt::format("channels[{}, {}, {}]", at / view.stride(), at % view.stride() / view.leds,
                       at % view.leds);
  };
  const auto large = odd(largest_ordinary_gain);
  if (large == view.gains.end()) return;
  if (const auto bad = odd(std::numeric_limits<double>::max()); bad != view.gains.end()) {
    throw InputError(
        fmt::format("{}: the gain {} is {}", place(bad), *bad,
                    *bad < 0 ? "negative; for dB, pass gain_unit" : "not a finite number"));
  }
  warn(fmt::format("warning: {}: {}", place(large), odd_gain_words(*large)));
}

nb::tuple draw_study(const Request& request, bool with_positions) {
  const Study study = request.study();
  if (with_positions && !study.gain_table.empty())
    throw InputError("positions: a gain table has no coordinates");
  const DrawRange range = draws_of(study, 0, study.realizations);
  std::vector<double> positions;

  Channels channels = without_gil([&] {
    ThreadPool pool(choose_engine(study.solver, 0), warn);
    const auto site = make_site(study.scenario, range.eves, pool, range.bobs);
    if (with_positions) positions = positions_in(*site, range);
    return draw_batch(pool, site, range, interrupt_watcher());
  });

  const std::size_t people = positions.size() / (2 * range.count);
  return nb::make_tuple(
      to_numpy<double>(std::move(channels.gains),
                       {range.count, static_cast<std::size_t>(range.bobs + range.eves),
                        static_cast<std::size_t>(channels.leds)}),
      to_numpy<double>(std::move(positions), {range.count, people, 2}));
}

/// A tuple for each power. `bobs` is 0 unless the channels were read and said.
nb::list solve_channels(const Array& channels, int bobs, const Request& request) {
  const Study study = request.study(true);
  const ChannelView view = checked_view(channels, bobs > 0 ? bobs : study.most_bobs());
  const std::size_t count = view.count();
  std::vector<Designs> found = without_gil([&] {
    if (bobs == 0) check_gains(view);
    const std::vector<Problem> problems = problems_by_power(study);
    BatchSolver solver(study.scenario, problems, study.solver, view,
                       static_cast<double>(count * problems.size()), warn);
    note_assumed_room(study, warn);
    std::vector<Designs> designs = solver.solve(view, interrupt_watcher());
    solver.conclude();
    return designs;
  });
  nb::list results;
  for (Designs& designs : found) {
    const auto signals = static_cast<std::size_t>(view.bobs);
    results.append(nb::make_tuple(
        to_numpy<std::uint8_t>(std::move(designs.status), {count}),
        to_numpy<double>(std::move(designs.scores), {count, score_fields}),
        to_numpy<double>(std::move(designs.precoders.amperes),
                         {count, signals + designs.precoders.streams, channels.shape(2)}),
        to_numpy<double>(std::move(designs.bob_rates), {count, signals > 1 ? signals : 0, 2}),
        to_numpy<double>(std::move(designs.objectives), {study.has_formulas() ? count : 0})));
  }
  return results;
}

/// Each row holds the score, the violation, the two exact rates and the objective. Each Bob's rates
/// come apart.
nb::tuple score_designs(const Array& channels, const Array& precoders, int signals, bool checked,
                        const Request& request) {
  const Study study = request.study(true);
  const ChannelView view = checked_view(channels, signals);
  if (study.given("bobs") && study.most_bobs() != signals)
    throw InputError(
        fmt::format("v: it holds {} signal(s), but bobs is {}", signals, study.most_bobs()));
  const int streams = static_cast<int>(precoders.shape(1)) - signals;
  const std::size_t size = precoders.shape(1) * view.leds;
  if (streams < 0 || precoders.size() != view.count() * size)
    throw InputError("the precoders' shape does not match the channels'");
  const Judge judge(study.scenario, study.single().problem, view, streams);
  if (study.exact_rates) require_support(study.single().problem, judge.model(), true);
  note_unscored_errors(study, warn);
  std::vector<Judged> rows(view.count());
  std::vector<BobRates> each(view.count() * signals);
  without_gil([&] {
    if (!checked) check_gains(view);
    constexpr std::size_t block = 32;
    const auto score_block = [&](std::size_t index) {
      const std::size_t first = index * block;
      ChannelView part = view;
      part.gains = view.gains.subspan(first * view.stride(),
                                      std::min(block, rows.size() - first) * view.stride());
      judge_designs(judge, part, precoders.data() + first * size, study.exact_rates, &rows[first],
                    &each[first * signals]);
    };
    for_each_row((rows.size() + block - 1) / block,
                 study.solver.threads > 0 ? study.solver.threads : share_cores({}), score_block,
                 interrupt_watcher());
  });
  return nb::make_tuple(
      to_numpy<double>(std::move(rows), {view.count(), sizeof(Judged) / sizeof(double)}),
      to_numpy<double>(std::move(each), {view.count(), static_cast<std::size_t>(signals), 2}));
}

/// `function` outlives the result, which any thread may call. It returns realizations × columns ×
/// LEDs, and how many of the columns are signals. What it raises is kept, since a study passes on
/// only the words of an error.
Designer designer_of(nb::handle function, std::exception_ptr& raised) {
  return [function, &raised](const ChannelView& view, double power_dbm) {
    const nb::gil_scoped_acquire gil;
    const nb::object channels =
        to_numpy<double>(std::vector(view.gains.begin(), view.gains.end()),
                         {view.count(), static_cast<std::size_t>(view.bobs + view.eves),
                          static_cast<std::size_t>(view.leds)});
    nb::object result;
    try {
      result = function(channels, power_dbm);
    } catch (const nb::python_error&) {
      raised = std::current_exception();
      throw;
    }
    const auto precoders = nb::cast<Array>(result[0]);
    const int signals = nb::cast<int>(result[1]);
    return Precoders{view.leds,
                     static_cast<int>(precoders.shape(1)) - signals,
                     {precoders.data(), precoders.data() + precoders.size()},
                     signals};
  };
}

std::map<std::string, std::string> run(const Request& request, const std::string& out, bool resume,
                                       bool overwrite, const nb::dict& functions) {
  std::exception_ptr raised;
  std::map<std::string, Designer> designers;
  for (const auto& [label, function] : functions)
    designers[nb::cast<std::string>(label)] = designer_of(function, raised);
  const Study study = request.study(false, std::move(designers));
  const auto work = [&] {
    Agenda agenda(study);
    Team alone;
    // An interrupt first lets the study save itself.
    std::exception_ptr interrupt;
    const auto carry_on = [&](std::uint64_t /*done*/) {
      try {
        raise_if_interrupted();
      } catch (const nb::python_error&) {
        interrupt = std::current_exception();
      }
      return !interrupt;
    };
    const Outcome outcome = run_study(
        study, agenda, {out, resume, overwrite, illustrator(study, overwrite ? "" : out, warn)},
        alone, {.notify = warn, .carry_on = carry_on, .must_stop = [&] { return !carry_on(0); }});
    if (interrupt) std::rethrow_exception(interrupt);
    return result_tables(study, agenda, outcome.totals);
  };
  try {
    return without_gil(work);
  } catch (const std::exception&) {
    std::rethrow_exception(raised ? raised : std::current_exception());
  }
}

int run_command_line(const std::vector<nb::bytes>& arguments) {
  std::vector<const char*> words;
  words.reserve(arguments.size());
  for (const nb::bytes& argument : arguments) words.push_back(argument.c_str());
  return cli::run_program(static_cast<int>(words.size()), words.data());
}

}  // namespace
}  // namespace luxveil

// NOLINTNEXTLINE(performance-unnecessary-value-param): nanobind declares the parameter
NB_MODULE(_core, module) {
  using namespace luxveil;
  const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  nb::register_exception_translator(
      [](const std::exception_ptr& thrown, void* type) {
        try {
          std::rethrow_exception(thrown);
        } catch (const InputError& error) {
          PyErr_SetString(static_cast<PyObject*>(type), in_keywords(error.what()).c_str());
        }
      },
      input_error.ptr());
  module.def("version", &version);
  module.def("status_names", [] {
    std::vector<std::string_view> names(kernels::CountLayout::statuses);
    for (std::size_t code = 0; code < names.size(); ++code)
      names[code] = name(static_cast<Status>(code));
    return names;
  });
  nb::class_<Request>(module, "Request")
      .def(nb::init<std::string, std::string, std::optional<Array>, std::string>(), nb::arg(),
           nb::arg(), nb::arg().none(), nb::arg());
  module.def("read", &read_channels);
  module.def("powers", [](const Request& request) { return request.as_given().powers_dbm; });
  module.def("column_kind", [](const std::string& column) {
    constexpr std::array kinds{"word", "count", "number"};
    return kinds.at(static_cast<std::size_t>(kind_of_column(column).value_or(ColumnKind::number)));
  });
  module.def("method_label", &method_label);
  module.def("in_keywords", &in_keywords);
  module.def("draw", &draw_study);
  module.def("solve", &solve_channels);
  module.def("score", &score_designs);
  module.def("run", &run);
  module.def("command_line", &run_command_line);
}
