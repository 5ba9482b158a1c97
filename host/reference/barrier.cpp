#include "host/reference/barrier.hpp"
#include "kernels/backend.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <limits>
#include <span>

namespace luxveil::reference {
namespace {

using Eigen::Index;

constexpr double infinity = std::numeric_limits<double>::infinity();
// The first weight is small so that the barrier does not pull every start to the same centre.
constexpr double first_weight = 3e-4;
constexpr double weight_ratio = 0.1;
constexpr int newton_steps = 60;

using Terms = std::span<const Smooth>;

Terms group_of(const Program& program, Terms goals, Index group) {
  const std::size_t size = goals.size() / program.groups;
  return goals.subspan(group * size, size);
}

double least(Terms terms) {
  double lowest = infinity;
  for (const Smooth& term : terms) {
    if (std::isnan(term.value)) return -infinity;
    lowest = std::min(lowest, term.value);
  }
  return lowest;
}

/// Adds weight × Σ log(1 − sᵀx) over each LED's row x and every choice of signs s.
void add_swing_barrier(const Point& at, double weight, Smooth& total) {
  const Index leds = at.design.rows();
  const Index columns = at.design.cols();
  for (Index n = 0; n < leds; ++n) {
    for (Index pattern = 0; pattern < Index{1} << columns; ++pattern) {
      const auto sign = [&](Index column) { return (pattern >> column) % 2 == 0 ? 1.0 : -1.0; };
      double room = 1;
      for (Index c = 0; c < columns; ++c) room -= sign(c) * at.design(n, c);
      total.value += weight * std::log(room);
      for (Index c = 0; c < columns && at.derivatives; ++c) {
        total.gradient[c * leds + n] -= weight * sign(c) / room;
        for (Index d = 0; d < columns; ++d) {
          total.hessian(c * leds + n, d * leds + n) -= weight * sign(c) * sign(d) / (room * room);
        }
      }
    }
  }
}

/// The maximum over t of t + weight × Σ log(goal − t): the least goal, with its corners rounded.
Smooth soft_least(Terms goals, double weight, Index variables) {
  const double lowest = least(goals);
  double gap = weight;  // From t to the least goal. Newton's method rises to it monotonically.
  for (int step = 0; step < 12; ++step) {
    double shares = 0;
    double derivative = 0;
    for (const Smooth& goal : goals) {
      const double share = weight / (goal.value - lowest + gap);
      shares += share;
      derivative += share * share / weight;
    }
    gap += shares * (shares - 1) / derivative;
  }
  Smooth total = constant(lowest - gap, variables);
  VectorXd coupling = VectorXd::Zero(variables);
  double curvature = 0;
  for (const Smooth& goal : goals) {
    const double slack = goal.value - lowest + gap;
    coupling += goal.gradient * weight / (slack * slack);
    curvature += weight / (slack * slack);
    total = total + chain(goal, weight * std::log(slack), weight / slack, 0);
  }
  for (const Smooth& goal : goals) {
    const VectorXd apart = (goal.gradient - coupling / curvature) / (goal.value - lowest + gap);
    total.hessian.noalias() -= weight * apart * apart.transpose();
  }
  return total;
}

/// NaN or −∞ outside the limits.
Smooth merit(const Program& program, const Point& at) {
  const double weight = at.weight;
  if (at.design.cwiseAbs().rowwise().sum().maxCoeff() >= 1) return constant(-infinity, 0);
  const std::vector<Smooth> goals = program.goals(at);
  Smooth total = constant(0, at.variables());
  for (Index group = 0; group < program.groups; ++group)
    total = std::move(total) + soft_least(group_of(program, goals, group), weight, at.variables());
  add_swing_barrier(at, weight, total);
  for (const Smooth& limit : program.limits(at)) {
    const double slack = limit.value;
    total =
        total + chain(limit, weight * std::log(slack), weight / slack, -weight / (slack * slack));
  }
  return total;
}

/// Newton's direction, with the Hessian shifted until it is definite.
VectorXd ascent_direction(const Smooth& here, const MatrixXd& allowed) {
  MatrixXd curvature = -allowed.transpose() * here.hessian * allowed;
  const VectorXd gradient = allowed.transpose() * here.gradient;
  for (int attempt = 0; attempt < 40; ++attempt) {
    poll_interrupt();
    const Eigen::LLT<MatrixXd> factors(curvature);
    if (factors.info() == Eigen::Success) return allowed * factors.solve(gradient);
    curvature.diagonal().array() += 1e-4 * std::pow(4, attempt);
  }
  return allowed * gradient;
}

/// Returns whether the step was worth taking.
bool newton_step(const Program& program, double weight, MatrixXd& design) {
  const Smooth here = merit(program, {design, true, weight});
  if (!std::isfinite(here.value)) return false;
  const VectorXd direction = ascent_direction(here, program.allowed * program.scale);
  const double promise = here.gradient.dot(direction);
  if (!(promise > 1e-3 * weight)) return false;
  double length = std::min(1.0, 0.5 * program.scale / direction.cwiseAbs().maxCoeff());
  for (int halving = 0; halving < 40; ++halving, length /= 2) {
    const MatrixXd trial = design + length * direction.reshaped(design.rows(), design.cols());
    if (merit(program, {trial, false, weight}).value > here.value + 0.1 * length * promise) {
      design = trial;
      return true;
    }
  }
  return false;
}

template <class Done>
void follow_path(const Program& program, MatrixXd& design, Done done, int first_stage = 0) {
  for (int stage = first_stage; stage < program.stages; ++stage) {
    const double weight = first_weight * std::pow(weight_ratio, stage);
    for (int step = 0; step < newton_steps && newton_step(program, weight, design); ++step) {
      if (done(1e-2)) return;
    }
    if (done(0)) return;
  }
}

MatrixXd within_the_swing(const Program& program, const MatrixXd& design, double widest) {
  const VectorXd kept = program.allowed * (program.allowed.transpose() * design.reshaped());
  const MatrixXd allowed = kept.reshaped(design.rows(), design.cols());
  return allowed / std::max(1.0, allowed.cwiseAbs().rowwise().sum().maxCoeff() / widest);
}

/// Newton's method on whichever limit is missed most. An LED at its own limit hardly moves.
void project_on_limits(const Program& program, MatrixXd& design) {
  for (int step = 0; step < 4 * newton_steps; ++step) {
    const std::vector<Smooth> limits = program.limits({design, true});
    const Smooth& missed = *std::ranges::min_element(limits, {}, &Smooth::value);
    const VectorXd room = 1.001 - design.cwiseAbs().rowwise().sum().array();
    const MatrixXd moves = program.allowed *
                           (program.allowed.transpose() *
                            room.replicate(design.cols(), 1).asDiagonal() * program.allowed) *
                           program.allowed.transpose();
    const VectorXd direction = moves * missed.gradient;
    const VectorXd change = direction * (-missed.value / missed.gradient.dot(direction));
    if (!(missed.value < 0 && change.norm() > 1e-12 * design.norm() && change.allFinite())) return;
    design = within_the_swing(program, design + change.reshaped(design.rows(), design.cols()), 1);
  }
}

}  // namespace

std::optional<Optimum> maximise(const Program& program, const MatrixXd& start, Start kind) {
  const bool near = kind == Start::near_an_optimum;
  const int first_stage = near ? 2 : 0;
  MatrixXd design = within_the_swing(program, start, near ? 0.99999 : 0.99);
  const auto within_limits = [&](double by) {
    return least(program.limits(
               {design, false, first_weight * std::pow(weight_ratio, first_stage)})) > by;
  };
  if (!within_limits(0)) {
    follow_path({.allowed = program.allowed,
                 .goals = program.limits,
                 .scale = program.scale,
                 .stages = program.stages},
                design, within_limits);
    if (!within_limits(0)) return std::nullopt;
  }
  follow_path(program, design, [](double /*by*/) { return false; }, first_stage);
  return Optimum{design, value_at(program, design)};
}

// Each limit m ≥ 0 costs max(0, λ − ρ m)² / 2ρ, and then λ ← max(0, λ − ρ m).
MatrixXd maximise_from_outside(const Program& program, MatrixXd design) {
  constexpr int rounds = 9;
  std::vector<double> multipliers(program.limits({design, false}).size());
  double penalty = 30;
  Program lagrangian{.allowed = program.allowed, .goals = {}, .scale = program.scale};
  lagrangian.goals = [&](const Point& at) {
    Smooth goal = program.goals(at)[0];
    std::vector<Smooth> limits = program.limits(at);
    for (std::size_t i = 0; i < limits.size(); ++i) {
      const Smooth next = std::move(limits[i]) * -penalty + multipliers[i];
      if (!(next.value <= 0)) goal = std::move(goal) - square(next) * (0.5 / penalty);
    }
    return std::vector{goal};
  };
  design = within_the_swing(program, design, 0.99);
  for (int round = 0; round < rounds; ++round, penalty *= 6) {
    const double weight =
        first_weight * std::pow(weight_ratio, std::min(round, program.stages - 1));
    for (int step = 0; step < newton_steps && newton_step(lagrangian, weight, design);) ++step;
    const std::vector<Smooth> limits = program.limits({design, false, weight});
    for (std::size_t i = 0; i < limits.size(); ++i)
      multipliers[i] = std::max(0.0, multipliers[i] - penalty * limits[i].value);
  }
  project_on_limits(program, design);
  return design;
}

double value_at(const Program& program, const MatrixXd& design) {
  const std::vector<Smooth> goals = program.goals({design, false});
  double sum = 0;
  for (Index group = 0; group < program.groups; ++group)
    sum += least(group_of(program, goals, group));
  return sum;
}

}  // namespace luxveil::reference
