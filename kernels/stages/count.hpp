// Reduces a solved chunk to its counters, where the scores lie.
#pragma once

#include <cstddef>

#include "kernels/stages/counts.hpp"
#include "luxveil/results.hpp"

namespace luxveil::kernels {

LUXVEIL_INLINE void add_to(std::uint64_t* counter, std::uint64_t amount) {
  if (amount == 0) return;
#ifdef __CUDA_ARCH__
  atomicAdd(reinterpret_cast<unsigned long long*>(counter), amount);
#else
  *counter += amount;
#endif
}

struct ClearCounters {
  std::uint64_t* counters;

  LUXVEIL_INLINE void operator()(int index) const { counters[index] = 0; }
};

/// One call takes several realizations, and adds up a run of them that falls in one counter before
/// it touches that counter, which other threads queue for.
struct Count {
  static constexpr int items_each = 16;

  CountLayout layout;
  int items;
  int first_part;  // That of the chunk's first realization
  const Status* status;
  const Score* scores;
  const BobRates* bob_rates;
  const double* target_rates;
  double* efficiencies;  // designs × (EE, SEE, secrecy rate) × items, this one's last; null if it
                         // has no rivals
  std::uint64_t* counters;
  const double* objectives = nullptr;

  /// A multiple of the parts, so that all of a call's realizations are in one.
  [[nodiscard]] LUXVEIL_INLINE int calls() const {
    return ((items - 1) / (items_each * layout.parts) + 1) * layout.parts;
  }

  LUXVEIL_INLINE void operator()(int call) const {
    const int part = layout.part((first_part + call) % layout.parts);
    count(call, 1,
          [&](int item) { return part + CountLayout::status(static_cast<int>(status[item])); });
    count(call, 1, [&](int item) { return layout.spread_bin(spread::bin_of(scores[item].see)); });
    count(call, std::uint64_t{1} << 32U,
          [&](int item) { return layout.spread_bin(spread::bin_of(scores[item].secrecy_rate)); });
    for (int bob = -1; bob < layout.bobs; ++bob) {
      const int quantity = bob < 0 ? CountLayout::secrecy_rate : CountLayout::secrecy_rate_of(bob);
      for (int target = 0; target < layout.targets; ++target) {
        std::uint64_t outages = 0;
        for (int item = call; item < items; item += calls()) {
          outages += is_outage(value(quantity, item), target_rates[target]) ? 1 : 0;
        }
        add_to(counters + part + layout.outage(bob, target), outages);
      }
    }
    for (int quantity = 0; quantity < layout.quantities(); ++quantity) {
      sum(call, part + CountLayout::sum(quantity, false),
          [&](int item) { return value(quantity, item); });
      sum(call, part + CountLayout::sum(quantity, true),
          [&](int item) { return square(value(quantity, item)); });
    }
    if (efficiencies == nullptr) return;
    for (int quantity = 0; quantity <= CountLayout::secrecy_rate; ++quantity)
      compare(call, quantity);
  }

 private:
  static LUXVEIL_INLINE double square(double value) { return value * value; }

  [[nodiscard]] LUXVEIL_INLINE double value(int quantity, int item) const {
    if (quantity == layout.objective()) return or_zero(objectives[item]);
    if (quantity >= CountLayout::totals) {
      const int bob = (quantity - CountLayout::totals) / 2;
      const BobRates& rates = bob_rates[std::ptrdiff_t{item} * layout.bobs + bob];
      return or_zero(quantity == CountLayout::rate_of(bob) ? rates.rate : rates.secrecy_rate);
    }
    const Score& score = scores[item];
    if (quantity == CountLayout::ee) return or_zero(score.ee);
    return or_zero(quantity == CountLayout::see ? score.see : score.secrecy_rate);
  }

  LUXVEIL_INLINE void compare(int call, int quantity) const {
    const auto of = [&](int design) {
      return efficiencies + std::ptrdiff_t{items} * (3 * design + quantity);
    };
    for (int item = call; item < items; item += calls())
      of(layout.rivals)[item] = value(quantity, item);
    for (int rival = 0; rival < layout.rivals; ++rival) {
      sum(call, layout.gap(rival, quantity),
          [&](int item) { return square(of(rival)[item] - value(quantity, item)); });
    }
  }

  template <class CounterOf>
  LUXVEIL_INLINE void count(int call, std::uint64_t unit, CounterOf counter_of) const {
    int counter = 0;
    std::uint64_t run = 0;
    for (int item = call; item < items; item += calls()) {
      const int next = counter_of(item);
      if (next != counter) add_to(counters + counter, run);
      run = (next == counter ? run : 0) + unit;
      counter = next;
    }
    add_to(counters + counter, run);
  }

  template <class TermOf>
  LUXVEIL_INLINE void sum(int call, int first_counter, TermOf term_of) const {
    ExactTerm run{0, 0, 0};
    const auto flush = [&] {
      std::uint64_t* bin = counters + first_counter + std::ptrdiff_t{2} * run.bin;
      add_to(bin, static_cast<std::uint64_t>(run.high));
      add_to(bin + 1, static_cast<std::uint64_t>(run.low));
    };
    for (int item = call; item < items; item += calls()) {
      const ExactTerm term = exact_term(term_of(item));
      if (term.high == 0) continue;
      if (term.bin != run.bin) {
        flush();
        run = {term.bin, 0, 0};
      }
      run.high += term.high;
      run.low += term.low;
    }
    flush();
  }
};

}  // namespace luxveil::kernels
