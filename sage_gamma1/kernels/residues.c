/*
 * The sum of residues over a range of rows of characters, modulo one prime.
 *
 * The fields are those of `Family` in shapes.py, which describes rows and their order.
 * A character is a product of one from the table and one for the row, with values x_r = X_r Y_r.
 * Since 1 - x_r = Y_r (1/Y_r - X_r), each factor of a simple pole costs one multiplication.
 * Every character is taken with its conjugate, whose term has the same denominator.
 */
#include "residue_paths.h"

#define WINDOW 8 /* bits of an exponent for each table of powers */
#define QUEUE 64 /* characters with a multiple pole that are treated together */
#define SCRAMBLE 0x9e3779b97f4a7c15u /* as in shapes.py */

typedef struct {
    i64 n, pole, digits, table_digits, inner_digits, chunk, symmetries;
    const i64 *sizes, *radices, *generators, *actions;
} Family;

/* One pass: a prime, a root of unity of this order, and the target as `residue_sum` describes. */
typedef struct { i64 prime, root, order, degree, period; } Pass;

typedef struct {
    i64 count, bucket[QUEUE];
    u64 scale[QUEUE], conjugate_scale[QUEUE];
} Queue;

typedef union { u64 word; double real; } Slot;

typedef struct {
    Field F;
    const Path *path;
    i64 n, pole, digits, table_digits, inner_digits, chunk, symmetries, period;
    const i64 *sizes, *radices, *generators, *actions;
    u64 order, degree, spacing, *sums; /* spacing = order / period */
    i64 top_degree, windows;
    u64 powers[64 / WINDOW][1 << WINDOW];
    u64 *reciprocals; /* 1/i, for 0 < i <= n */
    u64 *series;      /* series[r][i] = mu_r^i / i!, for i <= n; row n is for the sum of the sizes */
    Queue *queues;    /* one for each order of a pole */
    u64 *constants;   /* the 1 - x_r of the characters in the queues */
    u64 pole_factor;  /* 1/mu at the pole */
    /* The table: for each of its characters, the exponents, and what a term needs. */
    i64 length, padded;
    u64 *exponents, *plain_u, *plain_v, *scratch;
    i64 *bucket;
    Slot *x, *u, *v, *short_u, *short_v, *d, *fractions;
} Sum;

INLINE Slot to_slot(const Sum *s, u64 a)
{
    if (!s->path->floating)
        return (Slot){.word = a};
    i64 plain = from_montgomery(s->F, a), p = s->F.p;
    return (Slot){.real = (double)(plain - (p & ((p / 2 - plain) >> 63)))};
}

/* A slot has size below 2p. */
INLINE u64 from_slot(const Sum *s, Slot a)
{
    return s->path->floating ? to_montgomery(s->F, (i64)a.real + 2 * s->F.p) : a.word;
}

INLINE u64 root_power(const Sum *s, u64 exponent)
{
    u64 value = s->powers[0][exponent % (1 << WINDOW)];
    for (i64 w = 1; w < s->windows; w++)
        value = mul(s->F, value, s->powers[w][(exponent >> (w * WINDOW)) % (1 << WINDOW)]);
    return value;
}

INLINE u64 plus(const Sum *s, u64 a, u64 b) { return a + b - (a + b >= s->order ? s->order : 0); }
INLINE u64 negative(const Sum *s, u64 a) { return a ? s->order - a : 0; }

/* The exponents of the character with these digits, on the n orbits and then on the target. */
static void character(const Sum *s, const i64 *digit, u64 *exponents)
{
    for (i64 r = 0; r <= s->n; r++) {
        u128 total = 0; /* the digits add up to less than 2^62 */
        for (i64 i = 0; i < s->digits; i++)
            total += (u128)(u64)digit[i] * (u64)s->generators[i * (s->n + 1) + r];
        exponents[r] = total >> 64 ? (u64)(total % s->order) : (u64)total % s->order;
    }
}

static u64 orbit_total(const Sum *s, const u64 *exponents)
{
    u64 total = 0;
    for (i64 r = 0; r < s->n; r++)
        total = plus(s, total, exponents[r]);
    return total;
}

/* Add `scale` times the residue of exp(degree t) t^-z top(t), in the given bucket. */
INLINE void add_residue(Sum *s, i64 z, const u64 *top, u64 scale, u64 degree, i64 bucket)
{
    const Field F = s->F;
    for (i64 i = 0; i < z; i++) {
        u64 *sum = s->sums + i * s->period + bucket;
        *sum = add(F, *sum, mul(F, scale, top[z - 1 - i]));
        if (i + 1 < z)
            scale = mul(F, scale, i ? mul(F, degree, s->reciprocals[i + 1]) : degree);
    }
}

/*
 * Add the waiting characters with a pole of order z, and their conjugates, each divided by z.
 *
 * With B(t) the product of the exp(mu_r t) - x_r and S the sum of the sizes, a character needs the
 * residue of exp((D + S) t) / B, and its conjugate that of exp(-D t) / B, times (-1)^m prod x_r.
 * The characters go together so that their multiplications overlap, and share one inversion.
 */
INLINE void add_waiting_of_order(Sum *s, i64 z)
{
    const Field F = s->F;
    Queue *queue = s->queues + z;
    i64 n = s->n, count = queue->count;
    const u64 *constants = s->constants + z * QUEUE * n;
    u64 bottom[QUEUE][z], before[QUEUE];
    BatchInversion batch = {F.one, before};
    memset(bottom, 0, sizeof bottom);
    for (i64 c = 0; c < count; c++)
        bottom[c][0] = F.one;
    for (i64 r = 0; r < n; r++) {
        for (i64 c = 0; c < count; c++) {
            u64 constant = constants[c * n + r]; /* where it is 0, the factor is divided by t */
            const u64 *series = s->series + r * (n + 1) + !constant;
            constant = constant ? constant : series[0];
            for (i64 i = z; i--;) {
                u64 total = mul(F, bottom[c][i], constant);
                for (i64 j = 0; j < i; j++)
                    total = add(F, total, mul(F, bottom[c][j], series[i - j]));
                bottom[c][i] = total;
            }
        }
    }
    for (i64 c = 0; c < count; c++)
        batch_push(F, &batch, c, bottom[c][0]);
    batch_turn(F, &batch);
    for (i64 c = count; c--;) {
        u64 top[z], raised[z];
        top[0] = raised[0] = batch_pop(F, &batch, c, bottom[c][0]);
        for (i64 i = 1; i < z; i++) {
            u64 total = 0, lower = 0;
            for (i64 j = 0; j < i; j++) {
                total = sub(F, total, mul(F, top[j], bottom[c][i - j]));
                lower = add(F, lower, mul(F, top[j], s->series[n * (n + 1) + i - j]));
            }
            top[i] = mul(F, total, top[0]);
            raised[i] = add(F, top[i], lower);
        }
        i64 bucket = queue->bucket[c];
        add_residue(s, z, raised, queue->scale[c], s->degree, bucket);
        add_residue(s, z, top, queue->conjugate_scale[c], sub(F, 0, s->degree),
                    bucket ? s->period - bucket : 0);
    }
    if (s->period && z - 1 > s->top_degree)
        s->top_degree = z - 1;
    queue->count = 0;
}

static void add_waiting(Sum *s, i64 z)
{
    switch (z) { /* the common orders get unrolled copies */
    case 2: add_waiting_of_order(s, 2); break;
    case 3: add_waiting_of_order(s, 3); break;
    default: add_waiting_of_order(s, z);
    }
}

/* Put a character with a multiple pole in the queue for its order. */
INLINE void add_multiple_pole(Sum *s, const u64 *exponents, u64 weight, i64 bucket)
{
    const Field F = s->F;
    i64 n = s->n, z = 0;
    for (i64 r = 0; r < n; r++)
        z += exponents[r] == 0;
    Queue *queue = s->queues + z;
    i64 c = queue->count++;
    for (i64 r = 0; r < n; r++)
        s->constants[(z * QUEUE + c) * n + r] = sub(F, F.one, root_power(s, exponents[r]));
    u64 scale = from_montgomery(F, mul(F, weight, s->reciprocals[z]));
    u64 target = s->period ? 0 : exponents[n];
    queue->bucket[c] = bucket;
    queue->scale[c] = mul(F, scale, root_power(s, negative(s, target)));
    queue->conjugate_scale[c] = mul(F, n % 2 ? scale : F.p - scale,
                                    root_power(s, plus(s, target, orbit_total(s, exponents))));
    if (queue->count == QUEUE)
        add_waiting(s, z);
}

/* Treat the characters of a row that have a multiple pole, and take them out of the fast sum. */
static void add_multiple_poles(Sum *s, const u64 *row, i64 length, u64 weight, u64 a, u64 b)
{
    const Field F = s->F;
    u64 exponents[s->n + 1];
    for (i64 j = 0; j < length; j++) {
        if (s->path->floating ? s->d[j].real != 0 : s->d[j].word != 0)
            continue;
        for (i64 r = 0; r <= s->n; r++)
            exponents[r] = plus(s, row[r], s->exponents[j * (s->n + 1) + r]);
        add_multiple_pole(s, exponents, weight, s->period ? exponents[s->n] / s->spacing : 0);
        if (s->period <= 1) { /* with d = 1 the fast sum adds just the numerator */
            u64 numerator = add(F, mul(F, a, s->plain_u[j]), mul(F, b, s->plain_v[j]));
            s->sums[0] = sub(F, s->sums[0], numerator);
            s->d[j] = to_slot(s, F.one);
        }
    }
}

/* Add each simple pole of a row to the bucket of its root of unity, with one inversion in all. */
static void scatter(Sum *s, i64 length, i64 row_bucket, u64 a, u64 b)
{
    const Field F = s->F;
    BatchInversion batch = {F.one, s->scratch};
    for (i64 j = 0; j < length; j++) {
        u64 d = s->d[j].word = from_slot(s, s->d[j]);
        if (d)
            batch_push(F, &batch, j, d);
    }
    batch_turn(F, &batch);
    a = from_montgomery(F, a);
    for (i64 j = length; j--;) {
        if (!s->d[j].word)
            continue;
        u64 reciprocal = batch_pop(F, &batch, j, s->d[j].word);
        i64 bucket = row_bucket + s->bucket[j];
        bucket -= bucket >= s->period ? s->period : 0;
        u64 *sum = s->sums + bucket, *conjugate = s->sums + (bucket ? s->period - bucket : 0);
        *sum = add(F, *sum, mul(F, a, reciprocal));
        *conjugate = add(F, *conjugate, mul(F, mul(F, b, s->plain_v[j]), reciprocal));
    }
}

static void add_row(Sum *s, const i64 *digit, i64 length, u64 weight)
{
    const Field F = s->F;
    i64 n = s->n, group = s->path->group, groups = (length + group - 1) / group;
    u64 row[n + 1];
    Slot y[n];
    character(s, digit, row);
    for (i64 r = 0, i = 0; r < n; r++)
        if (r != s->pole)
            y[i++] = to_slot(s, root_power(s, negative(s, row[r])));
    u64 target = s->period ? 0 : row[n], scale = mul(F, weight, s->pole_factor);
    u64 a = mul(F, scale, root_power(s, negative(s, plus(s, target, orbit_total(s, row)))));
    u64 b = mul(F, n % 2 ? scale : F.p - scale, root_power(s, target));
    if (s->path->products(F, groups, n - 1, s->x, y, s->d))
        add_multiple_poles(s, row, length, weight, a, b);
    if (s->period > 1) {
        scatter(s, length, row[n] / s->spacing, a, b);
        return;
    }
    Slot scalars[2] = {to_slot(s, a), to_slot(s, b)}, one = to_slot(s, F.one);
    for (i64 j = length; j < groups * group; j++)
        s->d[j] = one;
    int full = length == s->length;
    s->path->accumulate(F, groups, full ? s->u : s->short_u, full ? s->v : s->short_v, scalars,
                        s->d, s->fractions);
}

/* The size of the orbit of a coset if it has the least key in it, and otherwise 0. */
static i64 orbit_size(const Sum *s, u64 coset, const i64 *digit)
{
    i64 outer = s->digits - s->inner_digits, fixing = 0;
    const i64 *radix = s->radices + s->inner_digits, *action = s->actions;
    for (i64 g = 0; g < s->symmetries; g++, action += outer * outer) {
        u64 image = 0;
        for (i64 i = outer; i--;) {
            u128 total = 0;
            for (i64 j = 0; j < outer; j++)
                total += (u128)(u64)action[i * outer + j] * (u64)digit[j];
            image *= radix[i];
            image += total >> 64 ? (u64)(total % (u64)radix[i]) : (u64)total % (u64)radix[i];
        }
        if (image * SCRAMBLE < coset * SCRAMBLE)
            return 0;
        fixing += image == coset;
    }
    return s->symmetries / fixing;
}

static void fill_constants(Sum *s, u64 root)
{
    const Field F = s->F;
    i64 n = s->n;
    root = to_montgomery(F, root);
    for (u64 left = s->order; left; left >>= WINDOW) {
        u64 *powers = s->powers[s->windows++], value = F.one;
        for (i64 i = 0; i < 1 << WINDOW; i++, value = mul(F, value, root))
            powers[i] = value;
        root = value;
    }
    s->reciprocals[1] = F.one;
    for (i64 i = 2; i <= n; i++)
        s->reciprocals[i] = mul(F, to_montgomery(F, F.p - F.p / i), s->reciprocals[F.p % i]);
    for (i64 r = 0, total = 0; r <= n; r++) {
        u64 *series = s->series + r * (n + 1), step = to_montgomery(F, r < n ? s->sizes[r] : total);
        total += r < n ? s->sizes[r] : 0;
        series[0] = F.one;
        for (i64 i = 1; i <= n; i++)
            series[i] = mul(F, mul(F, series[i - 1], step), s->reciprocals[i]);
    }
    s->pole_factor = inverse(F, to_montgomery(F, s->sizes[s->pole]));
}

static void fill_table(Sum *s, i64 short_length)
{
    i64 n = s->n, group = s->path->group;
    for (i64 j = 0; j < s->length; j++) {
        u64 *exponents = s->exponents + j * (n + 1);
        if (j) { /* one generator more than an earlier entry */
            i64 i = 0, stride = 1;
            while (i < s->table_digits - 1 && j % (stride * s->radices[i]) == 0)
                stride *= s->radices[i++];
            for (i64 r = 0; r <= n; r++)
                exponents[r] = plus(s, exponents[r - stride * (n + 1)], s->generators[i * (n + 1) + r]);
        }
        Slot *x = s->x + j / group * group * (n - 1) + j % group;
        for (i64 r = 0; r < n; r++)
            if (r != s->pole)
                *x = to_slot(s, root_power(s, exponents[r])), x += group;
        u64 target = s->period ? 0 : exponents[n];
        u64 u = root_power(s, negative(s, target));
        u64 v = root_power(s, plus(s, target, orbit_total(s, exponents)));
        s->plain_u[j] = from_montgomery(s->F, u), s->plain_v[j] = from_montgomery(s->F, v);
        s->u[j] = to_slot(s, u), s->v[j] = to_slot(s, v);
        s->bucket[j] = s->period ? exponents[n] / s->spacing : 0;
    }
    memcpy(s->short_u, s->u, short_length * sizeof(Slot));
    memcpy(s->short_v, s->v, short_length * sizeof(Slot));
    for (i64 lane = 0; lane < group; lane++)
        s->fractions[group + lane] = to_slot(s, s->F.one);
}

static void add_fractions(Sum *s)
{
    const Field F = s->F;
    u64 top = 0, bottom = F.one;
    for (i64 lane = 0, group = s->path->group; lane < group; lane++) {
        u64 a = from_slot(s, s->fractions[lane]), b = from_slot(s, s->fractions[group + lane]);
        top = add(F, mul(F, top, b), mul(F, a, bottom));
        bottom = mul(F, bottom, b);
    }
    s->sums[0] = add(F, s->sums[0], from_montgomery(F, mul(F, top, inverse(F, bottom))));
}

/*
 * Add the rows first..last-1 to `sums`. With period 0 that is one number, for a target of the
 * given degree. Otherwise sums[i][b] is the coefficient of k^i zeta^(-b k), for k times that target.
 * Returns the greatest i that was written, or -1 if there is no memory.
 */
EXPORT i64 residue_sum(i64 path, const Family *f, const Pass *pass, i64 first, i64 last, u64 *sums)
{
    const i64 n = f->n, digits = f->digits, table_digits = f->table_digits, chunk = f->chunk;
    const i64 inner_digits = f->inner_digits, *radices = f->radices, period = pass->period;
    Sum sum = {
        .F = make_field(pass->prime), .path = choose_path(path, pass->prime), .n = n,
        .pole = f->pole, .digits = digits, .table_digits = table_digits,
        .inner_digits = inner_digits, .chunk = chunk, .symmetries = f->symmetries,
        .period = period, .sizes = f->sizes, .radices = radices, .generators = f->generators,
        .actions = f->actions, .order = pass->order, .sums = sums,
    }, *s = &sum;
    s->degree = to_montgomery(s->F, pass->degree);
    s->spacing = period ? s->order / period : 0;

    i64 cut = table_digits - 1, stride = 1, group = s->path->group;
    for (i64 i = 0; i < cut; i++)
        stride *= radices[i];
    i64 chunks = (radices[cut] + chunk - 1) / chunk, coset_rows = chunks;
    for (i64 i = table_digits; i < inner_digits; i++)
        coset_rows *= radices[i];
    s->length = stride * chunk;
    s->padded = (s->length + group - 1) / group * group;
    i64 short_length = stride * (radices[cut] - (chunks - 1) * chunk), size = s->padded;

    Slot *memory = allocate(sizeof(Slot) * (size * (2 * n + 9) + 2 * group)
                            + (n + 1) * (sizeof(u64) * (n + 2 + QUEUE * n) + sizeof(Queue)));
    if (!memory)
        return -1;
    s->x = memory, s->u = s->x + size * (n - 1), s->v = s->u + size, s->short_u = s->v + size;
    s->short_v = s->short_u + size, s->d = s->short_v + size, s->fractions = s->d + size;
    s->exponents = (u64 *)(s->fractions + 2 * group), s->plain_u = s->exponents + size * (n + 1);
    s->plain_v = s->plain_u + size, s->scratch = s->plain_v + size;
    s->bucket = (i64 *)(s->scratch + size), s->reciprocals = (u64 *)(s->bucket + size);
    s->series = s->reciprocals + n + 1, s->constants = s->series + (n + 1) * (n + 1);
    s->queues = (Queue *)(s->constants + (n + 1) * QUEUE * n);
    fill_constants(s, pass->root);
    fill_table(s, short_length);

    i64 digit[digits];
    memset(digit, 0, sizeof digit);
    for (i64 coset = first / coset_rows; coset * coset_rows < last; coset++) {
        for (i64 i = inner_digits, left = coset; i < digits; left /= radices[i++])
            digit[i] = left % radices[i];
        i64 orbit = orbit_size(s, coset, digit + inner_digits), base = coset * coset_rows;
        if (!orbit)
            continue;
        u64 weight = to_montgomery(s->F, orbit);
        for (i64 row = first > base ? first - base : 0; row < coset_rows && base + row < last; row++) {
            digit[cut] = row % chunks * chunk;
            for (i64 i = table_digits, left = row / chunks; i < inner_digits; left /= radices[i++])
                digit[i] = left % radices[i];
            add_row(s, digit, row % chunks == chunks - 1 ? short_length : s->length, weight);
        }
    }
    for (i64 z = 2; z <= n; z++)
        if (s->queues[z].count)
            add_waiting(s, z);
    if (period <= 1)
        add_fractions(s);
    free(memory);
    return s->top_degree;
}

/* Do about `count` multiplications and nothing else. Returns how many, or -1. */
EXPORT i64 bare_multiplications(i64 path, u64 p, i64 count)
{
    Sum s = {.F = make_field(p), .path = choose_path(path, p)};
    Slot *cells = allocate(sizeof(Slot) * s.path->group);
    if (!cells)
        return -1;
    for (i64 lane = 0; lane < s.path->group; lane++)
        cells[lane] = to_slot(&s, p / 3 + lane);
    s.path->bare(s.F, count / s.path->group, cells);
    free(cells);
    return count / s.path->group * s.path->group;
}
