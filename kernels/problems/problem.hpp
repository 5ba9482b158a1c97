// What a problem supplies. The stages and the back ends know it through this alone.
//
// docs/development.md works through a small one.
#pragma once

#include <concepts>

#include "kernels/backend.hpp"
#include "kernels/problems/batch.hpp"
#include "kernels/search/kernel.hpp"
#include "kernels/search/plan.hpp"

namespace luxveil::kernels {

/// The room that a problem takes in the workspace.
struct Needs {
  int users;                  // That the design sees: the Bobs, and then any Eves
  int streams;                // The most of AN in any launch
  int slots = 1;              // For candidates
  bool signal_first = false;  // See Scaled
  int dark_leds = 0;          // Added so that a fixed shape fits. No one sees them
  int trace_rows = 0;
  int spare = 0;  // Doubles for each realization, in `repair` and `review`
};

/// A realization whose gains are about to be scaled.
struct Arrival {
  int item;
  int signal;      // The LED of Bob 1's signal; -1 in MISO
  double loudest;  // Of any Bob's signal at full swing, against his noise
};

/// Besides these, `search(searcher)` queues the launches; see Searcher.
template <class P>
concept ProblemType =
    requires(const Job& job, const Batch& batch, const Scaled& scaled, const Arrival& arrival,
             int item, Status status, const Score& score, double* spare) {
      typename P::Kernels;
      { P::poses(job) } -> std::same_as<bool>;
      { P::needs(job) } -> std::same_as<Needs>;
      { P::work(job, scaled) } -> std::same_as<Work>;
      // Before the search: a factor on the gains, the rows of the others than the Bobs (given that
      // factor, or 0 for bad gains), and any exact answer, as a value of `progress`.
      { P::boost(arrival) } -> std::same_as<double>;
      P::arrange(batch, arrival, 1.0);
      { P::settle(batch, arrival) } -> std::same_as<float>;
      // After it, in double precision: makes the design feasible, and may replace it given its
      // score.
      { P::repair(batch, item, status, spare) } -> std::same_as<Status>;
      { P::review(batch, item, score, status, spare) } -> std::same_as<bool>;
    };

/// What a problem need not say.
struct ProblemDefaults {
  static constexpr bool reviews = false;
  static constexpr bool is_quick = false;  // So the stages around its search count too

  static LUXVEIL_INLINE double boost(const Arrival& /*arrival*/) { return 1; }
  static LUXVEIL_INLINE void arrange(const Batch& /*batch*/, const Arrival& /*arrival*/,
                                     double /*boost*/) {}
  static LUXVEIL_INLINE float settle(const Batch& /*batch*/, const Arrival& /*arrival*/) {
    return progress::working;
  }
  /// Called where `reviews` is set. Returns whether it changed the design.
  static LUXVEIL_INLINE bool review(const Batch& /*batch*/, int /*item*/, const Score& /*score*/,
                                    Status& /*status*/, double* /*spare*/) {
    return false;
  }
};

}  // namespace luxveil::kernels
