// An inequality is c + s = 0 with a slack s > 0 and a multiplier λ > 0, and λ s → μ. In a step,
// every row gives way a little to the change in its multiplier: an inequality by σ dλ / λ, and an
// equality h = 0 by δ dλ. This dual regularisation moves no solution, and keeps D within single
// precision. Eliminating the slacks' and multipliers' steps leaves, for every row,
//
//   dλ = D ∇c·d + r      with D = λ / (s + σ) and r = (μ + λ c) / (s + σ)
//                        or   D = 1 / δ       and r = h / δ
//
// and for the Lagrangian L = f / E(f) + Σ λ c, the system
//
//   (∇²L + Σ D ∇c ∇cᵀ) d = −(∇L + Σ r ∇c)
#include "host/formula/search_tape.hpp"

#include <algorithm>
#include <limits>

#include "host/formula/smooth_form.hpp"
#include "host/formula/tape_writer.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil::formula {
namespace {

namespace tuning = kernels::tuning;

/// Keeps the inverse of a size, and its square, within single precision.
constexpr double least_size = 1e-17;
/// Of an amplitude, as a share of the most that its column could deliver.
constexpr double amplitude_rounding = 2 * std::numeric_limits<float>::epsilon();

class StepWriter {
  using Ports = kernels::Ports;

 public:
  StepWriter(const Presolved& problem, const Formulation& formulation, const Setup& setup)
      : powers_(problem.audience, setup),
        ports_(powers_.ports),
        form_(problem, formulation, powers_),
        scale_(form_.size_of(form_.objective) + least_size),
        objective_weight_(inverse(scale_)),
        eves_collude_(problem.audience.colluding && problem.audience.eves > 1) {
    for (const Row& row : form_.rows) rows_.push_back(carried_row(row));
  }

  kernels::SearchTape write(std::vector<kernels::Instruction>& code) {
    std::vector<PassPlan> plans{{},           prepare(), evaluate(), assess(),
                                initialise(), price(),   linearise()};
    // What never changes, such as the zeros of the Hessian, is written once.
    const auto is_fixed = [](const Output& output) {
      return output.value.node().op == Graph::Op::constant;
    };
    std::ranges::copy_if(plans.back().outputs, std::back_inserter(plans[0].outputs), is_fixed);
    std::erase_if(plans.back().outputs, is_fixed);
    plans.push_back(follow());
    plans.push_back(update());
    const WrittenTape tape =
        write_tape(plans, ports_.carried(form_.carried), Precision::single, code);
    const std::vector<kernels::Pass>& passes = tape.passes;
    return {.ports = ports_,
            .set_up = {tape.constants.begin, passes[0].end},
            .prepare = passes[1],
            .evaluate = passes[2],
            .assess = passes[3],
            .initialise = passes[4],
            .price = passes[5],
            .linearise = passes[6],
            .follow = passes[7],
            .update = passes[8],
            .cases = form_.cases,
            .first_case = write_cases(code),
            .carried = form_.carried,
            .rows = static_cast<int>(std::ranges::count_if(rows_, &Row::is_inequality)),
            .registers = tape.registers,
            .uncoupled = uncoupled_,
            .eves_collude = eves_collude_,
            .in_logarithms = form_.in_logarithms};
  }

 private:
  struct CarriedRow : Row {
    Vector gradient;
    Number shifted;  // c, with the margin that the steps aim at
    Number margin{}, last_slack{};
    Number slack{}, softness{};   // s and σ
    Number weight{}, residual{};  // D and r
    Number slack_step{}, multiplier_step{};
  };

  /// t's row of the Newton system, once the later unknowns are eliminated.
  struct Pivot {
    int variable;
    Vector row;
    Number gradient, inverse;
  };

  static int register_of(Number carried) { return carried.node().a; }
  [[nodiscard]] Number step(int variable) const { return Number::input(ports_.step(variable)); }

  // A slack is reset to what the row has, but keeps a share of itself while the row is missed. A
  // soft row has −ln λ in its value, which is a σ of 1.
  CarriedRow carried_row(const Row& given) {
    CarriedRow row{given, form_.derivatives.gradient(given.value), given.value};
    row.size += least_size;
    if (!row.is_inequality()) {
      row.weight = inverse(
          row.size * row.size *
          (row.kind == Row::Kind::null ? mu_ * tuning::null_softness : mu_ + tuning::softness));
      row.residual = row.weight * row.value;
      return row;
    }
    if (row.kind == Row::Kind::constraint) row.shifted += row.margin = form_.carry();
    row.last_slack = form_.carry();
    row.slack = larger(-row.shifted, row.last_slack * tuning::kept_slack);
    row.softness = row.is_soft ? 1 : row.size * tuning::softness;
    const Number over_slack = inverse(row.slack + row.softness);
    row.weight = row.multiplier * over_slack;
    row.residual = (mu_ + row.multiplier * row.shifted) * over_slack;
    return row;
  }

  PassPlan prepare() {
    PassPlan plan{{}, true};
    powers_.for_each_certain([&](kernels::FunctionPorts model, int i, Number value) {
      plan.outputs.push_back({model.argument(i), value});
      plan.outputs.push_back({model.width(i), form_.size_of(value)});
    });
    return plan;
  }

  [[nodiscard]] PassPlan evaluate() const {
    PassPlan plan{{{-1, objective_weight_}}};
    for (const CarriedRow& row : rows_) plan.outputs.push_back({-1, row.value});
    return plan;
  }

  /// Making the nulls exact will move each amplitude by about the share that they still leak, and
  /// meeting any equality will move the objective by its multiplier.
  PassPlan assess() {
    Number leak;
    for (const CarriedRow& row : rows_) {
      if (row.kind == Row::Kind::null) leak += magnitude(row.value) / row.size;
    }
    PassPlan plan{{}, true};
    Number violation = leak - tuning::tolerance;
    Number penalty;
    Number repair = leak * form_.exposure_of(form_.objective);
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const CarriedRow& row = rows_[i];
      if (!row.is_inequality())
        repair += magnitude(row.multiplier * row.value) * (scale_ * tuning::optimism);
      if (row.kind != Row::Kind::constraint && row.kind != Row::Kind::equality) continue;
      const Number margin = (form_.rows[i].size + row.bound) * tuning::margin +
                            form_.exposure_of(row.value) * amplitude_rounding;
      Number miss = magnitude(row.exact) - margin;
      Number excess = magnitude(row.value);
      if (row.kind == Row::Kind::constraint) {
        miss = row.exact + margin + leak * form_.exposure_of(row.value);
        excess = larger(row.shifted, 0);
        plan.outputs.push_back({register_of(row.margin), margin * 2});
      }
      violation = larger(violation, miss / (row.size + row.bound));
      penalty += excess * larger(magnitude(row.multiplier), inverse(row.size));
    }
    plan.outputs.insert(plan.outputs.end(),
                        {{Ports::objective, form_.exact_objective + repair},
                         {Ports::violation, violation},
                         {Ports::merit, form_.objective + penalty * scale_ * tuning::optimism},
                         {Ports::scale, scale_}});
    return plan;
  }

  // λ s = μ, and a row that is missed gets a share of its size as its slack.
  [[nodiscard]] PassPlan initialise() const {
    PassPlan plan{{}, true};
    for (const CarriedRow& row : rows_) {
      if (!row.is_inequality()) continue;
      const Number slack = larger(-row.value, row.size * tuning::first_slack);
      plan.outputs.push_back({register_of(row.last_slack), slack});
      plan.outputs.push_back({register_of(row.multiplier), mu_ / slack});
    }
    return plan;
  }

  Vector lagrangian_gradient() {
    Vector gradient;
    add_scaled(gradient, objective_weight_, form_.derivatives.gradient(form_.objective));
    for (const CarriedRow& row : rows_) add_scaled(gradient, row.multiplier, row.gradient);
    return gradient;
  }

  /// A pooled power counts by the diagonal of its metric.
  PassPlan price() {
    Vector prices;
    for (const auto& [variable, derivative] : lagrangian_gradient()) {
      if (variable >= SmoothForm::first_epigraph) break;
      const Powers::Power& power = powers_.all()[variable];
      if (power.norm_of >= 0) prices[power.gradient.begin()->first] += derivative;
      for (const auto& [at, entry] : power.metric) {
        if (at.first == at.second) prices[at.first] += derivative * entry;
      }
    }
    PassPlan plan{{}, true};
    for (int user = 0; user <= ports_.users && ports_.columns > ports_.bobs; ++user)
      plan.outputs.push_back(
          {ports_.noise_price(user), prices[ports_.variable(user, ports_.bobs)]});
    return plan;
  }

  /// From a gradient in the powers to one in the tape's variables. The unknowns t stay as they are.
  [[nodiscard]] Vector lifted(const Vector& gradient) const {
    Vector result;
    for (const auto& [variable, derivative] : gradient) {
      if (variable < SmoothForm::first_epigraph) {
        add_scaled(result, derivative, powers_.all()[variable].gradient);
      } else {
        result[variable] = derivative;
      }
    }
    return result;
  }

  PassPlan linearise() {
    std::vector<std::pair<Number, Number>> lagrangian{{objective_weight_, form_.objective}};
    for (const CarriedRow& row : rows_) lagrangian.emplace_back(row.multiplier, row.value);
    Matrix hessian;
    for (const auto& [factor, left, right] : form_.derivatives.hessian(lagrangian))
      add_outer(hessian, factor, lifted(*left), lifted(*right));
    Vector norm_curvature = add_powers(hessian);
    Vector in_powers;
    add_scaled(in_powers, objective_weight_, form_.derivatives.gradient(form_.objective));
    for (const CarriedRow& row : rows_) {
      add_outer(hessian, row.weight, lifted(row.gradient), lifted(row.gradient));
      add_scaled(in_powers, row.multiplier + row.residual, row.gradient);
    }
    Vector gradient = lifted(in_powers);
    for (auto group = form_.epigraphs.rbegin(); group != form_.epigraphs.rend(); ++group)
      eliminate(group->variable, hessian, gradient);
    note_couplings(hessian);
    PassPlan plan{{{Ports::dual_size, dual_size_}}};
    for (int i = 0; i < ports_.variables(); ++i) {
      plan.outputs.push_back({ports_.gradient(i), gradient[i]});
      for (int j = 0; j <= i; ++j) plan.outputs.push_back({ports_.hessian(i, j), hessian[{i, j}]});
    }
    for (int column = 0; column < ports_.columns; ++column)
      plan.outputs.push_back({ports_.norm_curvature(column), norm_curvature[column]});
    for (int level = 0; level < ports_.levels; ++level) {
      plan.outputs.push_back({ports_.level_price(level), level_prices_[level]});
      plan.outputs.push_back({ports_.level_weight(level), level_weights_[level]});
    }
    return plan;
  }

  void note_couplings(const Matrix& hessian) {
    std::map<int, unsigned> user_of;
    for (int user = 0; user <= ports_.users; ++user) {
      for (int c = 0; c < ports_.columns; ++c) user_of[ports_.variable(user, c)] = user;
    }
    uncoupled_.fill(~0U);
    for (const auto& [at, entry] : hessian) {
      if (entry.is_zero() || !user_of.contains(at.first)) continue;
      uncoupled_.at(user_of.at(at.first)) &= ~(1U << user_of.at(at.second));
      uncoupled_.at(user_of.at(at.second)) &= ~(1U << user_of.at(at.first));
    }
  }

  // Each power φ adds ∂L/∂φ ∇²φ + 2 regularisation m metric(φ), where
  //   m = |∂f/∂φ| / E(f) + Σ |λ ∂c/∂φ|
  // As m ≥ |∂L/∂φ|, a regularisation of 1 makes that convex. Returns what the norms add.
  Vector add_powers(Matrix& hessian) {
    const auto add_weights = [&](Number weight, const Vector& gradient) {
      for (const auto& [variable, derivative] : gradient) {
        if (variable < SmoothForm::first_epigraph)
          metric_weights_[variable] += weight * magnitude(derivative);
      }
    };
    add_weights(objective_weight_, form_.derivatives.gradient(form_.objective));
    for (const CarriedRow& row : rows_) {
      if (row.kind == Row::Kind::null) continue;
      add_weights(row.is_inequality()
                      ? row.multiplier
                      : magnitude(row.multiplier) + magnitude(row.value) / (row.size * row.size),
                  row.gradient);
    }
    Vector gradient = lagrangian_gradient();
    Vector norm_curvature;
    for (const auto& [variable, weight] : metric_weights_) {
      const Powers::Power& power = powers_.all()[variable];
      const Number added = weight * (Number::input(Ports::regularisation) * 2);
      for (const auto& [at, entry] : power.hessian) hessian[at] += gradient[variable] * entry;
      for (const auto& [at, entry] : power.metric) hessian[at] += added * entry;
      if (power.norm_of >= 0) norm_curvature[power.norm_of] = gradient[variable] * 2 + added;
      if (power.level >= 0) {
        level_prices_[power.level] = gradient[variable];
        level_weights_[power.level] = weight;
      }
      dual_size_ += weight * power.size;
    }
    return norm_curvature;
  }

  /// `variable` is the last that is left.
  void eliminate(int variable, Matrix& hessian, Vector& gradient) {
    Pivot pivot{variable,
                {},
                gradient[variable],
                inverse(magnitude(hessian[{variable, variable}]) + kernels::tiny)};
    for (auto entry = hessian.lower_bound({variable, 0}); entry != hessian.end();
         entry = hessian.erase(entry)) {
      if (entry->first.second != variable) pivot.row[entry->first.second] = entry->second;
    }
    gradient.erase(variable);
    add_outer(hessian, -pivot.inverse, pivot.row, pivot.row);
    add_scaled(gradient, -pivot.inverse * pivot.gradient, pivot.row);
    pivots_.push_back(std::move(pivot));
  }

  /// dᵀ M d, for the metric M that the regularisation weighs.
  [[nodiscard]] Number squared_length() const {
    Number length;
    for (const auto& [variable, weight] : metric_weights_) {
      const Powers::Power& power = powers_.all()[variable];
      Number own = power.norm_of >= 0 ? Number::input(ports_.step_norm(power.norm_of)) : 0;
      for (const auto& [at, entry] : power.metric)
        own += entry * (at.first == at.second ? 1 : 2) * (step(at.first) * step(at.second));
      length += weight * own;
    }
    return length;
  }

  // ds = −c − s − ∇c·d
  PassPlan follow() {
    Vector steps;
    for (int i = 0; i < ports_.variables(); ++i) steps[i] = step(i);
    for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
      const Number own = (pivot->gradient + dot(pivot->row, steps)) * -pivot->inverse;
      steps[pivot->variable] = own;
    }
    Number primal;
    Number dual;
    Number gap;
    for (CarriedRow& row : rows_) {
      const Number change = dot(lifted(row.gradient), steps);
      row.multiplier_step = row.weight * change + row.residual;
      gap += magnitude(row.multiplier * row.shifted);
      if (!row.is_inequality()) continue;
      const Number fall = row.multiplier_step * -inverse(row.multiplier);
      const Number loss = row.shifted + row.slack + change + row.softness * fall;
      row.slack_step = -loss;
      // A constraint that is missed does not hold the step back for that, or it would jam there.
      const bool may_be_missed = row.kind != Row::Kind::epigraph;
      primal = larger(primal, (may_be_missed ? loss - larger(row.shifted, 0) : loss) / row.slack);
      dual = larger(dual, fall);
    }
    return {{{Ports::primal_ratio, primal},
             {Ports::dual_ratio, dual},
             {Ports::step_length, squared_length() / (dual_size_ + kernels::tiny)},
             {Ports::gap, gap}}};
  }

  [[nodiscard]] PassPlan update() const {
    const Number primal = Number::input(Ports::primal_step);
    const Number dual = Number::input(Ports::dual_step);
    PassPlan plan;
    for (const CarriedRow& row : rows_) {
      plan.outputs.push_back(
          {register_of(row.multiplier),
           row.multiplier + (row.is_inequality() ? dual : primal) * row.multiplier_step});
      if (!row.is_inequality()) continue;
      const Number slack = row.slack + primal * row.slack_step;
      plan.outputs.push_back({register_of(row.last_slack),
                              row.kind == Row::Kind::epigraph
                                  ? slack
                                  : larger(slack, row.slack * (1 - tuning::boundary_share))});
    }
    return plan;
  }

  /// Those that serve the most Bobs come first.
  kernels::Pass write_cases(std::vector<kernels::Instruction>& code) const {
    const auto first = static_cast<int>(code.size());
    for (int chosen = form_.cases - 1; chosen >= 0; --chosen) {
      for (const auto& [weight, value] : form_.weights_in(chosen))
        code.push_back(load_constant(register_of(weight), value, Precision::single));
      const unsigned messages = form_.messages_in(chosen);
      for (int bob = 0; bob < ports_.bobs; ++bob) {
        const bool served = messages == 0 || (messages >> static_cast<unsigned>(bob) & 1U) != 0;
        code.push_back(load_constant(ports_.serves(bob), served ? 1 : 0, Precision::single));
      }
    }
    return {first, first + (static_cast<int>(code.size()) - first) / form_.cases};
  }

  Graph graph_;
  Powers powers_;
  Ports ports_;
  SmoothForm form_;
  Number mu_ = Number::input(Ports::barrier);
  Number scale_;
  Number objective_weight_;
  bool eves_collude_;
  Number dual_size_;
  std::vector<CarriedRow> rows_;
  std::vector<Pivot> pivots_;
  decltype(kernels::SearchTape::uncoupled) uncoupled_{};
  Vector metric_weights_;
  Vector level_prices_;
  Vector level_weights_;
};

}  // namespace

kernels::SearchTape write_search_tape(const Presolved& problem, const Formulation& formulation,
                                      const Setup& setup, std::vector<kernels::Instruction>& code) {
  return StepWriter(problem, formulation, setup).write(code);
}

}  // namespace luxveil::formula
