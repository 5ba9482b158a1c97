// Picks the kernel for a launch. The paper's room gets sizes fixed at compile time.
#pragma once

#include "kernels/problems/blind/best_signal.hpp"
#include "kernels/problems/estimated/objective.hpp"
#include "kernels/problems/known/colluding_eves.hpp"
#include "kernels/problems/known/objective.hpp"
#include "kernels/problems/known/separate_eves.hpp"
#include "kernels/problems/published/loops.hpp"
#include "kernels/search/multistart.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
using KnownSeparate = Known<SeparateEves, Lane, Shape>;
template <class Lane, class Shape>
using KnownColluding = Known<ColludingEves, Lane, Shape>;

template <class Shape>
using AgainstSeparate = Tournament<KnownSeparate, Shape>;
template <class Shape>
using AgainstColluding = Tournament<KnownColluding, Shape>;
template <class Shape>
using OnEstimates = Tournament<Estimated, Shape>;
template <class Shape>
using Blindly = Tournament<Blind, Shape>;

template <class ShapeOf>
struct BestSignal {
  using Shape = ShapeOf;
  template <class Lane>
  using State = SignalBisection<Lane, Shape>;

  template <class Lane>
  static LUXVEIL_INLINE void run(State<Lane>& bisection, const Launch& /*launch*/,
                                 const Workspace& /*work*/, const Cells<Lane>& cells) {
    bisection.solve(cells);
  }
};

/// Calls `call` with the kernel in the first of these shapes that fits, or else in any shape.
template <bool Fixed, template <class> class KernelOf, class... Shapes, class Call>
void in_shape(const Scaled& problem, Call& call) {
  if constexpr (Fixed) {
    if (((Shapes::fits(problem) && (call(KernelOf<Shapes>{}), true)) || ...)) return;
  }
  call(KernelOf<Shape<0, 0, 0>>{});
}

template <bool Fixed, Carriers Signal, class... More, class Call>
void against_separate(const Scaled& problem, Call& call) {
  in_shape<Fixed, AgainstSeparate, Shape<4, 2, 2, Signal>, Shape<4, 3, 2, Signal>,
           Shape<4, 4, 2, Signal>, Shape<4, 5, 2, Signal>, Shape<4, 6, 2, Signal>,
           Shape<4, 4, 3, Signal>, Shape<4, 5, 3, Signal>, Shape<4, 6, 3, Signal>, More...>(problem,
                                                                                            call);
}

/// Calls `call` with a value of the kernel's type.
template <bool Fixed, class Call>
void dispatch(Kernel kernel, const Scaled& problem, Call call) {
  switch (kernel) {
    case Kernel::separate_eves:
      if (problem.siso) return against_separate<Fixed, Carriers::first>(problem, call);
      return against_separate<Fixed, Carriers::all, Shape<4, 3, 3, Carriers::all, 2>>(problem,
                                                                                      call);
    case Kernel::colluding_eves:
      return in_shape<Fixed, AgainstColluding, Shape<4, 4, 2>>(problem, call);
    case Kernel::estimated:
      return in_shape<Fixed, OnEstimates, Shape<4, 4, 2>>(problem, call);
    case Kernel::blind:
      return in_shape<Fixed, Blindly, Shape<4, 1, 2>>(problem, call);
    case Kernel::best_signal:
      return in_shape<Fixed, BestSignal, Shape<4, 1, 1>>(problem, call);
    case Kernel::known_paper:
      return in_shape<Fixed, KnownPaper, Shape<4, 2, 2>>(problem, call);
    case Kernel::blind_paper:
      return in_shape<Fixed, BlindPaper, Shape<4, 1, 2>>(problem, call);
  }
}

/// The lanes of scratch memory that one problem takes, given so many near ones; none for a fixed
/// shape.
template <class Lane, class Chosen>
Scratch<Lane> scratch_use(const Scaled& problem, int near_size) {
  Scratch<Lane> counter{.near_size = near_size};
  [[maybe_unused]] const typename Chosen::template State<Lane> state(counter, problem);
  return counter;
}

template <class Lane, class Chosen>
LUXVEIL_INLINE void run_kernel(const Launch& launch, const Scaled& problem, const Workspace& work,
                               const Items<Lane>& items, Scratch<Lane> scratch) {
  typename Chosen::template State<Lane> state(scratch, problem);
  Chosen::template run<Lane>(state, launch, work, Cells<Lane>{work, items});
}

}  // namespace luxveil::kernels
