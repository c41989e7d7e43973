#pragma once

#include <cstdlib> // Defines __GLIBC__

/// Compiles a function, with all that it calls inline, once more for AVX2, and lets the loader
/// pick. Both versions give the same numbers.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define BMZ_WIDE_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define BMZ_WIDE_VECTORS
#endif
