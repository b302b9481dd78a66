/* The elementwise steps of a discrete Fourier transform modulo a prime. */
#include "modular.h"

/* out[j] = root^(j (j - 1) / 2) */
EXPORT i64 chirp(u64 p, u64 root, i64 length, u64 *out)
{
    Field F = make_field(p);
    u64 value = 1, ratio = F.one, step = to_montgomery(F, root);
    for (i64 j = 0; j < length; j++) {
        out[j] = value;
        value = mul(F, value, ratio);
        ratio = mul(F, ratio, step);
    }
    return 0;
}

/* out[j] = a[j] * b[j], where a[j] has `limbs` words, the least significant first. */
EXPORT i64 multiply(u64 p, i64 length, i64 limbs, const u64 *a, const u64 *b, u64 *out)
{
    Field F = make_field(p);
    for (i64 j = 0; j < length; j++) {
        u64 value = 0;
        for (i64 limb = limbs; limb--;)
            value = add(F, to_montgomery(F, value), to_montgomery(F, a[j * limbs + limb]));
        out[j] = mul(F, value, b[j]);
    }
    return 0;
}
