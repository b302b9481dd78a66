/* The loops of sparse.c. Each is compiled for each size of lane, since `bits` is a constant. */
#define BYTES (8 * LANES)
typedef u64 NAMED(Loose) __attribute__((vector_size(BYTES), aligned(1), may_alias));
typedef u64 NAMED(Of64) __attribute__((vector_size(BYTES)));
typedef uint32_t NAMED(Of32) __attribute__((vector_size(BYTES)));
typedef uint16_t NAMED(Of16) __attribute__((vector_size(BYTES)));
typedef uint8_t NAMED(Of8) __attribute__((vector_size(BYTES)));

#define Row NAMED(Of64)
#define AS(size, a, operator, b) ((Row)((NAMED(size))(a) operator(NAMED(size))(b)))
#define BY_LANES(a, operator, b)                                                        \
    (bits == 64 ? AS(Of64, a, operator, b) : bits == 32 ? AS(Of32, a, operator, b)      \
     : bits == 16 ? AS(Of16, a, operator, b) : AS(Of8, a, operator, b))
#define PLUS(a, b) (bits == 1 ? (a) ^ (b) : BY_LANES(a, +, b))
#define MINUS(a, b) (bits == 1 ? (a) ^ (b) : BY_LANES(a, -, b))
#define IN_EACH_LANE(x) ((Row){0} + (u64)(x) * (~(u64)0 / (~(u64)0 >> (64 - bits))))
#define EACH_ROW _Pragma("GCC unroll 16") for (int c = 0; c < rows; c++)

/* Add the terms first..last-1, of which there are fewer than 2^j, to some rows from byte i on. */
TARGET INLINE void NAMED(add_group)(int bits, int rows, const Sparse *by, int j, const uint8_t *source,
                                    uint8_t *target, i64 i, i64 first, i64 last)
{
    Row total[STRIP / BYTES];
    u64 negative = 0, modulus = by->modulus;
    EACH_ROW total[c] = ((NAMED(Loose) *)(target + i))[c];
    for (i64 t = first, back; t < last && (back = by->offsets[t] * lane_bytes(bits)) < i + STRIP; t++) {
        const NAMED(Loose) *from = (const NAMED(Loose) *)(source + i - back);
        if (by->signs[t] > 0)
            EACH_ROW total[c] = PLUS(total[c], from[c]);
        else {
            EACH_ROW total[c] = MINUS(total[c], from[c]);
            negative++;
        }
    }
    if (bits > 1 && modulus & (modulus - 1)) {
        EACH_ROW total[c] = PLUS(total[c], IN_EACH_LANE(negative * modulus));
        while (j--) {
            const Row multiple = IN_EACH_LANE(modulus << j);
            EACH_ROW total[c] = MINUS(total[c], multiple & BY_LANES(total[c], >=, multiple));
        }
    } else if (bits > 1 && modulus)
        EACH_ROW total[c] &= IN_EACH_LANE(modulus - 1);
    EACH_ROW((NAMED(Loose) *)(target + i))[c] = total[c];
}

/* Add the terms first..last-1 to the bytes start..stop-1. */
TARGET INLINE void NAMED(add_terms)(int bits, int rows, const Sparse *by, const uint8_t *source,
                                    uint8_t *target, i64 start, i64 stop, i64 first, i64 last)
{
    const int j = doublings(by), group = (1 << j) - 1;
    for (i64 t = first; t < last && by->offsets[t] * lane_bytes(bits) < stop; t += group)
        for (i64 i = start; i < stop; i += rows * BYTES)
            NAMED(add_group)(bits, rows, by, j, source, target, i, t,
                             t + group < last ? t + group : last);
}

TARGET INLINE void NAMED(add)(int bits, const Sparse *by, const uint8_t *source, uint8_t *target,
                              i64 start, i64 stop)
{
    for (i64 block = start; block < stop; block += BLOCK) {
        const i64 end = block + BLOCK < stop ? block + BLOCK : stop;
        NAMED(add_terms)(bits, STRIP / BYTES, by, source, target, block, end, 0, by->terms);
    }
}

/* A block, a strip, a row and a lane each take the terms that reach out of them, and no others. */
TARGET INLINE void NAMED(solve)(int bits, const Sparse *by, uint8_t *series, i64 *carries, i64 start,
                                i64 stop)
{
    const i64 near = first_from(by, BYTES), middle = first_from(by, STRIP), far = first_from(by, BLOCK);
    for (i64 block = start; block < stop; block += BLOCK) {
        const i64 end = block + BLOCK < stop ? block + BLOCK : stop;
        NAMED(add_terms)(bits, STRIP / BYTES, by, series, series, block, end, far, by->terms);
        for (i64 strip = block; strip < end; strip += STRIP) {
            NAMED(add_terms)(bits, STRIP / BYTES, by, series, series, strip, strip + STRIP,
                             middle, far);
            for (i64 row = strip; row < strip + STRIP; row += BYTES) {
                NAMED(add_terms)(bits, 1, by, series, series, row, row + BYTES, near, middle);
                for (i64 i = row; i < row + BYTES; i += lane_bytes(bits))
                    finish_lane(bits, by, near, series + i, by->modulus ? NULL : carries + i / 8);
            }
        }
    }
}

TARGET static void NAMED(add_any)(const Sparse *given, const uint8_t *source, uint8_t *target,
                                  i64 start, i64 stop)
{
    const Sparse by = *given; /* a copy, which no store to the series can change */
    switch (by.bits) {
    case 1: NAMED(add)(1, &by, source, target, start, stop); break;
    case 8: NAMED(add)(8, &by, source, target, start, stop); break;
    case 16: NAMED(add)(16, &by, source, target, start, stop); break;
    case 32: NAMED(add)(32, &by, source, target, start, stop); break;
    default: NAMED(add)(64, &by, source, target, start, stop);
    }
}

TARGET static void NAMED(solve_any)(const Sparse *given, uint8_t *series, i64 *carries, i64 start,
                                    i64 stop)
{
    const Sparse by = *given;
    switch (by.bits) {
    case 8: NAMED(solve)(8, &by, series, carries, start, stop); break;
    case 16: NAMED(solve)(16, &by, series, carries, start, stop); break;
    case 32: NAMED(solve)(32, &by, series, carries, start, stop); break;
    default: NAMED(solve)(64, &by, series, carries, start, stop);
    }
}
