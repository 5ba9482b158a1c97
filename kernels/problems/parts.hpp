// Compiling every kernel in every shape takes minutes, so the build deals them out to several
// units, which it can compile at once.
#pragma once

#include <utility>

#include "kernels/problems/list.hpp"

namespace luxveil::kernels {

/// Which of a kernel's fixed shapes a device gets.
enum class Fixed : std::uint8_t { none, for_a_gpu, for_a_cpu };

/// Of the `Kernels` in their shapes, those that one unit compiles.
template <Fixed Which, int Number = 0, int Parts = 1, class Kernels = AllKernels>
class Part {
  template <Kernel K>
  using ShapesOf =
      std::conditional_t<Which == Fixed::none, TypeList<>,
                         std::conditional_t<Which == Fixed::for_a_gpu, typename K::Shapes,
                                            decltype(shapes_on_a_cpu<K>())>>;

  template <Kernel K, class... Shapes>
  static auto in_each(TypeList<Shapes...>) -> TypeList<typename K::template In<Shapes>...>;

  /// Neighbours take about as long to compile, so dealing in this order is fair.
  template <Kernel... Ks>
  static auto list(TypeList<Ks...>) -> decltype((TypeList<typename Ks::template In<AnyShape>...>{} +
                                                 ... + in_each<Ks>(ShapesOf<Ks>{})));

  using Dealt = decltype(list(Kernels{}));

 public:
  /// Calls `call` with the kernel at this place in the list, in the shape for the problem, if that
  /// is in this part.
  template <class Call>
  static void find(int kernel, const Scaled& problem, Call call) {
    Kernels::any([&]<Kernel K>() {
      if (Kernels::template index_of<K>() != kernel) return false;
      in_shape<K, ShapesOf<K>>(problem, [&]<class Chosen>([[maybe_unused]] Chosen chosen) {
        if constexpr (Dealt::template index_of<Chosen>() % Parts == Number) call(chosen);
      });
      return true;
    });
  }
};

/// Calls `ask<Number>()` for each part, until one gives an answer.
template <int Parts, class Ask>
auto ask_each_part(Ask ask) {
  return [&]<int... Numbers>(std::integer_sequence<int, Numbers...>) {
    decltype(ask.template operator()<0>()) answer {};
    static_cast<void>(((answer = ask.template operator()<Numbers>()) || ...));
    return answer;
  }(std::make_integer_sequence<int, Parts>{});
}

}  // namespace luxveil::kernels
