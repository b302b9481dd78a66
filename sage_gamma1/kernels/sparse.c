/*
 * Add to a power series the product of another and a sparse one, the sum of signs[t] q^offsets[t].
 *
 * A coefficient is a lane of 8, 16, 32 or 64 bits, and is a least residue. The modulus is a power
 * of 2, or fits 8 times in a lane. With the modulus 0 the lanes wrap around, and are not reduced.
 * With lanes of 1 bit, the modulus is 2 and the offsets count whole bytes.
 *
 * The offsets do not decrease. A series is STRIP bytes of zeros, and then a whole number of strips.
 */
#include "kernels.h"

#define STRIP 256    /* bytes that are summed in registers */
#define BLOCK 131072 /* bytes that share the reads of neighbouring offsets in the cache */
#define DOUBLINGS 5  /* fewer than 2^DOUBLINGS offsets count as neighbours */
#define DIGIT 48     /* bits in a digit of a long integer */

typedef struct {
    i64 bits, modulus, terms;
    const i64 *offsets, *signs;
} Sparse;

INLINE i64 lane_bytes(int bits) { return (bits + 7) / 8; }

INLINE u64 lane_at(int bits, const uint8_t *place)
{
    return bits == 64   ? *(const u64 *)place
           : bits == 32 ? *(const uint32_t *)place
           : bits == 16 ? *(const uint16_t *)place
                        : *(const uint8_t *)place;
}

INLINE void set_lane(int bits, uint8_t *place, u64 value)
{
    if (bits == 64)
        *(u64 *)place = value;
    else if (bits == 32)
        *(uint32_t *)place = (uint32_t)value;
    else if (bits == 16)
        *(uint16_t *)place = (uint16_t)value;
    else
        *(uint8_t *)place = (uint8_t)value;
}

/* The first term whose offset is at least this many bytes. */
INLINE i64 first_from(const Sparse *by, i64 bytes)
{
    i64 t = 0;
    while (t < by->terms && by->offsets[t] * lane_bytes(by->bits) < bytes)
        t++;
    return t;
}

/* The j for which a residue and 2^j - 1 more fit in a lane. A power of 2 may wrap around. */
INLINE int doublings(const Sparse *by)
{
    int j = DOUBLINGS;
    while (by->modulus & (by->modulus - 1) && ((u128)by->modulus << j) > (u128)1 << by->bits)
        j--;
    return j;
}

/*
 * Add the first terms to one lane, and reduce it. Modulo 0 keep the digit of least size, and give
 * back the carry. There are fewer terms than lanes in a vector, so the sum fits in a word.
 */
INLINE void finish_lane(int bits, const Sparse *by, i64 terms, uint8_t *place, i64 *carry)
{
    const u64 modulus = by->modulus;
    u64 sum = lane_at(bits, place);
    for (i64 t = terms; t--;) {
        u64 value = lane_at(bits, place - by->offsets[t] * lane_bytes(bits));
        sum += by->signs[t] > 0 ? value : modulus - value;
    }
    if (!modulus) {
        *carry = (i64)(sum + ((u64)1 << (DIGIT - 1))) >> DIGIT;
        sum -= (u64)*carry << DIGIT;
    }
    set_lane(bits, place, modulus & (modulus - 1) ? sum % modulus : sum & (modulus - 1));
}

#define LOOPS "sparse_rows.h"
#include "each_path.h"

/* Add to the bytes start..stop-1 of the target. No lane that is read may be one of those. */
EXPORT i64 sparse_add(i64 path, const Sparse *by, const uint8_t *source, uint8_t *target, i64 start,
                      i64 stop)
{
    ON_PATH(path, add_any)(by, source + STRIP, target + STRIP, start, stop);
    return 0;
}

/*
 * Do so with the series as its own source, lane after lane, for positive offsets. That divides it by
 * 1 less the sparse series. Modulo 0 the lanes are digits, and their carries go to `carries`.
 */
EXPORT i64 sparse_solve(i64 path, const Sparse *by, uint8_t *series, uint8_t *carries, i64 start,
                        i64 stop)
{
    ON_PATH(path, solve_any)(by, series + STRIP, (i64 *)(carries + STRIP), start, stop);
    return 0;
}
