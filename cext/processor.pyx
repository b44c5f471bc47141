"""Which vector instructions this processor has."""

cdef extern from *:
    """
    #if defined(__x86_64__)
    #define HAS_SSE2 1
    #define HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"))
    #define HAS_VNNI (HAS_AVX2 && __builtin_cpu_supports("avx512vnni"))
    #else
    #define HAS_VNNI 0
    #define HAS_SSE2 0
    #define HAS_AVX2 0
    #endif

    #if defined(__aarch64__)
    #define HAS_NEON 1
    #elif defined(__arm__) && defined(__linux__)
    #include <sys/auxv.h>
    #define HAS_NEON ((getauxval(AT_HWCAP) & HWCAP_ARM_NEON) != 0)
    #else
    #define HAS_NEON 0
    #endif
    """
    bint HAS_VNNI, HAS_SSE2, HAS_AVX2, HAS_NEON


def vector_backends():
    """The vector back ends that can run here, fastest first."""
    return ("vnni",) * HAS_VNNI + ("avx2",) * HAS_AVX2 + ("sse2",) * HAS_SSE2 + ("neon",) * HAS_NEON
