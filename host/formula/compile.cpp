#include "host/formula/compile.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <mutex>
#include <set>

#include "host/formula/convexity.hpp"
#include "host/formula/floors.hpp"
#include "host/formula/judge_tape.hpp"
#include "host/formula/reduction_tapes.hpp"
#include "host/formula/search_tape.hpp"
#include "host/formula/smooth_form.hpp"
#include "kernels/problems/nulls.hpp"
#include "kernels/problems/streams.hpp"
#include "kernels/search/tuning.hpp"
#include "luxveil/results.hpp"

namespace luxveil::formula {
namespace {

using kernels::Program;

class Compiler {
 public:
  Compiler(const Problem& problem, const kernels::Model& model)
      : model_(model),
        has_formulas_(is_stated(problem)),
        problem_(statement_of(problem, model), model.sinr_floor),
        items_(problem_, model.rate_snr_factor) {}

  Program judging(int streams) {
    Program program;
    program.maximizes = problem_.maximizes;
    program.warnings = problem_.warnings;
    program.judge = write_judge_tape(problem_, setup_of(streams), program.code);
    program.is_uncertain = is_uncertain();
    program.has_uncertain_constraints = std::ranges::any_of(
        problem_.limits, [&](const Limit& limit) { return problem_.is_uncertain(limit.term); });
    if (is_uncertain()) add_uncertainty(items_, model_, has_formulas_, program);
    return program;
  }

  Program solving() {
    const int possible = kernels::most_streams(model_);
    if (problem_.familiar != Familiar::no) {
      Program program = judging(possible > 0 ? model_.streams : 0);
      program.free_swing = problem_.familiar == Familiar::secrecy_rate;
      return program;
    }
    const int most = noise_may_help() ? possible : 0;
    Program program = judging(most);
    for (const Formulation& formulation : problem_.formulations) {
      const kernels::Nulls nulls = nulls_of(problem_.audience, formulation.nulls);
      // Several Bobs' messages jam for each other, so the best design often has no AN. That whole
      // search comes first, and allowing AN then never does worse.
      for (const int streams : std::set{model_.bobs > 1 ? 0 : most, std::min(most, 1), most}) {
        program.searches.push_back(
            write_search_tape(problem_, formulation, setup_of(streams, nulls), program.code));
      }
    }
    program.impossible = problem_.formulations[0].rows.impossible;
    if (!is_uncertain()) program.floors = floors_of(problem_, model_.rate_snr_factor);
    program.convex = program.searches.size() == 1 && !is_uncertain() &&
                     is_known_to_be_convex(problem_, model_.bobs + most);
    return program;
  }

 private:
  /// A zone design does not plan for collusion.
  static Statement statement_of(Problem problem, const kernels::Model& model) {
    if (model.csi == Csi::unknown)
      throw InputError(
          "csi: unknown has the paper's own problem; formulas need csi = known, estimated or zone");
    const bool in_a_zone = model.csi == Csi::zone;
    if (in_a_zone) problem.eve_model = EveModel::separate;
    return {problem, model.bobs, in_a_zone ? std::max(model.eves, 1) : model.eves,
            model.static_power, doubts_of(model)};
  }

  static Doubts doubts_of(const kernels::Model& model) {
    if (!kernels::is_uncertain(model.csi)) return {};
    const ChannelErrors& errors = model.errors;
    const auto unbounded = [&](double gain, double position) -> std::string {
      if (position > 0)
        return "errors of position are Gaussian, so they have no worst case; write quantile or "
               "probability";
      if (gain == 0 || errors.model != ErrorModel::gaussian) return "";
      return "Gaussian errors have no worst case; give error_model = box or ball, or write "
             "quantile or probability";
    };
    const bool in_a_zone = model.csi == Csi::zone;
    const std::string zone_unbounded =
        model.eves_vary_in_place
            ? "a zone has no worst case here, since its Eves turn at random or people stand in "
              "their light; write quantile or probability"
            : "";
    return {errors.bob_gain + errors.bob_position > 0,
            in_a_zone || (model.eves > 0 && errors.eve_gain + errors.eve_position > 0),
            in_a_zone,
            model.eves_come_and_go,
            unbounded(errors.bob_gain, errors.bob_position),
            in_a_zone ? zone_unbounded : unbounded(errors.eve_gain, errors.eve_position)};
  }

  [[nodiscard]] bool is_uncertain() const {
    return problem_.doubts.bobs || problem_.doubts.eves || !items_.by_entry.empty();
  }

  [[nodiscard]] Setup setup_of(int streams, kernels::Nulls nulls = {}) const {
    nulls.of_noise |= kernels::nulls_of_scheme(model_).of_noise;
    return {model_.bobs + streams, nulls, model_.rate_snr_factor,
            is_uncertain() ? &items_ : nullptr};
  }

  [[nodiscard]] bool noise_may_help() const {
    const Graph graph;
    Powers powers(problem_.audience, setup_of(0));
    return SmoothForm(problem_, problem_.formulations[0], powers).noise_may_help &&
           model_.an != ArtificialNoise::none && !problem_.forbids_noise;
  }

  const kernels::Model& model_;
  bool has_formulas_;
  Presolved problem_;
  Items items_;
};

template <class Write>
std::shared_ptr<const Program> written(const Problem& problem, Write write) {
  const std::string key = problem.minimize ? "minimize" : "maximize";
  try {
    return std::make_shared<const Program>(write());
  } catch (const std::length_error&) {
    throw InputError(
        key + ": with so many Bobs and listeners, the formulas' derivatives are too large to hold");
  } catch (const std::domain_error& error) {
    throw InputError(fmt::format("{}: {}", key, error.what()));
  }
}

/// A study's schemes share one program, and so do its powers unless the static power is in it.
std::string key_of(const Problem& problem, const kernels::Model& model) {
  const Formulas formulas(problem);
  const bool has_static_power =
      formulas.mention("power") || formulas.mention("see") || formulas.mention("ee");
  const ChannelErrors& errors = model.errors;
  return fmt::format(
      "{}",
      std::tuple(problem.maximize.value_or(""), problem.minimize.value_or(""), problem.subject_to,
                 problem.let, model.leds, model.bobs, model.eves, static_cast<int>(model.an),
                 static_cast<int>(problem.eve_model), model.untrusted, static_cast<int>(model.csi),
                 has_static_power ? model.static_power : 0, model.rate_snr_factor, model.streams,
                 model.sinr_floor, errors.bob_gain > 0, errors.eve_gain > 0,
                 errors.bob_position > 0, errors.eve_position > 0, static_cast<int>(errors.model),
                 model.eves_come_and_go, model.eves_vary_in_place));
}

std::shared_ptr<const Program> shared_program(const Problem& problem, const kernels::Model& model,
                                              bool to_solve) {
  static std::mutex mutex;
  static std::map<std::pair<std::string, bool>, std::weak_ptr<const Program>> in_use;
  const std::pair key(key_of(problem, model), to_solve);
  const std::scoped_lock lock(mutex);
  if (auto shared = in_use[key].lock()) return shared;
  auto program = written(problem, [&] {
    Compiler compiler(problem, model);
    return to_solve ? compiler.solving() : compiler.judging(model.streams);
  });
  if (in_use.size() % 1024 == 0)
    std::erase_if(in_use, [](const auto& entry) { return entry.second.expired(); });
  in_use[key] = program;
  return program;
}

}  // namespace

std::shared_ptr<const Program> compile_for_solving(const Problem& problem,
                                                   const kernels::Model& model) {
  const bool is_uncertain = kernels::is_uncertain(model.csi);
  if (!is_stated(problem) && !model.untrusted && !is_uncertain) return nullptr;
  return shared_program(problem, model, true);
}

std::shared_ptr<const Program> compile_for_scoring(const Problem& problem,
                                                   const kernels::Model& model) {
  return is_stated(problem) ? shared_program(problem, model, false) : nullptr;
}

}  // namespace luxveil::formula
