// The compiled half of the Python package. Settings cross as JSON text.
#include <fmt/format.h>
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>

#include <algorithm>

#include "host/model/feasibility.hpp"
#include "host/model/information.hpp"
#include "host/model/model.hpp"
#include "host/model/site.hpp"
#include "host/model/validate.hpp"
#include "host/runtime/stopwatch.hpp"
#include "host/settings/schema.hpp"
#include "host/study/runner.hpp"
#include "host/study/tables.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil {
namespace {

namespace nb = nanobind;
using Array = nb::ndarray<const double, nb::ndim<3>, nb::c_contig, nb::device::cpu>;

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

void warn(const std::string& message) {
  const nb::gil_scoped_acquire gil;
  if (PyErr_WarnEx(PyExc_UserWarning, message.c_str(), 3) != 0) throw nb::python_error();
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

Study make_study(const std::string& file, const std::string& settings) {
  Study study;
  if (!file.empty()) apply_study_file(study, file);
  const nlohmann::json given = nlohmann::json::parse(settings);
  for (const auto& [key, value] : given.items()) apply_setting(study, key, value, "");
  complete(study, warn);
  return study;
}

ChannelView checked_view(const Array& channels) {
  const auto extent = [&](int axis) {
    return static_cast<int>(std::min<std::size_t>(channels.shape(axis), INT_MAX));
  };
  validate_sizes(extent(2), extent(1) - 1);
  return {{channels.data(), channels.size()}, extent(2), extent(1) - 1};
}

void require_valid_gains(const ChannelView& view) {
  const auto bad =
      std::ranges::find_if(view.gains, [](double gain) { return !(gain >= 0 && gain < INFINITY); });
  if (bad == view.gains.end()) return;
  const auto at = static_cast<std::size_t>(bad - view.gains.begin());
  throw InputError(fmt::format(
      "channels[{}, {}, {}]: the gain {} is {}", at / view.stride(), at % view.stride() / view.leds,
      at % view.leds, *bad, *bad < 0 ? "negative; gains must be linear" : "not a finite number"));
}

nb::object draw(const std::string& file, const std::string& settings) {
  const Study study = make_study(file, settings);
  const int eves = study.most_eves();
  Channels channels = without_gil([&] {
    Crew crew(choose_engine(study.solver, 0));
    return draw_batch(crew, make_site(study.scenario, eves, crew.backend()),
                      {study.seed, study.first_realization, study.realizations, eves},
                      interrupt_watcher());
  });
  return to_numpy<double>(std::move(channels.gains),
                          {study.realizations, static_cast<std::size_t>(1 + eves),
                           static_cast<std::size_t>(channels.leds)});
}

nb::tuple solve_channels(const Array& channels, const std::string& file,
                         const std::string& settings) {
  const Study study = make_study(file, settings);
  const ChannelView view = checked_view(channels);
  const std::size_t count = view.count();
  Designs designs = without_gil([&] {
    Designs found = BatchSolver(study.scenario, study.single().problem, study.solver, view.leds,
                                view.eves, static_cast<double>(count), warn)
                        .solve(view, interrupt_watcher());
    if (std::ranges::count(found.status, Status::numerical_error) > 0) require_valid_gains(view);
    return found;
  });
  const auto columns = static_cast<std::size_t>(designs.precoders.streams) + 1;
  return nb::make_tuple(
      to_numpy<std::uint8_t>(std::move(designs.status), {count}),
      to_numpy<double>(std::move(designs.scores), {count, score_fields}),
      to_numpy<double>(std::move(designs.precoders.amperes), {count, columns, channels.shape(2)}));
}

/// Each row holds the score, the violation, and the two exact rates.
nb::object score_designs(const Array& channels, const Array& precoders, const std::string& file,
                         const std::string& settings) {
  struct Row {
    Score score;
    double violation;
    ExactRates exact;
  };
  const Study study = make_study(file, settings);
  const ChannelView view = checked_view(channels);
  if (precoders.shape(0) != view.count() || precoders.shape(1) == 0 ||
      precoders.shape(2) != channels.shape(2)) {
    throw InputError("the precoders' shape does not match the channels'");
  }
  kernels::Model model = make_model(study.scenario, study.single().problem, view.leds, view.eves);
  model.streams = static_cast<int>(precoders.shape(1)) - 1;
  std::vector<Row> rows(view.count());
  without_gil([&] {
    require_valid_gains(view);
    const auto score_row = [&](std::size_t i) {
      const double* design = precoders.data() + i * precoders.shape(1) * precoders.shape(2);
      rows[i] = {
          score_any_design(model, view.at(i), design), largest_violation(model, view.at(i), design),
          study.exact_rates ? exact_rates_of(model, view.at(i), design) : ExactRates{NAN, NAN}};
    };
    const int threads = study.solver.threads > 0 ? study.solver.threads : share_cores({});
    for_each_row(rows.size(), threads, score_row, interrupt_watcher());
  });
  return to_numpy<double>(std::move(rows), {view.count(), sizeof(Row) / sizeof(double)});
}

std::map<std::string, std::string> run(const std::string& file, const std::string& settings,
                                       const std::string& out, bool resume, bool overwrite) {
  const Study study = make_study(file, settings);
  return without_gil([&] {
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
    const Outcome outcome = run_study(study, agenda, {out, resume, overwrite}, alone,
                                      {.notify = warn, .carry_on = carry_on});
    if (interrupt) std::rethrow_exception(interrupt);
    return result_tables(study, agenda, outcome.totals);
  });
}

}  // namespace
}  // namespace luxveil

// NOLINTNEXTLINE(performance-unnecessary-value-param): nanobind declares the parameter
NB_MODULE(_core, module) {
  using namespace luxveil;
  const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  module.def("version", &version);
  module.def("status_name", [](int code) { return name(static_cast<Status>(code)); });
  module.def("draw", &draw);
  module.def("solve", &solve_channels);
  module.def("score", &score_designs);
  module.def("run", &run);
}
