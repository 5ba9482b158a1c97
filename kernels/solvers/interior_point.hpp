// A primal-dual interior point for any smooth problem in the received powers, without branches or
// a line search:
//
//   minimise f(X) subject to c_j(X) ≤ 0, and Σ_c |X_nc| ≤ 1 for each LED
//
// A tape gives f, the c_j and their derivatives (formula_tape.hpp), and LedBarrier the limits. At
// every step f is divided by its own scale, so the same constants serve any formula and any power.
// See Nocedal and Wright, Numerical Optimization, chapter 19.
#pragma once

#include "kernels/search/barrier_tuning.hpp"
#include "kernels/solvers/newton_system.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class InteriorPoint : public Gains<Lane, Shape> {
  using Base = Gains<Lane, Shape>;
  using System = NewtonSystem<Lane, Shape>;

 public:
  using Base::columns, Base::entries, Base::leds, Base::users, Base::problem;

  LUXVEIL_INLINE InteriorPoint(Scratch<Lane>& scratch, const Scaled& scaled)
      : Base(scratch, scaled),
        design(scratch, entries()),
        limits(scratch, scaled),
        registers(scratch, scaled.tape.registers),
        step_(scratch, entries()),
        slope_(scratch, entries()),
        system_(scratch, scaled) {}

  [[nodiscard]] LUXVEIL_INLINE Ports ports() const { return {users(), columns()}; }
  LUXVEIL_INLINE void run(Pass pass) { run_tape<Lane>(problem.code, pass, registers); }

  LUXVEIL_INLINE void set_up(const Cells<Lane>& cells) {
    this->load(cells);
    run(problem.tape.set_up);
    registers[Ports::static_power] = Lane(problem.static_power);
    registers[Ports::swing_power] = Lane(problem.swing_power);
    LUXVEIL_FOR (u, 0, users()) {
      Lane sum(0);
      LUXVEIL_FOR (n, 0, leds()) {
        sum += this->gains[u * leds() + n] * this->gains[u * leds() + n];
      }
      registers[ports().gain_norm(u)] = root(sum);
    }
  }

  LUXVEIL_INLINE void choose_case(int index) {
    const Pass first = problem.tape.first_case;
    const int offset = index * (first.end - first.begin);
    run({first.begin + offset, first.end + offset});
    forget_multipliers();
  }

  /// Lets a design be judged before it has any.
  LUXVEIL_INLINE void forget_multipliers() {
    for (int i = problem.tape.carried - problem.tape.moving; i < problem.tape.carried; ++i)
      registers[ports().carried(i)] = Lane(0);
  }

  /// Call it whenever the design has changed.
  LUXVEIL_INLINE void measure() {
    LUXVEIL_FOR (c, 0, columns()) {
      LUXVEIL_FOR (u, 0, users()) {
        registers[Ports::value(ports().variable(u, c))] = this->hears(u, design, c);
      }
      registers[Ports::value(ports().variable(users(), c))] = this->column_norm(design, c);
    }
    run(problem.tape.measure);
  }

  /// After `measure`, on a design strictly within the limits.
  LUXVEIL_INLINE void begin() {
    registers[Ports::barrier] = mu_ = Lane(barrier::first_weight);
    damping_ = Lane(1);
    limits.begin(design, mu_);
    run(problem.tape.begin);
    carry_on();
  }

  /// After `measure`. Returns the KKT residual before the step, over E(f): the Newton decrement
  /// plus the duality gap. μ stops where that gap is well within `tolerance`.
  LUXVEIL_INLINE Lane step(const Lane& tolerance) {
    registers[Ports::barrier] = mu_;
    registers[Ports::damping] = damping_;
    run(problem.tape.model);
    limits.model(mu_);
    const typename System::Parts parts{*this, design, limits, registers};
    set_slope(parts);
    system_.solve(parts, step_);
    const Lane decrement = pass_on_step(parts);
    run(problem.tape.move);

    // α ≤ 1 is the longest step that keeps a share of every slack, and stays in the trust region.
    const Lane overshoot = root(magnitude(registers[Ports::length])) * (1 / barrier::trust);
    const StepRatios<Lane> ratios = limits.follow(step_, mu_);
    const Lane primal = greater(
        greater(ratios.primal, registers[Ports::primal_ratio]) * (1 / barrier::reach), overshoot);
    const Lane dual = greater(ratios.dual, registers[Ports::dual_ratio]) * (1 / barrier::reach);
    const StepRatios<Lane> length{inverse(at_least(primal, 1)), inverse(at_least(dual, 1))};
    registers[Ports::primal_step] = length.primal;
    registers[Ports::dual_step] = length.dual;
    run(problem.tape.advance);
    carry_on();
    const Lane gap = limits.advance(length, mu_) + registers[Ports::gap];
    LUXVEIL_FOR (i, 0, entries()) {
      design[i] += step_[i] * length.primal;
    }
    // μ falls with the share of the step that was taken. So does the damping, unless the trust
    // region cut the step short, as in Levenberg and Marquardt's method.
    const Lane decay = 1.0F - length.primal * (1 - barrier::decay);
    damping_ = at_most(damping_ * at_most(greater(overshoot, decay), 1 / barrier::trust), 1);
    const auto slacks = static_cast<float>(limits.count() + problem.tape.rows);
    mu_ = greater(mu_ * decay, tolerance * (barrier::decay / slacks));
    return decrement + gap;
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit_each(design, entries(), visit);
    limits.visit_state(visit);
    visit(mu_);
    visit(damping_);
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < problem.tape.carried; ++i) visit(registers[ports().carried(i)]);
  }

  typename Base::Precoder design;
  LedBarrier<Lane, Shape> limits;
  Array<Lane, 0> registers;

 private:
  LUXVEIL_INLINE void carry_on() {
    const int end = ports().carried(problem.tape.carried);
    LUXVEIL_KEEP_LOOP
    for (int i = end - problem.tape.moving; i < end; ++i)
      registers[i] = registers[i + problem.tape.moving];
  }

  // −g = −(Λᵀ q + the limits' slope). An entry that the scheme forbids gets a curvature that holds
  // it.
  LUXVEIL_INLINE void set_slope(const typename System::Parts& parts) {
    LUXVEIL_FOR (c, 0, columns()) {
      LUXVEIL_FOR (n, 0, leds()) {
        const int i = c * leds() + n;
        Lane sum = limits.pull[i];
        LUXVEIL_FOR (u, 0, users() + 1) {
          sum += System::lift(parts, u, c, n) * registers[ports().slope(ports().variable(u, c))];
        }
        step_[i] = slope_[i] = -sum;
        limits.diagonal[i] += registers[ports().bend(c)];
        if (this->siso()) limits.diagonal[i] += (1.0F - this->carries(c, n)) * (1 / tiny);
      }
    }
  }

  /// Gives the tape Λ d, and returns −gᵀd.
  LUXVEIL_INLINE Lane pass_on_step(const typename System::Parts& parts) {
    Lane decrement(0);
    LUXVEIL_FOR (c, 0, columns()) {
      Lane outward(0);
      LUXVEIL_FOR (n, 0, leds()) {
        const int i = c * leds() + n;
        if (this->siso()) step_[i] *= this->carries(c, n);
        outward += System::lift(parts, users(), c, n) * step_[i];
        decrement += slope_[i] * step_[i];
      }
      LUXVEIL_FOR (u, 0, users()) {
        registers[ports().step(ports().variable(u, c))] = this->hears(u, step_, c);
      }
      registers[ports().step(ports().variable(users(), c))] = outward;
      registers[ports().step_norm(c)] = this->column_norm(step_, c);
    }
    return magnitude(decrement);
  }

  typename Base::Precoder step_;
  typename Base::Precoder slope_;  // −g
  System system_;
  Lane mu_ = Lane(0);
  Lane damping_ = Lane(0);
};

}  // namespace luxveil::kernels
