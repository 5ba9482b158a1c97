// A primal-dual interior point for any smooth problem in the received powers, without branches or
// a line search:
//
//   minimise f(X) subject to c_j(X) ≤ 0, h_k(X) = 0, and Σ_c |X_nc| ≤ 1 for each LED
//
// A tape holds f and the rows (program/ports.hpp), LedBarrier the limits, and the Receivers all
// that depends on whether the channels are known. At every step f is divided by its own scale E(f),
// so the same constants serve any formula and any power. See Nocedal and Wright, Numerical
// Optimization, chapter 19.
#pragma once

#include "kernels/search/tuning.hpp"
#include "kernels/solvers/known_receivers.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape, class Receivers = KnownReceivers<Lane, Shape>>
class InteriorPoint : public Gains<Lane, Shape> {
  using Base = Gains<Lane, Shape>;

 public:
  using Base::bobs, Base::columns, Base::entries, Base::leds, Base::users, Base::problem;

  LUXVEIL_INLINE InteriorPoint(Scratch<Lane>& scratch, const Scaled& scaled)
      : Base(scratch, scaled),
        design(scratch, entries()),
        limits(scratch, scaled),
        registers(scratch, scaled.tape.registers),
        step(scratch, entries()),
        receivers(scratch, scaled) {}

  [[nodiscard]] LUXVEIL_INLINE Ports ports() const { return receivers.ports(); }
  LUXVEIL_INLINE void run(Pass pass) { problem.tapes.run(pass, registers); }

  LUXVEIL_INLINE void set_up(const Cells<Lane>& cells) {
    this->load(cells);
    receivers.load(cells);
    run(problem.tape.set_up);
    registers[Ports::swing_power] = Lane(problem.swing_power);
    LUXVEIL_FOR (u, 0, ports().users) {
      Lane sum(0);
      LUXVEIL_FOR (n, 0, leds()) {
        sum += this->gains[u * leds() + n] * this->gains[u * leds() + n];
      }
      registers[ports().gain_norm(u)] = root(sum);
      if (u >= bobs() && problem.stand_ins)
        registers[ports().presence(u)] = cells.load(problem.ranks_row + u - bobs());
    }
  }

  /// Also clears the multipliers, so that a design can be assessed before it has any.
  LUXVEIL_INLINE void choose_case(int index) {
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < problem.tape.carried; ++i) registers[ports().carried(i)] = Lane(0);
    const Pass first = problem.tape.first_case;
    const int offset = index * (first.end - first.begin);
    run({first.begin + offset, first.end + offset});
  }

  /// Call it whenever the design has changed.
  LUXVEIL_INLINE void evaluate(bool to_score = false) {
    LUXVEIL_FOR (c, 0, columns()) {
      LUXVEIL_FOR (u, 0, ports().users) {
        registers[Ports::value(ports().variable(u, c))] = this->hears(u, design, c);
      }
      registers[Ports::value(ports().variable(ports().users, c))] = this->column_norm(design, c);
    }
    receivers.evaluate(*this, design, registers, to_score);
    run(problem.tape.evaluate);
  }

  /// After `evaluate`, on a design strictly within the limits.
  LUXVEIL_INLINE void initialise(float mu, float regularisation) {
    // Whatever μ is, a row that binds begins with a multiplier of its own size.
    registers[Ports::barrier] = Lane(tuning::first_barrier);
    mu_ = Lane(mu);
    regularisation_ = Lane(regularisation);
    limits.initialise(design, mu_);
    run(problem.tape.initialise);
  }

  /// Takes at least one step, and leaves the design evaluated. Returns the KKT residual before the
  /// last, over E(f).
  LUXVEIL_INLINE Lane iterate(int steps, const Lane& tolerance) {
    const auto slacks = static_cast<float>(limits.count() + problem.tape.rows + receivers.rows());
    const float share_of_a_slack = tuning::least_gap_share / slacks;
    Lane residual(0);
    LUXVEIL_KEEP_LOOP
    for (int done = 0;; ++done) {
      evaluate(done == steps);
      if (done == steps) return residual;
      receivers.review(registers, mu_ * slacks);

      // The barrier problem's gradient and Hessian, with the slacks and multipliers eliminated.
      registers[Ports::barrier] = mu_;
      registers[Ports::regularisation] = regularisation_;
      run(problem.tape.linearise);
      limits.linearise(mu_);

      // Newton's step for the design, and from it the steps of the slacks and multipliers.
      const Lane decrement = receivers.solve(*this, design, limits, registers, step);
      pass_on_step();
      run(problem.tape.follow);
      receivers.follow(step, registers);
      const StepRatios<Lane> ratios = limits.follow(step, mu_);

      // α ≤ 1 is the longest step that keeps a share of every slack, and stays in the trust region.
      const Lane overshoot = root(magnitude(registers[Ports::step_length])) * (1 / tuning::trust);
      const Lane primal = to_boundary(ratios.primal, Ports::primal_ratio);
      const Lane dual = to_boundary(ratios.dual, Ports::dual_ratio);
      const StepRatios<Lane> alpha{inverse(greater(primal, overshoot)), inverse(dual)};

      // The residual is the decrement plus the duality gap. Then everything moves.
      residual = decrement + registers[Ports::gap] + limits.update(alpha, mu_);
      registers[Ports::primal_step] = alpha.primal;
      registers[Ports::dual_step] = alpha.dual;
      run(problem.tape.update);
      receivers.update(step, alpha.primal);
      LUXVEIL_FOR (i, 0, entries()) {
        design[i] += step[i] * alpha.primal;
      }

      // μ falls with the share of the step that was taken. So does the regularisation, unless the
      // trust region cut the step short, as in Levenberg and Marquardt's method.
      const Lane decay = 1.0F - alpha.primal * (1 - tuning::barrier_decay);
      // Were μ to run far ahead of the residual, the steps would jam against the limits.
      const Lane waiting = lesser(at_most(residual, 1) * share_of_a_slack, mu_);
      mu_ = greater(greater(mu_ * decay, tolerance * share_of_a_slack), waiting);
      // A large residual raises the regularisation too, or the steps could circle.
      const Lane wanted = greater(regularisation_ * greater(overshoot, decay),
                                  residual * tuning::regularisation_for_residual);
      regularisation_ = at_most(lesser(wanted, regularisation_ * (1 / tuning::trust)), 1);
    }
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit_each(design, entries(), visit);
    limits.visit_state(visit);
    receivers.visit_state(visit);
    visit(mu_);
    visit(regularisation_);
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < problem.tape.carried; ++i) visit(registers[ports().carried(i)]);
  }

  typename Base::Precoder design;
  typename Receivers::Limits limits;
  Array<Lane, 0> registers;
  typename Base::Precoder step;
  Receivers receivers;

 private:
  /// 1 / α, from the limits' ratio and the rows'.
  [[nodiscard]] LUXVEIL_INLINE Lane to_boundary(const Lane& of_limits, Ports::Fixed of_rows) const {
    return at_least(greater(of_limits, registers[of_rows]) * (1 / tuning::boundary_share), 1);
  }

  /// Gives the tape Λ d.
  LUXVEIL_INLINE void pass_on_step() {
    LUXVEIL_FOR (c, 0, columns()) {
      Lane outward(0);
      LUXVEIL_FOR (n, 0, leds()) {
        outward += design[c * leds() + n] * step[c * leds() + n];
      }
      LUXVEIL_FOR (u, 0, ports().users) {
        registers[ports().step(ports().variable(u, c))] = this->hears(u, step, c);
      }
      registers[ports().step(ports().variable(ports().users, c))] = outward * 2.0F;
      registers[ports().step_norm(c)] = this->column_norm(step, c);
    }
  }

  Lane mu_ = Lane(0);
  Lane regularisation_ = Lane(0);
};

}  // namespace luxveil::kernels
