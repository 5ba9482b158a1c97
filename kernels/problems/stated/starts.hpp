// Starting points for any formula. The local optima differ in whom each beam avoids, in how loud
// each message is, and in the signs with which the AN reaches the listeners, so the starts spread
// over just those choices, and over the formula's cases.
#pragma once

#include "kernels/problems/noise_return.hpp"
#include "kernels/search/best_design.hpp"
#include "kernels/search/patterns.hpp"
#include "kernels/solvers/interior_point.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class StatedStarts : Shape {
  using Solver = InteriorPoint<Lane, Shape>;
  using Shape::bobs, Shape::columns, Shape::entries, Shape::eves, Shape::leds, Shape::users;

 public:
  LUXVEIL_INLINE StatedStarts(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        slack_(scratch, users()),
        miss_(scratch, users()),
        system_(scratch, users()) {}

  /// Leaves the solver measured. Variant 0 avoids everyone and has next to no AN. With several
  /// streams, the even ones add the further streams to the best design so far.
  LUXVEIL_INLINE void make(Solver& solver, const Cells<Lane>& cells, int index) {
    const int cases = solver.problem.tape.cases;
    const bool wide = columns() > bobs() + 1;
    const int variant = index / cases + (wide ? 1 : 0);
    solver.choose_case(index % cases);
    LUXVEIL_FOR (c, 0, columns()) {
      const Lane peak = c < bobs() ? aim_beam(solver, c, variant) : aim_noise(solver, c, variant);
      fit(solver, c, peak);
    }
    if (wide && variant % 2 == 1) extend_best(solver, cells);
    Lane widest(tiny);
    LUXVEIL_FOR (n, 0, leds()) {
      Lane swing(0);
      LUXVEIL_FOR (c, 0, columns()) {
        swing += magnitude(solver.design[c * leds() + n]);
      }
      widest = greater(widest, swing);
    }
    scale(solver, inverse(widest) * barrier::reach);
    // Where the rates no longer depend on the size, no slope leads to a design that must be faint.
    turn_down(solver, (variant == 2 && !has_quiet_beams()) ||
                          (serves_one(variant) && variant / 3 / bobs() % 2 == 1));
  }

  /// After `measure`.
  LUXVEIL_INLINE Mask<Lane> wants_streams(Solver& solver) const {
    solver.run(solver.problem.tape.price);
    const auto price = [&](int user) { return solver.registers[solver.ports().noise_price(user)]; };
    return return_on_noise(
               solver, magnitude(price(users())), magnitude(price(0)),
               [&](int n) { return solver.limits.price(n); },
               [&](int k) { return at_least(-price(bobs() + k), 0); }) > Lane(fitted::streams_from);
  }

 private:
  /// One Bob and AN: some starts hide a quiet beam under AN at full swing.
  [[nodiscard]] LUXVEIL_INLINE bool has_quiet_beams() const { return bobs() == 1 && columns() > 1; }

  /// Single LEDs cannot avoid the other Bobs, so some starts leave one Bob nearly alone.
  [[nodiscard]] LUXVEIL_INLINE bool serves_one(int variant) const {
    return this->siso() && bobs() > 1 && variant > 0 && variant % 3 == 0;
  }

  // v ∝ (I + Σ_u g_u g_uᵀ / slack_u)⁻¹ g_b. Returns its peak. With several Bobs, one's message also
  // jams the Eves for the others, so it is aimed at them with a sign as AN is.
  LUXVEIL_INLINE Lane aim_beam(Solver& solver, int bob, int variant) {
    const auto serves = [&](int b) { return solver.registers[solver.ports().serves(b)]; };
    const auto chance = [&](int purpose) { return scatter(variant, (purpose * bobs() + bob)); };
    const bool crowded = bobs() > 1 && variant > 1;
    LUXVEIL_FOR (u, 0, users()) {
      const float share = u < bobs() ? 1 - fitted::avoided_share * fitted::avoided_share
                                     : (variant == 1 ? 0 : fitted::avoided_share);
      const bool avoided = variant == 0 || chance(u) < share;
      slack_[u] = Lane(avoided ? barrier::null_depth : 1);
      if (u < bobs()) slack_[u] += (u == bob ? Lane(1) : 1.0F - serves(u)) * (1 / rounding);
      const bool aimed = crowded && u >= bobs() && !avoided;
      miss_[u] = aimed ? root(solver.reach(u) * solver.reach(bob)) * (4 * chance(users() + u) - 2)
                       : Lane(0);
    }
    LUXVEIL_FOR (n, 0, leds()) {
      entry(solver, bob, n) =
          this->siso() ? solver.carries(bob, n) : solver.gains[bob * leds() + n];
    }
    if (has_quiet_beams() && variant % 3 == 2)
      return at_most(inverse(solver.loudest(0, 0) + tiny) * barrier::quiet_beam, 1);
    if (serves_one(variant) && variant / 3 % bobs() != bob) return Lane(sqrtf(barrier::null_depth));
    return (serves(bob) + sqrtf(barrier::null_depth)) * (crowded ? 0.5F + chance(2 * users()) : 1);
  }

  /// AN that misses the Bobs, and reaches each Eve with the pattern's sign. Without Eves it keeps a
  /// scattered direction.
  LUXVEIL_INLINE Lane aim_noise(Solver& solver, int column, int variant) {
    const int pattern = (variant > 0 ? variant - 1 : 0) + 3 * (column - bobs());
    LUXVEIL_FOR (u, 0, users()) {
      slack_[u] =
          Lane(u >= bobs() ? 1 : (solver.problem.zero_forcing ? rounding : barrier::null_depth));
      miss_[u] = u < bobs() ? Lane(0) : root(solver.reach(u)) * pattern_sign(pattern, u - bobs());
    }
    LUXVEIL_FOR (n, 0, leds()) {
      entry(solver, column, n) =
          solver.carries(column, n) * ((scatter(pattern, -2 - n) - 0.5F) * barrier::null_depth);
    }
    return Lane(variant == 0 ? barrier::null_depth : 1 / static_cast<float>(bobs() * bobs()));
  }

  /// Moves a column the least way towards the users' targets, which `miss_` holds, each by its
  /// slack as a share of the user's gains. Then scales it to this peak.
  LUXVEIL_INLINE void fit(Solver& solver, int column, const Lane& peak) {
    const bool moves = !solver.single_led(column);
    LUXVEIL_FOR (u, 0, users()) {
      LUXVEIL_FOR (n, 0, leds()) {
        miss_[u] -= solver.gains[u * leds() + n] * entry(solver, column, n);
      }
    }
    system_.factor(
        users(), [&](int i, int j) { return solver.gram(i, j); },
        [&](int u) { return slack_[u] * solver.reach(u); }, [](int, const Lane&) {});
    system_.solve(users(), miss_);
    Lane largest(tiny);
    LUXVEIL_FOR (n, 0, leds()) {
      Lane sum(0);
      LUXVEIL_FOR (u, 0, users()) {
        sum += solver.gains[u * leds() + n] * miss_[u];
      }
      if (moves)
        entry(solver, column, n) = entry(solver, column, n) + sum * solver.carries(column, n);
      largest = greater(largest, magnitude(entry(solver, column, n)));
    }
    LUXVEIL_FOR (n, 0, leds()) {
      entry(solver, column, n) = entry(solver, column, n) * inverse(largest) * peak;
    }
  }

  LUXVEIL_INLINE void extend_best(Solver& solver, const Cells<Lane>& cells) {
    Lane peak(0);
    const int kept = (bobs() + 1) * leds();
    cells.load_rows(solver.problem.design_row, kept, [&](int /*entry*/, const Lane& best) {
      peak = greater(peak, magnitude(best));
    });
    const Lane unit = inverse(peak + tiny);
    cells.load_rows(solver.problem.design_row, kept, [&](int i, const Lane& best) {
      solver.design[i] = choose(
          peak > Lane(0), best * unit + solver.design[i] * barrier::null_depth, solver.design[i]);
    });
  }

  /// At a high SNR the best design may be far smaller than the limits, and a step can only halve
  /// it. So a start is turned down for as long as that pays, and Bob still hears it well.
  LUXVEIL_INLINE void turn_down(Solver& solver, bool regardless) {
    constexpr float factor = 0.25F;
    Lane loudness(0);
    LUXVEIL_FOR (b, 0, bobs()) {
      loudness = greater(loudness, magnitude(solver.hears(b, solver.design, b)));
    }
    auto trying = loudness * factor * factor > Lane(1);
    auto turned = !every_lane<Lane>();
    Lane merit(0);
    Lane miss(0);
    for (solver.measure(); any_lane<Lane>(trying); solver.measure()) {
      solver.run(solver.problem.tape.stand);
      solver.forget_multipliers();
      const auto pays = solver.registers[Ports::merit] < merit &&
                        solver.registers[Ports::violation] * barrier::reach <= miss;
      const auto worse = regardless ? !every_lane<Lane>() : turned && !pays;
      merit = solver.registers[Ports::merit];
      miss = at_least(solver.registers[Ports::violation], 0);
      turned = trying = trying && !worse && loudness * factor * factor > Lane(1);
      loudness *= factor;
      scale(solver, choose(worse, Lane(1 / factor), choose(trying, Lane(factor), Lane(1))));
    }
  }

  LUXVEIL_INLINE void scale(Solver& solver, const Lane& factor) const {
    LUXVEIL_FOR (i, 0, entries()) {
      solver.design[i] *= factor;
    }
  }

  LUXVEIL_INLINE Lane& entry(Solver& solver, int column, int led) const {
    return solver.design[column * leds() + led];
  }

  Array<Lane, Shape::fixed_users> slack_;
  Array<Lane, Shape::fixed_users> miss_;
  SymmetricSystem<Lane, Shape::fixed_users> system_;
};

}  // namespace luxveil::kernels
