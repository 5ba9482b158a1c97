// A problem as the single-precision solvers see it.
//
// Amplitudes are in units of Δ, and gains are scaled so that (gᵀx)² is S in the rate bounds. The
// objective is 2 ln2 × rate over power, with power in units of the static power.
#pragma once

#include "kernels/lanes/rows.hpp"
#include "kernels/program/ports.hpp"
#include "kernels/program/uncertainty.hpp"

namespace luxveil::kernels {

struct Scaled {
  int leds;
  int bobs;
  int users;           // That the design sees: the Bobs, and then the Eves if it knows of them
  int columns;         // In this launch: the signals, and then the AN streams
  int design_columns;  // The most in any launch
  bool siso;
  bool signal_first;  // SISO, with the LED of the one signal moved to the front
  bool zero_forcing;
  bool quiet;  // No AN. A column for it may be there all the same, and stays 0

  float sinr_floor;
  float an_power_floor;   // P_th / Δ²
  float sinr_noise;       // The 1 in S / (J + 1), in the units of the gains
  float efficiency_unit;  // One bit/s/Hz/W in the units of the objective
  float swing_cost;       // ζ Δ² over the static power
  Tapes tapes;            // Of a stated problem
  SearchTape tape;        // In this launch
  bool stand_ins;         // See JudgeTape
  float swing_power;      // ζ Δ², in watts

  // The first row of each of a realization's own data.
  int signal_leds_row;  // One for each Bob; -1 in MISO
  int gains_row;        // users × LEDs; the Eves from the most threatening down
  int ranks_row;        // LEDs: 1 for Bob's weakest, then -2, 3, -4 and so on
  int design_row;       // design_columns × LEDs: the best so far
  int truths_row;       // See receivers/clouds.hpp
  int truths_size;      // The rows from there

  Uncertainty uncertainty;
};

/// The LEDs that carry a signal, as far as that is known at compile time.
enum class Carriers { any, all, first };

/// The sizes of a problem, each fixed at compile time, or 0 and left to run time.
template <int Leds, int Users, int Columns, Carriers Signal = Carriers::any,
          int Bobs = (Leds > 0 ? 1 : 0)>
class Shape {
 public:
  static constexpr int fixed_leds = Leds;
  static constexpr int fixed_users = Users;
  static constexpr int fixed_columns = Columns;
  static constexpr int fixed_bobs = Bobs;
  static constexpr int fixed_eves = Users - Bobs;

  static constexpr bool signal_first = Signal == Carriers::first;
  static constexpr bool serves_any_scheme = Leds > 0 && Signal == Carriers::any;

  static bool fits(const Scaled& problem) {
    if (signal_first ? !problem.signal_first : Signal == Carriers::all && problem.siso)
      return false;
    return Leds == 0 || (problem.leds == Leds && (Users == 0 || problem.users == Users) &&
                         problem.columns == Columns && problem.bobs == Bobs);
  }

  LUXVEIL_INLINE explicit Shape(const Scaled& problem)
      : leds_(problem.leds),
        users_(problem.users),
        columns_(problem.columns),
        bobs_(problem.bobs),
        siso_(problem.siso) {}
  [[nodiscard]] LUXVEIL_INLINE int leds() const { return Leds > 0 ? Leds : leds_; }
  [[nodiscard]] LUXVEIL_INLINE int users() const { return Users > 0 ? Users : users_; }
  [[nodiscard]] LUXVEIL_INLINE int columns() const { return Columns > 0 ? Columns : columns_; }
  [[nodiscard]] LUXVEIL_INLINE int bobs() const { return Bobs > 0 ? Bobs : bobs_; }
  [[nodiscard]] LUXVEIL_INLINE int eves() const { return users() - bobs(); }
  [[nodiscard]] LUXVEIL_INLINE int entries() const { return columns() * leds(); }
  [[nodiscard]] LUXVEIL_INLINE bool siso() const {
    return Signal == Carriers::any ? siso_ : signal_first;
  }

  /// Outside these LEDs a column is 0.
  [[nodiscard]] LUXVEIL_INLINE int first_led(int column) const {
    return signal_first && column > 0 ? 1 : 0;
  }
  [[nodiscard]] LUXVEIL_INLINE int end_led(int column) const {
    return signal_first && column == 0 ? 1 : leds();
  }
  /// Whether an entry of a design lies within its column's LEDs.
  [[nodiscard]] static LUXVEIL_INLINE bool is_free(int entry) {
    if constexpr (signal_first) return (entry < Leds) == (entry % Leds == 0);
    return true;
  }

 private:
  int leds_;
  int users_;
  int columns_;
  int bobs_;
  bool siso_;
};

/// What an objective asks of the next step.
template <class Lane>
struct StepSizes {
  Lane penalty;  // ρ
  Lane level;    // The efficiency that power is charged at: λ or t
  float relaxation;
};

/// How a candidate is doing, in the units of the objective.
template <class Lane>
struct Assessment {
  Lane score;  // Of its feasible design
  Lane merit;  // A better estimate of where it is going, from the Lagrangian
  Lane scale;  // Of the changes that may still come
};

}  // namespace luxveil::kernels
