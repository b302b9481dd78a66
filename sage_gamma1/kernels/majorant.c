/*
 * A bound on the sizes of the residues in a range of rows.
 *
 * Where x_r = e(t) is not 1, let b_r = 1 / (4 |t|) for the least |t|, so that b_r >= 1 / |1 - x_r|,
 * and l_r = mu_r (1 + b_r). Where x_r = 1, let b_r = 1 / mu_r and l_r = mu_r / 2. At a pole of order
 * z, the coefficient of D^j / j! in the residue is at most (prod b_r) (sum l_r)^(z-1-j) in size.
 * The manual has the proof. All numbers here are positive, so doubling covers their rounding.
 */
#include "families.h"

#define BLOCK 64

/* For AVX2 the compiler vectorizes a cast, or a choice of doubles, only if it is done on bits. */
typedef union {
    u64 bits;
    double real;
} Double;

/* Cast x >= 0. The halves are exact, and only their sum is rounded. */
INLINE double rounded(int path, i64 x)
{
    Double high = {0x4530000000000000 | (u64)x >> 32};
    Double low = {0x4330000000000000 | (x & 0xffffffff)};
    return path == AVX2 ? (high.real - (0x1p84 + 0x1p52)) + low.real : (double)x;
}

INLINE double either(int path, int condition, double yes, double no)
{
    Double a = {.real = yes}, b = {.real = no};
    Double chosen = {b.bits ^ ((a.bits ^ b.bits) & -(u64)condition)};
    return path == AVX2 ? chosen.real : condition ? yes : no;
}

INLINE double block_bound(const Rows *rows, const u64 *table, const u64 *row, i64 count, i64 least,
                          i64 power, int path)
{
    const Family *f = rows->family;
    const u64 order = rows->order;
    const double quarter = (double)order / 4;
    double product[BLOCK], rate[BLOCK], total = 0;
    i64 poles[BLOCK], most = 0;
    for (i64 j = 0; j < BLOCK; j++)
        product[j] = 1, rate[j] = 0, poles[j] = 0;
    for (i64 r = 0; r < f->n; r++, table += rows->padded) {
        const double size = f->sizes[r], at_pole = quarter * size;
        if (path == AVX2) /* or GCC merges two orbits into one loop, and leaves that scalar */
            __asm__ volatile("" ::: "memory");
        for (i64 j = 0; j < BLOCK; j++) {
            i64 exponent = plus(order, table[j], row[r]), other = order - exponent;
            double distance = rounded(path, exponent < other ? exponent : other);
            double zero = either(path, exponent == 0, 1, 0);
            double bound = quarter / (distance + zero * at_pole);
            product[j] *= bound;
            rate[j] += size * (0.5 + (1 - zero) * (0.5 + bound));
            poles[j] += exponent == 0;
        }
    }
    for (i64 j = 0; j < BLOCK; j++)
        most = poles[j] > most ? poles[j] : most;
    for (i64 z = power + 2; z <= most; z++)
        for (i64 j = 0; j < BLOCK; j++)
            product[j] *= either(path, poles[j] >= z, rate[j], 1);
    for (i64 j = 0; j < count; j++)
        total += poles[j] >= least ? product[j] : 0;
    return total;
}

INLINE double rows_bound(Rows *rows, const u64 *table, i64 least, i64 power, int path)
{
    u64 row[rows->family->n + 1];
    double total = 0;
    while (next_row(rows, row)) {
        for (i64 j = 0; j < rows->length; j += BLOCK) {
            i64 count = rows->length - j < BLOCK ? rows->length - j : BLOCK;
            total += rows->weight * block_bound(rows, table + j, row, count, least, power, path);
        }
    }
    return total;
}

#ifdef X86_PATHS
__attribute__((target("avx2")))
static double rows_bound_avx2(Rows *rows, const u64 *table, i64 least, i64 power)
{
    return rows_bound(rows, table, least, power, AVX2);
}

__attribute__((target(AVX512_FEATURES)))
static double rows_bound_avx512(Rows *rows, const u64 *table, i64 least, i64 power)
{
    return rows_bound(rows, table, least, power, AVX512);
}
#endif

/*
 * Bound the sum, over the characters with a pole of order at least `least` and over their conjugates,
 * of the coefficient of D^j / j! for any j >= power. Returns -1 if there is no memory.
 */
EXPORT i64 residue_bound(i64 path, const Family *f, i64 order, i64 least, i64 power, i64 first,
                         i64 last, double *out)
{
    Rows rows = rows_between(f, order, first, last, BLOCK);
    u64 *table = allocate(sizeof(u64) * rows.padded * (f->n + 1));
    if (!table)
        return -1;
    fill_exponents(&rows, table);
    (void)path;
#ifdef X86_PATHS
    if (path == AVX512)
        *out = 4 * rows_bound_avx512(&rows, table, least, power);
    else if (path == AVX2)
        *out = 4 * rows_bound_avx2(&rows, table, least, power);
    else
#endif
        *out = 4 * rows_bound(&rows, table, least, power, PORTABLE);
    free(table);
    return 0;
}
