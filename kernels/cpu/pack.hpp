// The lane operations on an xsimd pack, and the loop that feeds packs to a kernel.
#pragma once

#include <bit>
#include <cstdint>
#include <numbers>
#include <xsimd/xsimd.hpp>

#include "kernels/cpu/launch.hpp"
#include "kernels/cpu/transpose.hpp"
#include "kernels/problems/parts.hpp"

#if defined(__AVX512F__)
#include "kernels/cpu/window.hpp"
#endif

namespace luxveil::kernels {

template <class Arch>
struct LaneOps<xsimd::batch<float, Arch>> {
  using Pack = xsimd::batch<float, Arch>;
  using Mask = xsimd::batch_bool<float, Arch>;
  static constexpr int width = Pack::size;
  static constexpr int run_length = longest_run;

  /// One for each lane. Older versions of xsimd do not give them.
  static LUXVEIL_INLINE unsigned bits_of(const Mask& mask) {
#if defined(__AVX512F__)
    if constexpr (width == 16) return mask.data;
#elif defined(__AVX2__)
    if constexpr (width == 8) return _mm256_movemask_ps(mask.data);
#endif
    alignas(64) float chosen[width];
    xsimd::select(mask, Pack(1.0F), Pack(0.0F)).store_aligned(chosen);
    unsigned bits = 0;
    for (int lane = width; lane-- > 0;) bits = 2 * bits + static_cast<unsigned>(chosen[lane] > 0);
    return bits;
  }

  /// The realizations in a pack. The last one is repeated to fill a short pack.
  struct Items {
    alignas(64) int index[width];
    bool consecutive;
#if defined(__AVX512F__)
    Window window;
#endif

    // A kernel has hundreds of these. Inlined, they would take most of the build's time.
    [[gnu::noinline]] Pack load(const float* row) const {
      return consecutive ? Pack::load_unaligned(row + index[0]) : gather(row);
    }

    LUXVEIL_INLINE Pack load_often(const float* row) const {
      return __builtin_expect(consecutive, 1) ? Pack::load_unaligned(row + index[0]) : load(row);
    }

    [[gnu::noinline]] void store(float* row, Pack value, Mask where) const {
      if (consecutive) {
        xsimd::select(where, value, Pack::load_unaligned(row + index[0]))
            .store_unaligned(row + index[0]);
      } else {
        scatter(row, value, where);
      }
    }

    [[gnu::noinline]] void load_rows(const float* row, std::size_t stride, int count,
                                     Pack* run) const {
      if (consecutive) {
        for (int i = 0; i < count; ++i) run[i] = Pack::load_unaligned(row + i * stride + index[0]);
        return;
      }
      const Items own = *this;  // Which `run` cannot overwrite, so its indices stay in registers
      for (int i = 0; i < count; ++i) run[i] = own.gather(row + i * stride);
    }

    [[gnu::noinline]] void store_rows(float* row, std::size_t stride, int count, const Pack* run,
                                      Mask where) const {
      if (consecutive) {
        for (float* cells = row + index[0]; count > 0; --count, cells += stride)
          xsimd::select(where, *run++, Pack::load_unaligned(cells)).store_unaligned(cells);
        return;
      }
#if defined(__AVX512F__)
      if (window.is_open()) {
        for (int i = 0; i < count; ++i) scatter(row + i * stride, run[i], where);
        return;
      }
#endif
      const auto* values = reinterpret_cast<const float*>(run);
      for (auto lanes = bits_of(where); lanes != 0; lanes &= lanes - 1) {
        const int lane = std::countr_zero(lanes);
        float* cell = row + index[lane];
        for (int i = 0; i < count; ++i) cell[i * stride] = values[i * width + lane];
      }
    }

    [[gnu::noinline]] void load_run(const float* first, Pack* run) const {
      if constexpr (width == transposed_width) {
        load_transposed(first, index, run);
      } else {
        for (int i = 0; i < run_length; ++i) run[i] = gather(first + i);
      }
    }

    [[gnu::noinline]] void store_run(float* first, const Pack* run) const {
      if constexpr (width == transposed_width) {
        store_transposed(first, index, run);
      } else {
        for (int i = 0; i < run_length; ++i) scatter(first + i, run[i], Mask(true));
      }
    }

    [[nodiscard]] LUXVEIL_INLINE Items moved(int factor, const Pack& blocks, int block_size) const {
      using Indices = xsimd::batch<std::int32_t, Arch>;
      Items result{};
      (Indices::load_aligned(index) * factor + xsimd::to_int(blocks) * block_size)
          .store_aligned(result.index);
      return result;
    }

    static LUXVEIL_INLINE Items of(const int* items, int first, int count) {
      Items result{};
      for (int lane = 0; lane < width; ++lane) {
        result.index[lane] = items[first + lane < count ? first + lane : count - 1];
      }
      result.consecutive =
          first + width <= count && result.index[width - 1] == result.index[0] + width - 1;
#if defined(__AVX512F__)
      if (!result.consecutive) result.window.open(result.index, std::min(width, count - first));
#endif
      return result;
    }

    LUXVEIL_INLINE Pack gather(const float* row) const {
#if defined(__AVX512F__)
      if constexpr (width == 16) {
        if (window.is_open()) return window.load(row, index);
        return _mm512_mask_i32gather_ps(Pack(0.0F), 0xFFFF, _mm512_load_si512(index), row, 4);
      }
#endif
      alignas(64) float values[width];
      for (int lane = 0; lane < width; ++lane) values[lane] = row[index[lane]];
      return Pack::load_aligned(values);
    }

    LUXVEIL_INLINE void scatter(float* row, const Pack& value, const Mask& where) const {
#if defined(__AVX512F__)
      if constexpr (width == 16) {
        if (window.is_open()) return window.store(row, index, value, where.data);
        return _mm512_mask_i32scatter_ps(row, where.data, _mm512_load_si512(index), value, 4);
      }
#endif
      alignas(64) float values[width];
      (xsimd::all(where) ? value : xsimd::select(where, value, gather(row))).store_aligned(values);
      for (int lane = 0; lane < width; ++lane) row[index[lane]] = values[lane];
    }
  };

  static LUXVEIL_INLINE Pack min(const Pack& a, const Pack& b) { return xsimd::min(a, b); }
  static LUXVEIL_INLINE Pack max(const Pack& a, const Pack& b) { return xsimd::max(a, b); }
  static LUXVEIL_INLINE Pack multiply_add(const Pack& a, const Pack& b, const Pack& c) {
    return xsimd::fma(a, b, c);
  }
  static LUXVEIL_INLINE Pack abs(const Pack& a) { return xsimd::abs(a); }
  static LUXVEIL_INLINE Pack sqrt(const Pack& a) { return xsimd::sqrt(a); }
  static LUXVEIL_INLINE Pack log(const Pack& a) { return xsimd::log(a); }
  static LUXVEIL_INLINE Pack exp(const Pack& a) { return xsimd::exp(a); }
  static LUXVEIL_INLINE bool any(const Mask& mask) { return xsimd::any(mask); }
  static LUXVEIL_INLINE Pack with_sign(const Pack& size, const Pack& sign) {
    return size | (sign & Pack(-0.0F));
  }
  static LUXVEIL_INLINE Pack select(const Mask& mask, const Pack& a, const Pack& b) {
    return xsimd::select(mask, a, b);
  }

  /// Narrower packs divide: their estimate differs between makers, and results must not.
  static LUXVEIL_INLINE Pack reciprocal(const Pack& a) {
#if defined(__AVX512F__)
    if constexpr (width == 16) {
      const Pack estimate = _mm512_maskz_rcp14_ps(0xFFFF, a);
      return xsimd::fma(xsimd::fnma(a, estimate, Pack(1.0F)), estimate, estimate);
    }
#endif
    return Pack(1.0F) / a;
  }

  static LUXVEIL_INLINE Pack rough_reciprocal(const Pack& a) {
#if defined(__AVX512F__)
    if constexpr (width == 16) return _mm512_maskz_rcp14_ps(0xFFFF, a);
#endif
    return reciprocal(a);
  }

  /// 1 + a = 2^e m with m in [0.75, 1.5), and ln m = 2 atanh((m − 1) / (m + 1)).
  static LUXVEIL_INLINE Pack log1p(const Pack& a) {
    using Bits = xsimd::batch<std::int32_t, Arch>;
    const Pack whole = a + 1.0F;
    const Bits shift = (std::bit_cast<Bits>(whole) - 0x3F400000) & Bits(-0x800000);
    const Pack exponent = xsimd::to_float(shift);  // e × 2²³
    const auto mantissa = std::bit_cast<Pack>(std::bit_cast<Bits>(whole) - shift);
    const Pack above = xsimd::select(exponent == Pack(0.0F), a, mantissa - 1.0F);
    const Pack ratio = above * reciprocal(above + 2.0F);
    const Pack square = ratio * ratio;
    const Pack series = ((square * (2.0F / 7) + 0.4F) * square + (2.0F / 3)) * square + 2.0F;
    return exponent * (std::numbers::ln2_v<float> * 0x1p-23F) + ratio * series;
  }
};

/// A chunk's candidates do not fit in a core's own cache, and lie where no hardware could guess.
inline void prefetch_candidates(const PackLaunch& call, int first, int count) {
  constexpr int floats_in_a_line = 16;
  const Workspace& work = call.work;
  for (int i = first; i < std::min(first + count, call.count); ++i) {
    const int item = call.items[i];
    const int place =
        call.launch.opens ? 0 : static_cast<int>(work.row(Workspace::next_slot)[item]);
    const float* record =
        work.row(work.slots) + (std::ptrdiff_t{item} * work.slot_count + place) * work.slot_size;
    const int floats =
        std::min(work.slot_size * (call.launch.opens ? work.slot_count : 1), 16 * floats_in_a_line);
    for (int at = 0; at < floats; at += floats_in_a_line) __builtin_prefetch(record + at);
  }
}

template <class Pack, class Chosen>
[[gnu::noinline, gnu::flatten]] void run_packs(const PackLaunch& call) {
  for (int first = 0; first < call.count; first += LaneOps<Pack>::width) {
    prefetch_candidates(call, first + LaneOps<Pack>::width, LaneOps<Pack>::width);
    run_kernel<Pack, Chosen>(call.launch, call.problem, call.work,
                             Items<Pack>::of(call.items, first, call.count),
                             {.far = static_cast<Pack*>(call.scratch)});
  }
}

template <class Pack>
struct RunPacks {
  const PackLaunch& call;
  std::optional<std::size_t>& needed;

  /// Flat, so that no function which other units share is compiled for this instruction set.
  template <class Chosen>
  [[gnu::flatten]] void operator()(Chosen /*unused*/) const {
    needed = sizeof(Pack) * scratch_use<Pack, Chosen>(call.problem, -1).far_used;
    if (*needed <= call.scratch_bytes) run_packs<Pack, Chosen>(call);
  }
};

template <class Arch, class OwnPart>
std::optional<std::size_t> launch_packs(const PackLaunch& call) {
  std::optional<std::size_t> needed;
  OwnPart::find(call.kernel, call.problem, RunPacks<xsimd::batch<float, Arch>>{call, needed});
#if defined(__AVX2__)
  // GCC leaves this out after a call that takes packs, and all scalar code then runs slower.
  _mm256_zeroupper();
#endif
  return needed;
}

}  // namespace luxveil::kernels
