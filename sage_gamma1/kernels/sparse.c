/*
 * Multiply or divide a power series by a sparse one, 1 + sum of signs[t] q^offsets[t].
 *
 * The arithmetic is modulo `modulus`, or modulo 2^64 if that is 0. The offsets increase. Sums are
 * reduced only once, so the caller keeps (terms + 1) * modulus below 2^63. The series has a multiple
 * of STRIP entries, and STRIP zeros in front of it.
 */
#include "kernels.h"

#define STRIP 32    /* entries that are summed in registers */
#define BLOCK 16384 /* entries that share the reads of neighbouring offsets in the cache */
#define GROUP 24    /* offsets that count as neighbours */

#define DEFINE_GATHER(name, bytes, target)                                                       \
    target static void name(u64 *sums, const u64 *at, const i64 *offsets, const i64 *signs,      \
                            i64 first, i64 last, i64 reach)                                      \
    {                                                                                            \
        typedef u64 Words __attribute__((vector_size(bytes), aligned(8), may_alias));            \
        enum { COUNT = STRIP * 8 / bytes };                                                      \
        Words total[COUNT];                                                                      \
        _Pragma("GCC unroll 16") for (int c = 0; c < COUNT; c++) total[c] = ((Words *)sums)[c];  \
        for (i64 t = first; t < last && offsets[t] < reach; t++) {                               \
            const Words *source = (const Words *)(at - offsets[t]);                              \
            if (signs[t] > 0)                                                                    \
                _Pragma("GCC unroll 16") for (int c = 0; c < COUNT; c++) total[c] += source[c];  \
            else                                                                                 \
                _Pragma("GCC unroll 16") for (int c = 0; c < COUNT; c++) total[c] -= source[c];  \
        }                                                                                        \
        _Pragma("GCC unroll 16") for (int c = 0; c < COUNT; c++) ((Words *)sums)[c] = total[c];  \
    }

/* sums[i] += signs[t] * at[i - offsets[t]], for one strip and the offsets below `reach`. */
typedef void Gather(u64 *, const u64 *, const i64 *, const i64 *, i64, i64, i64);
DEFINE_GATHER(gather_portable, 16, )
#ifdef X86_PATHS
DEFINE_GATHER(gather_avx2, 32, __attribute__((target("avx2"))))
DEFINE_GATHER(gather_avx512, 64, __attribute__((target("avx512f"))))
#endif

INLINE u64 reduced(u64 value, i64 modulus)
{
    i64 rest = modulus ? (i64)value % modulus : 0;
    return modulus ? (u64)(rest + (rest < 0 ? modulus : 0)) : value;
}

typedef struct {
    i64 terms;
    const i64 *offsets, *signs;
} Sparse;

/* Do the entries start..stop-1 of the result. A quotient needs the earlier ones done. */
EXPORT i64 sparse_step(i64 path, i64 modulus, i64 divide, const Sparse *by, const u64 *series,
                       u64 *result, i64 start, i64 stop)
{
    const i64 terms = by->terms, *offsets = by->offsets, *signs = by->signs;
    Gather *gather = gather_portable;
#ifdef X86_PATHS
    gather = path == AVX512 ? gather_avx512 : path == AVX2 ? gather_avx2 : gather;
#endif
    (void)path;
    u64 *sums = allocate(sizeof(u64) * BLOCK);
    if (!sums)
        return -1;
    series += STRIP, result += STRIP;
    const u64 *source = divide ? result : series;
    i64 near = 0, far = 0; /* the first offsets that reach out of a strip, and out of a block */
    while (divide && near < terms && offsets[near] < STRIP)
        near++;
    while (far < terms && offsets[far] < BLOCK)
        far++;
    for (i64 block = start; block < stop; block += BLOCK) {
        i64 end = block + BLOCK < stop ? block + BLOCK : stop;
        memset(sums, 0, sizeof(u64) * BLOCK);
        for (i64 t = far; t < terms && offsets[t] < end; t += GROUP)
            for (i64 i = block; i < end; i += STRIP)
                gather(sums + (i - block), source + i, offsets, signs, t,
                       t + GROUP < terms ? t + GROUP : terms, i + STRIP);
        for (i64 i = block; i < end; i += STRIP) {
            gather(sums + (i - block), source + i, offsets, signs, near, far, i + STRIP);
            for (i64 j = i; j < i + STRIP; j++) {
                u64 sum = sums[j - block];
                for (i64 t = 0; t < near; t++)
                    sum += (u64)signs[t] * source[j - offsets[t]];
                result[j] = reduced(divide ? series[j] - sum : series[j] + sum, modulus);
            }
        }
    }
    free(sums);
    return 0;
}
