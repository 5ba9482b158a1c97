// What lets one source compile for the host and for a GPU.
#pragma once

#ifdef __CUDACC__
#define LUXVEIL_INLINE __host__ __device__ __forceinline__
#elif defined(__SANITIZE_ADDRESS__) || defined(LUXVEIL_FLATTENED)
// Forced inlining optimises a body anew at every level. A unit that flattens its loops needs none.
#define LUXVEIL_INLINE inline
#else
#define LUXVEIL_INLINE __attribute__((always_inline)) inline
#endif

// A long loop that is called from several places. A GPU's calls would cost it local memory.
#ifdef __CUDACC__
#define LUXVEIL_SHARED LUXVEIL_INLINE
#else
#define LUXVEIL_SHARED __attribute__((noinline, flatten))
#endif

#ifdef __CUDA_ARCH__
#define LUXVEIL_UNROLL _Pragma("unroll")
#define LUXVEIL_KEEP_LOOP _Pragma("unroll 1")
#define LUXVEIL_UNROLL_IF_FIXED _Pragma("unroll (Shape::fixed_leds > 0 ? 64 : 1)")
#else
#define LUXVEIL_UNROLL
#define LUXVEIL_KEEP_LOOP
#define LUXVEIL_UNROLL_IF_FIXED
#endif

// Counts over a size of the problem. Arrays stay in GPU registers only if such loops unroll.
// NOLINTBEGIN(bugprone-macro-parentheses): `index` is declared here
#define LUXVEIL_FOR(index, begin, end) \
  LUXVEIL_UNROLL                       \
  for (int index = (begin); index < (end); ++index)
// The same where registers are short: a loop whose length the Shape leaves open is not unrolled at
// all.
#define LUXVEIL_EACH(index, begin, end) \
  LUXVEIL_UNROLL_IF_FIXED               \
  for (int index = (begin); index < (end); ++index)
// NOLINTEND(bugprone-macro-parentheses)
