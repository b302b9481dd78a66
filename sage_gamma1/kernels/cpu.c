/* Which vector instructions this processor has. */
#include "kernels.h"

EXPORT i64 widest_path(void)
{
#ifdef X86_PATHS
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return __builtin_cpu_supports("avx512f") ? AVX512 : AVX2;
#endif
    return PORTABLE;
}
