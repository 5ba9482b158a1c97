// Picks the kernel for a launch. The paper's room gets sizes fixed at compile time.
#pragma once

#include "kernels/bisection.hpp"
#include "kernels/heat.hpp"
#include "kernels/paper.hpp"

namespace luxveil::kernels {

using AnyShape = Shape<0, 0, 0>;
inline constexpr int most_fixed_users = 6;

template <int Users, class Call>
void dispatch_known_heat(const Scaled& problem, Call& call) {
  if constexpr (Users <= most_fixed_users) {
    if (problem.users != Users) return dispatch_known_heat<Users + 1>(problem, call);
    if (problem.columns == 1) return call(Heat<KnownSolver, Shape<4, Users, 1>>{});
    if (problem.columns == 2) return call(Heat<KnownSolver, Shape<4, Users, 2>>{});
    if constexpr (Users > 3) {
      if (problem.columns == 3) return call(Heat<KnownSolver, Shape<4, Users, 3>>{});
    }
  }
  call(Heat<KnownSolver, AnyShape>{});
}

/// Calls `call` with a value of the kernel's type.
template <bool FixedShapes, class Call>
void dispatch(Kernel kernel, const Scaled& problem, Call call) {
  if constexpr (FixedShapes) {
    using Blind = Shape<4, 1, 2>;
    if (problem.leds == 4) {
      if (kernel == Kernel::known_heat) return dispatch_known_heat<2>(problem, call);
      if (kernel == Kernel::bisection) return call(Bisection<Shape<4, 1, 1>>{});
    }
    if (problem.leds == 4 && problem.columns == 2) {
      if (kernel == Kernel::blind_heat) return call(Heat<BlindSolver, Blind>{});
      if (kernel == Kernel::blind_paper) return call(BlindPaper<Blind>{});
      if (problem.users == 2) return call(KnownPaper<Shape<4, 2, 2>>{});
    }
  }
  switch (kernel) {
    case Kernel::known_heat:
      return call(Heat<KnownSolver, AnyShape>{});
    case Kernel::blind_heat:
      return call(Heat<BlindSolver, AnyShape>{});
    case Kernel::bisection:
      return call(Bisection<AnyShape>{});
    case Kernel::known_paper:
      return call(KnownPaper<AnyShape>{});
    case Kernel::blind_paper:
      return call(BlindPaper<AnyShape>{});
  }
}

/// The lanes of scratch memory that one problem needs; 0 for a fixed shape.
template <class Lane, class Chosen>
int scratch_size(const Scaled& problem) {
  Scratch<Lane> counter;
  [[maybe_unused]] const typename Chosen::template State<Lane> state(counter, problem);
  return counter.used;
}

template <class Lane, class Chosen>
LUXVEIL_INLINE void run_kernel(const Launch& launch, const Scaled& problem, const Workspace& work,
                               const Items<Lane>& items, Lane* memory) {
  Scratch<Lane> scratch{memory};
  typename Chosen::template State<Lane> state(scratch, problem);
  Chosen::template run<Lane>(state, launch, problem, work, items);
}

}  // namespace luxveil::kernels
