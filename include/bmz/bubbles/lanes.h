#pragma once

namespace bmz
{
/// Vector registers of doubles. The compiler maps their arithmetic to what the target has.
using Lanes2 = double __attribute__((vector_size(16)));
using Lanes4 = double __attribute__((vector_size(32)));
using Lanes8 = double __attribute__((vector_size(64)));

/// The widest that this processor has: 8 with AVX-512, 4 with AVX2, else 2. The environment
/// variable BMZ_LANES can ask for fewer.
int widest_lanes();
} // namespace bmz

/// Compiles a function, with all that it calls, for an instruction set. The rest of the program
/// stays portable.
#ifdef __x86_64__
#define BMZ_COMPILE_FOR(set) __attribute__((target(set), flatten))
#else
#define BMZ_COMPILE_FOR(set)
#endif
