// A kernel is what one GPU thread, or one SIMD pack, does in a launch.
#pragma once

#include <concepts>
#include <vector>

#include "kernels/lanes/array.hpp"
#include "kernels/lanes/type_list.hpp"
#include "kernels/search/scaled.hpp"
#include "kernels/search/solver.hpp"

namespace luxveil::kernels {

using AnyShape = Shape<0, 0, 0>;

/// `In<Shape>` has a `State<Lane>` and `run(state, launch, work, cells)`. It is compiled for each
/// of the `Shapes`, whose state then stays in registers, and for any shape.
template <class K>
concept Kernel = requires(const Scaled& problem) {
  typename K::Shapes;
  typename K::template In<AnyShape>::template State<float>;
  { K::step_work(problem) } -> std::same_as<double>;  // Roughly the arithmetic of a step
};

/// Calls `call` with the kernel in the first of its shapes that fits.
template <Kernel K, class Shapes = typename K::Shapes, class Call>
void in_shape(const Scaled& problem, Call call) {
  const bool fixed = Shapes::any([&]<class Fixed>() {
    if (Fixed::fits(problem)) call(typename K::template In<Fixed>{});
    return Fixed::fits(problem);
  });
  if (!fixed) call(typename K::template In<AnyShape>{});
}

/// A kernel may add `CpuShapes`, whose state would not fit in a GPU thread's registers.
template <Kernel K>
auto shapes_on_a_cpu() {
  if constexpr (requires { typename K::CpuShapes; }) {
    return typename K::Shapes{} + typename K::CpuShapes{};
  } else {
    return typename K::Shapes{};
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

/// How many numbers a candidate keeps between launches, counted by the visitor that moves them.
template <Kernel K>
int saved_numbers(const Scaled& problem) {
  using Chosen = typename K::template In<AnyShape>;
  int count = 0;
  if constexpr (requires(typename Chosen::template State<double> state, IgnoreNumber visit) {
                  Chosen::visit_saved(state, visit);
                }) {
    std::vector<double> memory(scratch_use<double, Chosen>(problem, -1).far_used);
    Scratch<double> scratch{.far = memory.data(), .near_size = -1};
    typename Chosen::template State<double> state(scratch, problem);
    auto tally = [&count](double& /*number*/) { ++count; };
    Chosen::visit_saved(state, tally);
  }
  return count;
}

template <class Lane, class Chosen>
LUXVEIL_INLINE void run_kernel(const Launch& launch, const Scaled& problem, const Workspace& work,
                               const Items<Lane>& items, Scratch<Lane> scratch) {
  typename Chosen::template State<Lane> state(scratch, problem);
  Chosen::template run<Lane>(state, launch, work, Cells<Lane>{work, items});
}

}  // namespace luxveil::kernels
