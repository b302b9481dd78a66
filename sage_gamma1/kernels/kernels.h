/* Types and run-time dispatch shared by the kernels. They need no headers from Python or Sage. */
#ifndef SAGE_GAMMA1_KERNELS_H
#define SAGE_GAMMA1_KERNELS_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef uint64_t u64;
typedef int64_t i64;
typedef unsigned __int128 u128;

#define EXPORT __attribute__((visibility("default")))
#define INLINE static inline __attribute__((always_inline))

#if defined(__x86_64__) && !defined(SAGE_GAMMA1_PORTABLE)
#define X86_PATHS 1
#define AVX512_FEATURES "avx512f,avx512dq,avx512vl,avx512bw"
#endif

/* Whether every processor that this is compiled for multiplies and adds with one rounding. */
#if defined(__aarch64__) || defined(__FMA__) || defined(__FP_FAST_FMA)
#define PORTABLE_IS_FUSED 1
#else
#define PORTABLE_IS_FUSED 0
#endif

enum { PORTABLE, AVX2, AVX512 };

/* Zeroed memory on a cache line of its own, or NULL. */
static inline void *allocate(size_t bytes)
{
    void *memory;
    return posix_memalign(&memory, 64, bytes + 64) ? NULL : memset(memory, 0, bytes + 64);
}

#endif
