// The ADMM that every solver shares. It splits X = Z: X minimises a quadratic model of the
// objective in the users' received amplitudes Y = G X, and Z keeps each LED within its limit.
#pragma once

#include "kernels/low_rank.hpp"
#include "kernels/projection.hpp"
#include "kernels/workspace.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class Splitting {
  static constexpr int fixed_leds = Shape::fixed_leds;
  static constexpr int fixed_users = Shape::fixed_users;
  static constexpr int fixed_columns = Shape::fixed_columns;
  using System = UserSystem<Lane, fixed_users>;

 public:
  using PerLed = Array<Lane, fixed_leds>;
  using PerUser = Array<Lane, fixed_users>;
  using Responses = Array<Lane, fixed_columns * fixed_users>;

  LUXVEIL_INLINE Splitting(Scratch<Lane>& scratch, const Scaled& problem)
      : shape(problem.leds, problem.users, problem.columns),
        gains(scratch, users() * leds()),
        design(scratch, columns() * leds()),
        dual(scratch, columns() * leds()),
        response(scratch, columns() * users()),
        point(scratch, leds()),
        slack(scratch, users()),
        target(scratch, users()),
        siso_(problem.siso),
        carries_signal_(scratch, leds()),
        gram_(scratch, System::triangle(users())),
        signal_gains_(scratch, users()),
        multiplier_(scratch, users()),
        sizes_(scratch, columns()),
        system_(scratch, users()) {}

  [[nodiscard]] LUXVEIL_INLINE int leds() const { return shape.leds(); }
  [[nodiscard]] LUXVEIL_INLINE int users() const { return shape.users(); }
  [[nodiscard]] LUXVEIL_INLINE int columns() const { return shape.columns(); }
  [[nodiscard]] LUXVEIL_INLINE bool single_led(int column) const { return siso_ && column == 0; }

  /// 1 if this LED may carry this column, else 0.
  [[nodiscard]] LUXVEIL_INLINE Lane carries(int column, int led) const {
    if (!siso_) return Lane(1.0F);
    return column == 0 ? carries_signal_[led] : 1.0F - carries_signal_[led];
  }

  LUXVEIL_INLINE void load_problem(const Workspace& work, const Items<Lane>& items) {
    const Lane signal_led = items.load(work.row(Workspace::signal_led));
    LUXVEIL_FOR (n, 0, leds()) {
      carries_signal_[n] = choose(signal_led == Lane(static_cast<float>(n)), Lane(1), Lane(0));
    }
    LUXVEIL_FOR (u, 0, users()) {
      signal_gains_[u] = Lane(0);
      LUXVEIL_FOR (n, 0, leds()) {
        gains[u * leds() + n] = items.load(work.row(Workspace::gains + u * leds() + n));
        signal_gains_[u] += gains[u * leds() + n] * carries_signal_[n];
        point[n] = gains[u * leds() + n] * carries(1, n);
      }
      LUXVEIL_FOR (other, 0, u + 1) {
        gram_[System::triangle(u) + other] = hears(other, point, 0);
      }
    }
  }

  /// gᵀx for the vector that begins at `first`.
  template <class Vector>
  [[nodiscard]] LUXVEIL_INLINE Lane hears(int user, const Vector& vector, int first) const {
    Lane sum = gains[user * leds()] * vector[first];
    LUXVEIL_FOR (n, 1, leds()) {
      sum += gains[user * leds() + n] * vector[first + n];
    }
    return sum;
  }

  /// ‖g‖² over the LEDs that carry AN.
  [[nodiscard]] LUXVEIL_INLINE Lane noise_reach(int user) const {
    return gram_[System::triangle(user) + user];
  }

  LUXVEIL_INLINE void receive_design(Responses& received) const {
    LUXVEIL_FOR (c, 0, columns()) {
      LUXVEIL_FOR (u, 0, users()) {
        received[c * users() + u] = hears(u, design, c * leds());
      }
    }
  }

  [[nodiscard]] LUXVEIL_INLINE Lane jamming(const Responses& received, int user) const {
    Lane sum(0);
    LUXVEIL_FOR (c, 1, columns()) {
      const Lane stream = received[c * users() + user];
      sum = c == 1 ? stream * stream : sum + stream * stream;
    }
    return sum;
  }

  [[nodiscard]] LUXVEIL_INLINE Lane column_norm(int column) const {
    Lane sum = design[column * leds()] * design[column * leds()];
    LUXVEIL_FOR (n, 1, leds()) {
      sum += design[column * leds() + n] * design[column * leds() + n];
    }
    return sum;
  }

  /// ‖Z‖².
  [[nodiscard]] LUXVEIL_INLINE Lane norm() const {
    Lane sum = column_norm(0);
    LUXVEIL_FOR (c, 1, columns()) {
      sum += column_norm(c);
    }
    return sum;
  }

  /// Sets `point` to where the penalty and the power cost alone would put a column:
  /// r = (ρz − ω) / μ.
  LUXVEIL_INLINE void aim(int column, const Lane& penalty, const Lane& inverse_stiffness) {
    LUXVEIL_FOR (n, 0, leds()) {
      const int i = column * leds() + n;
      point[n] = (penalty * design[i] - dual[i]) * inverse_stiffness;
    }
  }

  /// Replaces `point` r by the x that minimises ‖x − r‖² + Σ_u (g_uᵀx − target_u)² / slack_u, and
  /// `target` by Gx. A slack of 0 makes a target exact.
  LUXVEIL_INLINE void fit(int column) {
    if (single_led(column)) {
      fit_single_led();
      return;
    }
    system_.factor(gram_, slack, users());
    LUXVEIL_FOR (u, 0, users()) {
      multiplier_[u] = hears(u, point, 0) - target[u];
    }
    system_.solve(multiplier_, users());
    LUXVEIL_FOR (n, 0, leds()) {
      Lane sum = point[n];
      LUXVEIL_FOR (u, 0, users()) {
        sum -= gains[u * leds() + n] * multiplier_[u];
      }
      point[n] = sum;
    }
    if (siso_) {
      LUXVEIL_FOR (n, 0, leds()) {
        point[n] -= point[n] * carries_signal_[n];
      }
    }
    LUXVEIL_FOR (u, 0, users()) {
      target[u] = hears(u, point, 0);
    }
  }

  /// Takes the fitted column as X's, over-relaxed. Z is not feasible again until `finish_step`.
  LUXVEIL_INLINE void accept(int column, const Lane& inverse_penalty, float relaxation) {
    LUXVEIL_FOR (u, 0, users()) {
      response[column * users() + u] = target[u];
    }
    LUXVEIL_FOR (n, 0, leds()) {
      const int i = column * leds() + n;
      design[i] += (point[n] - design[i]) * relaxation + dual[i] * inverse_penalty;
      dual[i] = design[i];
    }
  }

  /// Z ← Π(X + ω/ρ), ω ← ω + ρ(X − Z).
  LUXVEIL_INLINE void finish_step(const Lane& penalty) {
    project();
    LUXVEIL_FOR (i, 0, columns() * leds()) {
      dual[i] = (dual[i] - design[i]) * penalty;
    }
  }

  /// Makes `design` a fresh starting point.
  LUXVEIL_INLINE void restart() {
    project();
    LUXVEIL_FOR (i, 0, columns() * leds()) {
      dual[i] = Lane(0);
    }
    receive_design(response);
  }

  /// Sets a column of the design to `point`, scaled to this peak.
  LUXVEIL_INLINE void adopt(int column, float peak) {
    Lane largest(tiny);
    LUXVEIL_FOR (n, 0, leds()) {
      largest = greater(largest, magnitude(point[n]));
    }
    const Lane scale = inverse(largest) * peak;
    LUXVEIL_FOR (n, 0, leds()) {
      design[column * leds() + n] = point[n] * scale;
    }
  }

  /// Calls `visit` on every number that must survive between launches.
  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    LUXVEIL_FOR (i, 0, columns() * leds()) {
      visit(design[i]);
    }
    LUXVEIL_FOR (i, 0, columns() * leds()) {
      visit(dual[i]);
    }
    LUXVEIL_FOR (i, 0, columns() * users()) {
      visit(response[i]);
    }
  }

  Shape shape;
  Array<Lane, fixed_users * fixed_leds> gains;     // G
  Array<Lane, fixed_columns * fixed_leds> design;  // Z
  Array<Lane, fixed_columns * fixed_leds> dual;    // ω
  Responses response;                              // Y, a column after another
  PerLed point;
  PerUser slack;
  PerUser target;

 private:
  LUXVEIL_INLINE void fit_single_led() {
    Lane pull(0);
    LUXVEIL_FOR (n, 0, leds()) {
      pull += point[n] * carries_signal_[n];
    }
    Lane stiffness(1);
    LUXVEIL_FOR (u, 0, users()) {
      const Lane weight = signal_gains_[u] * inverse(slack[u]);
      pull += weight * target[u];
      stiffness += weight * signal_gains_[u];
    }
    const Lane amplitude = pull * inverse(stiffness);
    LUXVEIL_FOR (n, 0, leds()) {
      point[n] = amplitude * carries_signal_[n];
    }
    LUXVEIL_FOR (u, 0, users()) {
      target[u] = amplitude * signal_gains_[u];
    }
  }

  /// Each LED's row goes on the unit ℓ1 ball.
  LUXVEIL_INLINE void project() {
    LUXVEIL_FOR (n, 0, leds()) {
      if (columns() == 1) {
        design[n] = clip_to_unit(design[n]);
      } else if (columns() == 2) {
        project_on_diamond(design[n], design[(columns() - 1) * leds() + n]);
      } else {
        LUXVEIL_FOR (c, 0, columns()) {
          sizes_[c] = magnitude(design[c * leds() + n]);
        }
        const Lane excess = at_least(simplex_threshold<Lane>(sizes_, columns()), 0);
        LUXVEIL_FOR (c, 0, columns()) {
          design[c * leds() + n] = shrink(design[c * leds() + n], excess);
        }
      }
    }
  }

  bool siso_;
  PerLed carries_signal_;
  Array<Lane, fixed_users*(fixed_users + 1) / 2> gram_;  // Over the LEDs that carry AN
  PerUser signal_gains_;
  PerUser multiplier_;
  Array<Lane, fixed_columns> sizes_;
  System system_;
};

}  // namespace luxveil::kernels
