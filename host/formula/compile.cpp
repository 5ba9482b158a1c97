#include "host/formula/compile.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <mutex>

#include "host/formula/search_tape.hpp"
#include "host/formula/smooth_form.hpp"
#include "host/formula/tape_writer.hpp"
#include "kernels/problems/streams.hpp"
#include "luxveil/results.hpp"

namespace luxveil::formula {
namespace {

using kernels::Program;

Setup setup_of(const kernels::Model& model, int streams) {
  return {model.bobs + streams, model.an == ArtificialNoise::zf, model.rate_snr_factor};
}

/// A miss is a share of the right-hand side, unless that is 0.
Program judging(const Statement& statement, Setup setup) {
  const Graph graph;
  setup.zero_forcing = false;
  Powers powers(statement.audience, setup);
  ExactForm exact(statement.terms, powers);
  Number violation;
  for (const Constraint& constraint : statement.constraints) {
    const Number bound = exact.of(constraint.bound);
    violation = larger(
        violation, exact.of(constraint.excess) / (bound.is_zero() ? 1 : magnitude(bound) + 1e-300));
  }
  Program program;
  program.maximizes = statement.maximizes;
  const WrittenTape tape = write_tape({{{{kernels::Ports::objective, exact.of(statement.objective)},
                                         {kernels::Ports::violation, violation}}}},
                                      powers.ports.step(0), Precision::twice, program.code);
  program.judge = {setup.columns,
                   {tape.constants.begin, tape.passes[0].end},
                   tape.registers,
                   statement.terms.has_a_pole()};
  return program;
}

bool noise_may_help(const Statement& statement, const kernels::Model& model) {
  const Graph graph;
  Powers powers(statement.audience, setup_of(model, 0));
  return SmoothForm(statement, powers, 0).noise_may_help && model.an != ArtificialNoise::none;
}

Program solving(const Statement& statement, const kernels::Model& model) {
  const bool familiar = statement.familiar != Familiar::no;
  const int most = familiar || noise_may_help(statement, model) ? kernels::most_streams(model) : 0;
  Program program =
      judging(statement, setup_of(model, familiar && most > 0 ? model.streams : most));
  program.free_swing = statement.familiar == Familiar::secrecy_rate;
  if (familiar) return program;
  program.searches.push_back(
      write_search_tape(statement, setup_of(model, std::min(most, 1)), program.code));
  if (most > 1)
    program.searches.push_back(write_search_tape(statement, setup_of(model, most), program.code));
  return program;
}

Statement checked_statement(const Problem& problem, const kernels::Model& model) {
  Statement statement(problem, model.bobs, model.eves);
  if (problem.csi == Csi::known ||
      (statement.familiar != Familiar::no && problem.csi != Csi::unknown))
    return statement;
  if (problem.csi == Csi::unknown)
    throw InputError("csi: unknown has the paper's own problem; formulas need csi = known");
  throw InputError(
      fmt::format("csi: {} takes only the objectives '{}' and 'secrecy_rate', without constraints; "
                  "other formulas need csi = known",
                  problem.csi == Csi::zone ? "zone" : "estimated", paper_objective));
}

template <class Write>
std::shared_ptr<const Program> written(const Statement& statement, Write write) {
  try {
    return std::make_shared<const Program>(write());
  } catch (const std::length_error&) {
    throw InputError(
        statement.key +
        ": with so many Bobs and listeners, the formulas' derivatives are too large to hold");
  } catch (const std::domain_error& error) {
    throw InputError(fmt::format("{}: {}", statement.key, error.what()));
  }
}

}  // namespace

std::shared_ptr<const Program> compile_for_solving(const Problem& problem,
                                                   const kernels::Model& model) {
  if (!is_stated(problem) && !model.untrusted) return nullptr;
  const Statement statement = checked_statement(problem, model);
  // A study's powers and schemes share one program.
  static std::mutex mutex;
  static std::map<std::string, std::weak_ptr<const Program>> in_use;
  const std::string key = fmt::format(
      "{}", std::tuple(problem.maximize.value_or(""), problem.minimize.value_or(""),
                       problem.subject_to, problem.let, model.leds, model.bobs, model.eves,
                       static_cast<int>(model.an), statement.audience.colluding, model.untrusted,
                       model.rate_snr_factor, model.streams));
  const std::scoped_lock lock(mutex);
  if (auto shared = in_use[key].lock()) return shared;
  auto program = written(statement, [&] { return solving(statement, model); });
  if (in_use.size() % 1024 == 0)
    std::erase_if(in_use, [](const auto& entry) { return entry.second.expired(); });
  in_use[key] = program;
  return program;
}

std::shared_ptr<const Program> compile_for_scoring(const Problem& problem,
                                                   const kernels::Model& model) {
  if (!is_stated(problem)) return nullptr;
  const Statement statement = checked_statement(problem, model);
  return written(statement, [&] { return judging(statement, setup_of(model, model.streams)); });
}

}  // namespace luxveil::formula
