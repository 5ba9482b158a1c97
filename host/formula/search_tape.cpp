#include "host/formula/search_tape.hpp"

#include <algorithm>
#include <limits>

#include "host/formula/smooth_form.hpp"
#include "host/formula/tape_writer.hpp"
#include "kernels/search/barrier_tuning.hpp"

namespace luxveil::formula {
namespace {

namespace tuning = kernels::barrier;

/// Keeps the inverse of a size, and its square, within single precision.
constexpr double least_size = 1e-17;
/// Of an amplitude, as a share of the most that its column could deliver.
constexpr double amplitude_rounding = 2 * std::numeric_limits<float>::epsilon();

class StepWriter {
  using Ports = kernels::Ports;

 public:
  StepWriter(const Statement& statement, const Setup& setup)
      : powers_(statement.audience, setup),
        ports_(powers_.ports),
        form_(statement, powers_, ports_.carried(0)),
        bobs_(statement.audience.bobs),
        carried_(form_.weight_count),
        scale_(form_.size_of(form_.objective) + least_size),
        objective_weight_(inverse(scale_)) {
    for (int column = bobs_; column < ports_.columns && setup.zero_forcing; ++column) {
      for (int bob = 0; bob < bobs_; ++bob) add_null(bob, column);
    }
    for (const Row& row : form_.rows) add_inequality(row);
  }

  kernels::SearchTape write(std::vector<kernels::Instruction>& code) {
    std::vector<PassPlan> plans{{}, measure(), stand(), begin(), price(), model(), {}, {}};
    plans[6] = move();
    plans[7] = advance();
    // What never changes, such as the zeros of the curvature, is written once.
    const auto is_fixed = [](const Output& output) {
      return output.value.node().op == Graph::Op::constant;
    };
    std::ranges::copy_if(plans[5].outputs, std::back_inserter(plans[0].outputs), is_fixed);
    std::erase_if(plans[5].outputs, is_fixed);
    const int moving = carried_ - form_.weight_count;
    const WrittenTape tape =
        write_tape(plans, ports_.carried(carried_ + moving), Precision::single, code);
    const std::vector<kernels::Pass>& passes = tape.passes;
    return {.columns = ports_.columns,
            .set_up = {tape.constants.begin, passes[0].end},
            .measure = passes[1],
            .stand = passes[2],
            .begin = passes[3],
            .model = passes[5],
            .price = passes[4],
            .move = passes[6],
            .advance = passes[7],
            .cases = form_.cases,
            .first_case = write_cases(code),
            .moving = moving,
            .carried = carried_,
            .rows = static_cast<int>(rows_.size()),
            .registers = tape.registers};
  }

 private:
  /// c + s = 0 with s, λ > 0.
  struct Inequality {
    Row::Kind kind;
    Number value;  // c, with a constraint's margin
    Number size;
    Vector gradient;
    int place;  // Of s among the carried numbers; λ follows it, and for a constraint the margin
                // that the steps aim at
    Number slack, multiplier;
    Number slack_step{}, multiplier_step{};
  };

  /// Zero forcing, as an augmented Lagrangian: ν y + ρ y² / 2.
  struct Null {
    int variable;
    int place;  // Of ν
    Number amplitude, stiffness, force;
  };

  /// t's row of the Newton system, once the later unknowns are eliminated.
  struct Pivot {
    int variable;
    Vector row;
    Number pull, compliance;
  };

  [[nodiscard]] Number carried(int place) const { return Number::input(ports_.carried(place)); }
  [[nodiscard]] int next(int place) const {
    return ports_.carried(carried_ + place - form_.weight_count);
  }
  [[nodiscard]] Number step(int variable) const { return Number::input(ports_.step(variable)); }

  void add_null(int bob, int column) {
    Number norm = least_size;
    for (int c = 0; c < ports_.columns; ++c)
      norm += Number::input(Ports::value(ports_.variable(ports_.users, c)));
    const Number gain = Number::input(ports_.gain_norm(bob));
    const Number loudest = gain * gain * norm + least_size;
    const int variable = ports_.variable(bob, column);
    const Number amplitude = Number::input(Ports::value(variable));
    const Number stiffness = inverse(loudest * mu_);
    nulls_.push_back(
        {variable, carried_, amplitude, stiffness, carried(carried_) + stiffness * amplitude});
    ++carried_;
    leak_ += magnitude(amplitude) * inverse(root(loudest));
  }

  /// What single precision may get wrong in a constraint.
  Number margin_of(const Row& row) {
    return (form_.size_of(row.value) + magnitude(row.bound)) * tuning::margin +
           form_.exposure_of(row.value) * amplitude_rounding;
  }

  // s ← max(−c, s × trust)
  void add_inequality(const Row& row) {
    const Number value =
        row.kind == Row::Kind::constraint ? row.value + carried(carried_ + 2) : row.value;
    rows_.push_back({row.kind, value, form_.size_of(row.value) + least_size,
                     form_.derivatives.gradient(row.value), carried_,
                     larger(-value, carried(carried_) * tuning::trust), carried(carried_ + 1)});
    carried_ += row.kind == Row::Kind::constraint ? 3 : 2;
  }

  [[nodiscard]] PassPlan measure() const {
    PassPlan plan{{{-1, objective_weight_}}};
    for (const Inequality& row : rows_) plan.outputs.push_back({-1, row.value});
    return plan;
  }

  /// Making the nulls exact will move each amplitude by about the share that they still leak.
  PassPlan stand() {
    PassPlan plan{{}, true};
    Number violation = leak_ - kernels::fitted::tolerance;
    Number penalty;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const Row& row = form_.rows[i];
      if (row.kind != Row::Kind::constraint) continue;
      const Number miss = row.exact + margin_of(row) + leak_ * form_.exposure_of(row.value);
      violation = larger(violation, miss / (rows_[i].size + magnitude(row.bound)));
      plan.outputs.push_back({ports_.carried(rows_[i].place + 2), margin_of(row) * 2});
      penalty += larger(rows_[i].value, 0) * larger(rows_[i].multiplier, inverse(rows_[i].size));
    }
    plan.outputs.insert(
        plan.outputs.end(),
        {{Ports::objective, form_.exact_objective + leak_ * form_.exposure_of(form_.objective)},
         {Ports::violation, violation},
         {Ports::merit, form_.objective + penalty * scale_ * tuning::optimism},
         {Ports::scale, scale_}});
    return plan;
  }

  // λ s = μ. A constraint that is missed weighs as much as the objective, and the multipliers of a
  // maximum's branches add up to the Lagrangian's slope in it.
  PassPlan begin() {
    PassPlan plan{{}, true};
    Vector slope;
    add_scaled(slope, objective_weight_, form_.derivatives.gradient(form_.objective));
    const auto set = [&](const Inequality& row, Number slack, Number multiplier) {
      plan.outputs.push_back({next(row.place), slack});
      plan.outputs.push_back({next(row.place + 1), multiplier});
      if (row.kind == Row::Kind::constraint) plan.outputs.push_back({next(row.place + 2), 0});
      add_scaled(slope, multiplier, row.gradient);
    };
    for (const Inequality& row : rows_) {
      const Number slack = larger(-row.value, row.size * mu_);
      if (row.kind != Row::Kind::epigraph) set(row, slack, mu_ / slack);
    }
    for (auto group = form_.epigraphs.rbegin(); group != form_.epigraphs.rend(); ++group) {
      const Number multiplier = larger(slope[group->variable], least_size) *
                                (1 / static_cast<double>(group->end - group->first));
      for (std::size_t i = group->first; i < group->end; ++i)
        set(rows_[i], mu_ / multiplier - rows_[i].value, multiplier);
    }
    for (const Null& null : nulls_) plan.outputs.push_back({next(null.place), 0});
    return plan;
  }

  // ∇L, for L = f / E(f) + Σ λ c
  Vector lagrangian_slope() {
    Vector slope;
    add_scaled(slope, objective_weight_, form_.derivatives.gradient(form_.objective));
    for (const Inequality& row : rows_) add_scaled(slope, row.multiplier, row.gradient);
    return slope;
  }

  /// A pooled power counts by the diagonal of its metric.
  PassPlan price() {
    Vector prices;
    for (const auto& [variable, slope] : lagrangian_slope()) {
      if (variable >= SmoothForm::first_epigraph) break;
      const Powers::Power& power = powers_.all()[variable];
      for (const auto& [i, unused] : power.gradient)
        prices[i] += power.norm_of >= 0 ? slope : slope * power.metric.at({i, i});
    }
    PassPlan plan{{}, true};
    for (int user = 0; user <= ports_.users; ++user)
      plan.outputs.push_back({ports_.noise_price(user), prices[ports_.variable(user, bobs_)]});
    return plan;
  }

  /// From a gradient in the powers to one in the tape's variables. The unknowns t stay as they are.
  [[nodiscard]] Vector lifted(const Vector& gradient) const {
    Vector result;
    for (const auto& [variable, slope] : gradient) {
      if (variable < SmoothForm::first_epigraph) {
        add_scaled(result, slope, powers_.all()[variable].gradient);
      } else {
        result[variable] = slope;
      }
    }
    return result;
  }

  //   H = ∇²L + Σ (λ / s) ∇c ∇cᵀ      pull = ∇f / E(f) + Σ (λ + (μ + λ c) / s) ∇c
  PassPlan model() {
    std::vector<std::pair<Number, Number>> lagrangian{{objective_weight_, form_.objective}};
    for (std::size_t i = 0; i < rows_.size(); ++i)
      lagrangian.emplace_back(rows_[i].multiplier, form_.rows[i].value);
    Matrix hessian;
    for (const auto& [factor, left, right] : form_.derivatives.hessian(lagrangian))
      add_outer(hessian, factor, lifted(*left), lifted(*right));
    Vector bend = add_powers(lagrangian, hessian);
    Vector pull;
    add_scaled(pull, objective_weight_, lifted(form_.derivatives.gradient(form_.objective)));
    for (const Inequality& row : rows_) {
      const Vector gradient = lifted(row.gradient);
      add_outer(hessian, row.multiplier / row.slack, gradient, gradient);
      add_scaled(pull, row.multiplier + (mu_ + row.multiplier * row.value) / row.slack, gradient);
    }
    for (const Null& null : nulls_) {
      hessian[{null.variable, null.variable}] += null.stiffness;
      pull[null.variable] += null.force;
    }
    for (auto group = form_.epigraphs.rbegin(); group != form_.epigraphs.rend(); ++group)
      eliminate(group->variable, hessian, pull);
    PassPlan plan{{{Ports::pressure, pressure_}}};
    for (int i = 0; i < ports_.variables(); ++i) {
      plan.outputs.push_back({ports_.slope(i), pull[i]});
      for (int j = 0; j <= i; ++j)
        plan.outputs.push_back({ports_.curvature(i, j), hessian[{i, j}]});
    }
    for (int column = 0; column < ports_.columns; ++column)
      plan.outputs.push_back({ports_.bend(column), bend[column]});
    return plan;
  }

  // Each power φ adds ∂L/∂φ ∇²φ + 2 damping m metric(φ), where m = |∂f/∂φ| / E(f) + Σ λ |∂c/∂φ|.
  // With a damping of 1 the powers bend no way but up. Returns what the norms add.
  Vector add_powers(const std::vector<std::pair<Number, Number>>& lagrangian, Matrix& hessian) {
    for (const auto& [weight, value] : lagrangian) {
      for (const auto& [variable, slope] : form_.derivatives.gradient(value)) {
        if (variable < SmoothForm::first_epigraph)
          metric_weights_[variable] += weight * magnitude(slope);
      }
    }
    Vector slopes = lagrangian_slope();
    Vector bend;
    for (const auto& [variable, weight] : metric_weights_) {
      const Powers::Power& power = powers_.all()[variable];
      const Number damping = weight * (Number::input(Ports::damping) * 2);
      for (const auto& [at, entry] : power.hessian) hessian[at] += slopes[variable] * entry;
      for (const auto& [at, entry] : power.metric) hessian[at] += damping * entry;
      if (power.norm_of >= 0) bend[power.norm_of] = slopes[variable] * 2 + damping;
      pressure_ += weight * power.size;
    }
    return bend;
  }

  /// `variable` is the last that is left.
  void eliminate(int variable, Matrix& hessian, Vector& pull) {
    Pivot pivot{variable,
                {},
                pull[variable],
                inverse(magnitude(hessian[{variable, variable}]) + kernels::tiny)};
    for (auto entry = hessian.lower_bound({variable, 0}); entry != hessian.end();
         entry = hessian.erase(entry)) {
      if (entry->first.second != variable) pivot.row[entry->first.second] = entry->second;
    }
    pull.erase(variable);
    add_outer(hessian, -pivot.compliance, pivot.row, pivot.row);
    add_scaled(pull, -pivot.compliance * pivot.pull, pivot.row);
    pivots_.push_back(std::move(pivot));
  }

  //   ds = −c − s − ∇c·d      dλ = (μ − λ ds) / s − λ
  PassPlan move() {
    Vector steps;
    for (int i = 0; i < ports_.variables(); ++i) steps[i] = step(i);
    Number length;
    for (const auto& [variable, weight] : metric_weights_) {
      const Powers::Power& power = powers_.all()[variable];

      Number own = power.norm_of >= 0 ? Number::input(ports_.step_norm(power.norm_of)) : 0;
      for (const auto& [at, entry] : power.metric)
        own += entry * (at.first == at.second ? 1 : 2) * (step(at.first) * step(at.second));
      length += weight * own;
    }
    for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
      const Number own = (pivot->pull + dot(pivot->row, steps)) * -pivot->compliance;
      steps[pivot->variable] = own;
    }
    Number primal;
    Number dual;
    Number gap;
    for (Inequality& row : rows_) {
      const Number loss = row.value + row.slack + dot(lifted(row.gradient), steps);
      const Number aim = (mu_ + row.multiplier * loss) / row.slack;
      row.slack_step = -loss;
      row.multiplier_step = aim - row.multiplier;
      // A constraint that is missed does not hold the step back for that, or it would jam there.
      primal =
          larger(primal, (row.kind == Row::Kind::epigraph ? loss : loss - larger(row.value, 0)) /
                             row.slack);
      dual = larger(dual, 1 - aim / row.multiplier);
      gap += row.multiplier * magnitude(row.value);
    }
    return {{{Ports::primal_ratio, primal},
             {Ports::dual_ratio, dual},
             {Ports::length, length / (pressure_ + kernels::tiny)},
             {Ports::gap, gap}}};
  }

  [[nodiscard]] PassPlan advance() const {
    const Number primal = Number::input(Ports::primal_step);
    PassPlan plan;
    for (const Inequality& row : rows_) {
      plan.outputs.push_back({next(row.place), row.kind == Row::Kind::epigraph
                                                   ? row.slack + primal * row.slack_step
                                                   : larger(row.slack + primal * row.slack_step,
                                                            row.slack * (1 - tuning::reach))});
      plan.outputs.push_back(
          {next(row.place + 1),
           row.multiplier + Number::input(Ports::dual_step) * row.multiplier_step});
      if (row.kind == Row::Kind::constraint)
        plan.outputs.push_back({next(row.place + 2), carried(row.place + 2)});
    }
    for (const Null& null : nulls_) {
      const Number aim = null.force + null.stiffness * step(null.variable);
      plan.outputs.push_back(
          {next(null.place), carried(null.place) + primal * (aim - carried(null.place))});
    }
    return plan;
  }

  /// Those that serve the most Bobs come first.
  kernels::Pass write_cases(std::vector<kernels::Instruction>& code) const {
    const auto first = static_cast<int>(code.size());
    for (int chosen = form_.cases - 1; chosen >= 0; --chosen) {
      int place = 0;
      for (const double weight : form_.weights_in(chosen))
        code.push_back(load_constant(ports_.carried(place++), weight, Precision::single));
      const unsigned messages = form_.messages_in(chosen);
      for (int bob = 0; bob < bobs_; ++bob) {
        const bool served = messages == 0 || (messages >> static_cast<unsigned>(bob) & 1U) != 0;
        code.push_back(load_constant(ports_.serves(bob), served ? 1 : 0, Precision::single));
      }
    }
    return {first, first + form_.weight_count + bobs_};
  }

  Graph graph_;
  Powers powers_;
  Ports ports_;
  SmoothForm form_;
  int bobs_;
  int carried_;
  Number mu_ = Number::input(Ports::barrier);
  Number scale_;
  Number objective_weight_;
  Number leak_;  // Of the AN at the Bobs under zero forcing, as a share of the design
  Number pressure_;
  std::vector<Inequality> rows_;
  std::vector<Null> nulls_;
  std::vector<Pivot> pivots_;
  Vector metric_weights_;
};

}  // namespace

kernels::SearchTape write_search_tape(const Statement& statement, const Setup& setup,
                                      std::vector<kernels::Instruction>& code) {
  return StepWriter(statement, setup).write(code);
}

}  // namespace luxveil::formula
