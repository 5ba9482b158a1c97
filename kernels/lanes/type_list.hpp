// Lists of types, for choosing among them at run time.
#pragma once

#include <initializer_list>
#include <type_traits>

namespace luxveil::kernels {

template <class... Types>
struct TypeList {
  /// Calls `accept<Type>()` on each in turn, until it returns true.
  template <class Accept>
  static bool any([[maybe_unused]] Accept accept) {
    return (accept.template operator()<Types>() || ...);
  }

  /// The first place of a type.
  template <class Wanted>
    requires(std::is_same_v<Wanted, Types> || ...)
  static constexpr int index_of() {
    int index = 0;
    for (const bool same : {std::is_same_v<Wanted, Types>...}) {
      if (same) break;
      ++index;
    }
    return index;
  }

  template <class... More>
  constexpr TypeList<Types..., More...> operator+(TypeList<More...> /*more*/) const {
    return {};
  }
};

}  // namespace luxveil::kernels
