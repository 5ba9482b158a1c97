#include "host/formula/compile.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <mutex>
#include <set>

#include "host/formula/convexity.hpp"
#include "host/formula/judge_tape.hpp"
#include "host/formula/search_tape.hpp"
#include "host/formula/smooth_form.hpp"
#include "kernels/problems/nulls.hpp"
#include "kernels/problems/streams.hpp"
#include "kernels/search/tuning.hpp"
#include "luxveil/results.hpp"

namespace luxveil::formula {
namespace {

using kernels::Program;

Setup setup_of(const kernels::Model& model, int streams, kernels::Nulls nulls = {}) {
  nulls.of_noise |= kernels::nulls_of_scheme(model).of_noise;
  return {model.bobs + streams, nulls, model.rate_snr_factor};
}

Program judging(const Presolved& problem, const kernels::Model& model, int streams) {
  Program program;
  program.maximizes = problem.maximizes;
  program.warnings = problem.warnings;
  program.judge = write_judge_tape(problem, setup_of(model, streams), program.code);
  return program;
}

bool noise_may_help(const Presolved& problem, const kernels::Model& model) {
  const Graph graph;
  Powers powers(problem.audience, setup_of(model, 0));
  return SmoothForm(problem, problem.formulations[0], powers).noise_may_help &&
         model.an != ArtificialNoise::none && !problem.forbids_noise;
}

Program solving(Presolved& problem, const kernels::Model& model) {
  const int possible = kernels::most_streams(model);
  if (problem.familiar != Familiar::no) {
    Program program = judging(problem, model, possible > 0 ? model.streams : 0);
    program.free_swing = problem.familiar == Familiar::secrecy_rate;
    return program;
  }
  const int most = noise_may_help(problem, model) ? possible : 0;
  Program program = judging(problem, model, most);
  for (const Formulation& formulation : problem.formulations) {
    const kernels::Nulls nulls = nulls_of(problem.audience, formulation.nulls);
    // Several Bobs' messages jam for each other, so the best design often has no AN. That whole
    // search comes first, and allowing AN then never does worse.
    for (const int streams : std::set{model.bobs > 1 ? 0 : most, std::min(most, 1), most}) {
      program.searches.push_back(
          write_search_tape(problem, formulation, setup_of(model, streams, nulls), program.code));
    }
  }
  program.impossible = problem.formulations[0].rows.impossible;
  program.convex =
      program.searches.size() == 1 && is_known_to_be_convex(problem, model.bobs + most);
  return program;
}

Presolved checked_statement(const Problem& problem, const kernels::Model& model) {
  Presolved presolved({problem, model.bobs, model.eves, model.static_power});
  if (problem.csi == Csi::known ||
      (presolved.is_familiar_in_the_mean && problem.csi != Csi::unknown))
    return presolved;
  if (problem.csi == Csi::unknown)
    throw InputError("csi: unknown has the paper's own problem; formulas need csi = known");
  throw InputError(
      fmt::format("csi: {} takes only the objectives '{}' and 'secrecy_rate', without constraints; "
                  "other formulas need csi = known",
                  problem.csi == Csi::zone ? "zone" : "estimated", paper_objective));
}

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

}  // namespace

std::shared_ptr<const Program> compile_for_solving(const Problem& problem,
                                                   const kernels::Model& model) {
  if (!is_stated(problem) && !model.untrusted) return nullptr;
  // A study's schemes share one program, and so do its powers unless the static power is in it.
  const Formulas formulas(problem);
  const bool has_static_power =
      formulas.mention("power") || formulas.mention("see") || formulas.mention("ee");
  static std::mutex mutex;
  static std::map<std::string, std::weak_ptr<const Program>> in_use;
  const std::string key = fmt::format(
      "{}", std::tuple(
                problem.maximize.value_or(""), problem.minimize.value_or(""), problem.subject_to,
                problem.let, model.leds, model.bobs, model.eves, static_cast<int>(model.an),
                static_cast<int>(problem.eve_model), model.untrusted, static_cast<int>(problem.csi),
                has_static_power ? model.static_power : 0, model.rate_snr_factor, model.streams));
  const std::scoped_lock lock(mutex);
  if (auto shared = in_use[key].lock()) return shared;
  auto program = written(problem, [&] {
    Presolved presolved = checked_statement(problem, model);
    return solving(presolved, model);
  });
  if (in_use.size() % 1024 == 0)
    std::erase_if(in_use, [](const auto& entry) { return entry.second.expired(); });
  in_use[key] = program;
  return program;
}

std::shared_ptr<const Program> compile_for_scoring(const Problem& problem,
                                                   const kernels::Model& model) {
  if (!is_stated(problem)) return nullptr;
  return written(problem,
                 [&] { return judging(checked_statement(problem, model), model, model.streams); });
}

}  // namespace luxveil::formula
