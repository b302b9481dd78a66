/*
 * List the x in Z^m with origin + x B >= 0, by fixing x_0, x_1, ... in turn.
 *
 * The range of the last is found directly, and those of the others by linear programs.
 */
#include "linear_program.h"

/* The exact range of the last coordinate. */
INLINE void last_range(const Programs *S, const i64 *w, i64 *low, i64 *high)
{
    const i64 *step = S->basis + (S->m - 1) * S->n;
    *high = S->box[S->m - 1], *low = -*high;
    for (int r = 0; r < S->n && *low <= *high; r++) {
        if (step[r] > 0 && w[r] + *low * step[r] < 0)
            *low = -floor_quotient(w[r], step[r]);
        else if (step[r] < 0 && w[r] + *high * step[r] < 0)
            *high = floor_quotient(w[r], -step[r]);
        else if (step[r] == 0 && w[r] < 0)
            *high = *low - 1;
    }
}

/* What the caller asks for, and gets back. */
typedef struct {
    i64 depth;    /* how many coordinates to fix; below m, the leaves are prefixes */
    i64 budget;   /* stop after about this many nodes */
    i64 capacity; /* stop when `out` has this many rows; 0 only counts */
    i64 leaves, nodes, pivots, finished;
} Request;

/*
 * Visit the leaves x with start <= x < stop, in lexicographic order.
 * If the budget or the capacity ends first, `start` becomes the place to go on from.
 */
INLINE void explore(Programs *S, const i64 *origin, i64 *start, const i64 *stop, Request *R,
                    int32_t *out, i64 *offsets)
{
    int n = S->n, m = S->m, t = 0, last = R->depth - 1;
    i64 x[MAX_N], high[MAX_N];
    int on_start[MAX_N + 1] = {1}, on_stop[MAX_N + 1] = {1};
    memcpy(offsets, origin, n * sizeof *origin);
    for (int entering = 1;;) {
        const i64 *w = offsets + t * n;
        if (entering) {
            R->nodes++;
            if (t == m - 1) {
                last_range(S, w, x + t, high + t);
            } else if (t < last && on_start[t] && on_stop[t] && start[t] == stop[t]) {
                x[t] = high[t] = start[t]; /* the range leaves no choice */
            } else {
                high[t] = upper_bound(S, t, 1, w, -S->box[t]);
                x[t] = -upper_bound(S, t, -1, w, -high[t]);
            }
            if (on_start[t] && x[t] < start[t])
                x[t] = start[t];
            if (on_stop[t] && high[t] > stop[t] - (t == last))
                high[t] = stop[t] - (t == last);
            if (t == last && !R->capacity && x[t] <= high[t]) {
                R->leaves += high[t] - x[t] + 1;
                x[t] = high[t] + 1;
            }
        }
        if (x[t] > high[t]) {
            if (t-- == 0) {
                R->finished = 1;
                return;
            }
            x[t]++, entering = 0;
            continue;
        }
        on_start[t + 1] = on_start[t] && x[t] == start[t];
        on_stop[t + 1] = on_stop[t] && x[t] == stop[t];
        if (t == last ? R->leaves == R->capacity : R->nodes >= R->budget && !on_start[t + 1]) {
            for (int i = 0; i <= last; i++)
                start[i] = i <= t ? x[i] : -S->box[i];
            return;
        }
        if (t == last) {
            for (int i = 0; i <= last; i++)
                *out++ = (int32_t)x[i];
            R->leaves++, x[t]++, entering = 0;
            continue;
        }
        for (int r = 0; r < n; r++)
            offsets[(t + 1) * n + r] = w[r] + x[t] * S->basis[t * n + r];
        t++, entering = 1;
    }
}

#ifdef X86_PATHS
__attribute__((target("avx2,fma")))
static void explore_avx2(Programs *S, const i64 *origin, i64 *start, const i64 *stop, Request *R,
                         int32_t *out, i64 *offsets)
{
    explore(S, origin, start, stop, R, out, offsets);
}
#endif

/*
 * Explore `count` ranges, whose ends are the rows of `starts` and `stops`, until one is left
 * unfinished. Returns the number that were finished, or -1 if there is no memory.
 */
EXPORT i64 lattice_search(i64 path, const Lattice *L, i64 count, i64 *starts, const i64 *stops,
                          Request *R, int32_t *out)
{
    Programs S;
    i64 *offsets = allocate(sizeof(i64) * L->n * L->n), done = -1;
    if (prepare_programs(&S, L) && offsets) {
        for (done = 0; done < count; done++) {
            i64 *start = starts + done * R->depth;
            const i64 *stop = stops + done * R->depth;
            int32_t *rows = out + (R->capacity ? R->leaves * R->depth : 0);
            R->finished = 0;
#ifdef X86_PATHS
            if (path != PORTABLE)
                explore_avx2(&S, L->origin, start, stop, R, rows, offsets);
            else
#endif
                explore(&S, L->origin, start, stop, R, rows, offsets);
            if (!R->finished)
                break;
        }
        R->pivots = S.pivots;
    }
    (void)path;
    release_programs(&S), free(offsets);
    return done;
}
