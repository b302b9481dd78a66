/*
 * Proved bounds on a coordinate x_t of the points with w + x B >= 0, once the earlier are fixed.
 *
 * Each bound is a linear program, solved in floating point by the dual simplex method from the
 * basis of the previous node at that depth. Floating point only suggests multipliers. They are
 * rounded to integers Y >= 0, and the bound that is used follows exactly from Y . (w + x B) >= 0
 * and the box |x_i| <= box[i]. An error in a program costs time, never a solution. The caller has
 * checked that |B| < 2^13, n <= 128 and |origin + x B| < 2^22 on the box.
 *
 * This is a header so that each instruction set of the walk in search.c gets its own copy.
 */
#ifndef SAGE_GAMMA1_LINEAR_PROGRAM_H
#define SAGE_GAMMA1_LINEAR_PROGRAM_H

#include <math.h>

#include "kernels.h"

#define MAX_N 128
#define SCALE 67108864.0         /* 2^26, the denominator of the multipliers */
#define MAX_MULTIPLIER 4294967296.0 /* 2^32, so Y . B < 2^52 is exact in doubles */
#define TOLERANCE 1e-7
#define PIVOTS_PER_RESTART 20000

/* As `Lattice` in shapes.py, with m = n - 1 rows in the basis. */
typedef struct {
    i64 n;
    const i64 *basis, *origin, *box;
} Lattice;

typedef double Quad __attribute__((vector_size(32), may_alias));

/*
 * The program "maximise sign * x_t", as a dictionary stored by columns. There is a column for each
 * tight constraint and a last one for the constants, a row for each loose constraint and a last
 * one for the objective.
 */
typedef struct {
    int columns, rows, quads, ready, certified, age;
    int tight[MAX_N], loose[MAX_N + 1];
    i64 multiplier[MAX_N], divisor, slack;
    Quad *entries;
} Program;

/* The two programs for each coordinate. */
typedef struct {
    int n, m, quads;
    const i64 *basis, *box;
    Quad *constraints; /* row r holds B[.][r] */
    Quad *scratch;
    Program *programs;
    i64 pivots;
} Programs;

#define COLUMN(P, j) ((P)->entries + (j) * (P)->quads)
#define ENTRY(P, i, j) (((double *)COLUMN(P, j))[i])

INLINE void exchange(Program *P, int row, int column)
{
    int quads = P->quads;
    double reciprocal = 1 / ENTRY(P, row, column);
    Quad *pivot = COLUMN(P, column);
    ENTRY(P, row, column) += 1;
    for (int q = 0; q < quads; q++)
        pivot[q] *= reciprocal;
    for (int j = 0; j <= P->columns; j++) {
        if (j == column)
            continue;
        Quad *other = COLUMN(P, j);
        double factor = ENTRY(P, row, j);
        for (int q = 0; q < quads; q++)
            other[q] -= factor * pivot[q];
    }
    ENTRY(P, row, column) = reciprocal;
    int name = P->tight[column];
    P->tight[column] = P->loose[row];
    P->loose[row] = name;
    P->certified = 0;
}

/* Find a basis that is optimal for some constants. It is then dual feasible for all. */
static void restart(Programs *S, Program *P, int t, int sign)
{
    int n = S->n, unfixed = S->m - t;
    Program all = {.columns = unfixed, .rows = n, .quads = n / 4 + 1, .entries = S->scratch};
    memset(all.entries, 0, sizeof(Quad) * all.quads * (unfixed + 1));
    for (int j = 0; j < unfixed; j++) {
        all.tight[j] = -1;
        for (int r = 0; r < n; r++)
            ENTRY(&all, r, j) = S->basis[(t + j) * n + r];
    }
    for (int r = 0; r < n; r++)
        all.loose[r] = r;
    ENTRY(&all, n, 0) = sign;
    for (int j = 0; j < unfixed; j++) {
        int best = -1;
        for (int r = 0; r < n; r++)
            if (all.loose[r] >= 0 && (best < 0 || fabs(ENTRY(&all, r, j)) > fabs(ENTRY(&all, best, j))))
                best = r;
        exchange(&all, best, j);
    }
    memset(P->entries, 0, sizeof(Quad) * P->quads * (unfixed + 1));
    memcpy(P->tight, all.tight, sizeof P->tight);
    for (int r = 0, i = 0; r <= n; r++) {
        if (r < n && all.loose[r] < 0)
            continue;
        for (int j = 0; j < unfixed; j++)
            ENTRY(P, i, j) = ENTRY(&all, r, j);
        ENTRY(P, i, unfixed) = 1 + (r * 37 % 101) / 128.0; /* unequal, against degeneracy */
        P->loose[i++] = r;
    }
    for (int round = 0; round < 20 * n; round++) {
        int column = 0, row = -1;
        for (int j = 1; j < unfixed; j++)
            if (ENTRY(P, P->rows, j) > ENTRY(P, P->rows, column))
                column = j;
        if (!(ENTRY(P, P->rows, column) > 1e-12))
            break;
        double least = INFINITY;
        for (int i = 0; i < P->rows; i++) {
            double slope = -ENTRY(P, i, column);
            if (slope > TOLERANCE && ENTRY(P, i, unfixed) / slope < least)
                least = ENTRY(P, i, unfixed) / slope, row = i;
        }
        if (row < 0)
            break;
        exchange(P, row, column);
    }
    P->ready = 1, P->age = P->certified = 0;
}

/* Turn the objective row into an exact inequality: divisor * sign * x_t <= Y . w + slack. */
INLINE void certify(Programs *S, Program *P, int t, int sign)
{
    Quad total[MAX_N / 4];
    double rounded[MAX_N];
    for (int j = 0; j < P->columns; j++) {
        double y = -SCALE * ENTRY(P, P->rows, j);
        P->multiplier[j] = y > 0 ? (i64)(y < MAX_MULTIPLIER ? y : MAX_MULTIPLIER) : 0;
        rounded[j] = (double)P->multiplier[j];
    }
    for (int q = t / 4; q < S->quads; q++) {
        Quad sum = {0};
        for (int j = 0; j < P->columns; j++)
            sum += rounded[j] * S->constraints[P->tight[j] * S->quads + q];
        total[q] = sum;
    }
    const double *coefficient = (const double *)total;
    P->divisor = -sign * (i64)coefficient[t];
    P->slack = 0;
    for (int i = t + 1; i < S->m; i++)
        P->slack += (i64)fabs(coefficient[i]) * S->box[i];
    P->certified = 1;
}

INLINE i64 floor_quotient(i64 a, i64 b) { return a / b - (a % b < 0); }

/* A proved upper bound on sign * x_t. There is no need to improve one that is below `enough`. */
INLINE i64 upper_bound(Programs *S, int t, int sign, const i64 *w, i64 enough)
{
    Program *P = S->programs + 2 * t + (sign > 0);
    if (!P->ready)
        restart(S, P, t, sign);
    int columns = P->columns, rows = P->rows;
    Quad *constants = COLUMN(P, columns);
    double *value = (double *)constants, tight[MAX_N];
    for (int j = 0; j < columns; j++)
        tight[j] = (double)w[P->tight[j]];
    for (int q = 0; q < P->quads; q++) {
        Quad sum = {0};
        for (int j = 0; j < columns; j++)
            sum -= tight[j] * COLUMN(P, j)[q];
        constants[q] = sum;
    }
    for (int i = 0; i < rows; i++)
        value[i] += (double)w[P->loose[i]];

    for (int round = 0; round < 4 * S->n && value[rows] > enough - 0.01; round++) {
        int row = -1, column = -1;
        double worst = -TOLERANCE, best = INFINITY;
        for (int i = 0; i < rows; i++) {
            row = value[i] < worst ? i : row;
            worst = value[i] < worst ? value[i] : worst;
        }
        if (row < 0)
            break;
        for (int j = 0; j < columns; j++) {
            double slope = ENTRY(P, row, j);
            double ratio = (1e-11 + fabs(ENTRY(P, rows, j))) / slope;
            ratio = slope > TOLERANCE ? ratio : INFINITY;
            column = ratio < best ? j : column;
            best = ratio < best ? ratio : best;
        }
        if (column < 0)
            break;
        exchange(P, row, column);
        P->age++, S->pivots++;
    }

    if (!P->certified)
        certify(S, P, t, sign);
    if (P->age > PIVOTS_PER_RESTART || (P->age && (P->slack > SCALE / 8 || P->divisor < SCALE / 2)))
        P->ready = 0;
    if (P->divisor <= 0)
        return S->box[t];
    i64 total = P->slack;
    for (int j = 0; j < columns; j++)
        total += P->multiplier[j] * w[P->tight[j]];
    total = floor_quotient(total, P->divisor);
    return total < S->box[t] ? total : S->box[t];
}

/* Set up the programs for a lattice. Returns whether there was memory; release them either way. */
static int prepare_programs(Programs *S, const Lattice *L)
{
    int n = L->n, m = n - 1;
    size_t table = (size_t)(n / 4 + 1) * n;
    *S = (Programs){.n = n, .m = m, .quads = (m + 3) / 4, .basis = L->basis, .box = L->box};
    S->constraints = allocate(sizeof(Quad) * table * (2 * m + 2));
    S->programs = allocate(sizeof(Program) * 2 * m);
    if (!S->constraints || !S->programs)
        return 0;
    S->scratch = S->constraints + table;
    for (int r = 0; r < n; r++)
        for (int i = 0; i < m; i++)
            ((double *)(S->constraints + r * S->quads))[i] = (double)L->basis[i * n + r];
    Quad *unused = S->scratch + table;
    for (int i = 0; i < 2 * m; i++) {
        Program *P = S->programs + i;
        P->columns = m - i / 2, P->rows = n - P->columns, P->quads = P->rows / 4 + 1;
        P->entries = unused;
        unused += P->quads * (P->columns + 1);
    }
    return 1;
}

static void release_programs(Programs *S) { free(S->constraints), free(S->programs); }

#endif
