/* Which vector instructions this processor has. */
#include "kernels.h"

EXPORT i64 widest_path(void)
{
#ifdef X86_PATHS
    __builtin_cpu_init();
    int wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")
               && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return wide ? AVX512 : AVX2;
#endif
    return PORTABLE;
}

EXPORT i64 portable_is_fused(void) { return PORTABLE_IS_FUSED; }
