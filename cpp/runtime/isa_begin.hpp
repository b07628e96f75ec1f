// Opens the part of a *.isa.cpp file that may use wider instructions; see isa.hpp.
//
// A compiler flag would also widen the inline functions of shared headers, and the linker could
// then give that copy to baseline callers. The pragmas widen only what is defined after them, all
// of which must be in namespace stbcfsd::STBCFSD_ISA.

#if defined(STBCFSD_BUILD_AVX512) || defined(STBCFSD_BUILD_AVX2)
#if defined(__GNUC__) && !defined(__clang__)
// GCC 12 warns of the deliberately undefined vectors in its own AVX-512 header.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#else
#include <immintrin.h>
#endif
#endif

#if defined(STBCFSD_BUILD_AVX512)
#define STBCFSD_ISA avx512
#if defined(__clang__)
#pragma clang attribute push(                                                               \
    __attribute__((target("avx2,fma,bmi,bmi2,popcnt,avx512f,avx512dq,avx512bw,avx512vl"))), \
    apply_to = function)
#elif defined(__GNUC__)
#pragma GCC push_options
#pragma GCC target("avx2,fma,bmi,bmi2,popcnt,avx512f,avx512dq,avx512bw,avx512vl")
#endif

#elif defined(STBCFSD_BUILD_AVX2)
#define STBCFSD_ISA avx2
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma,bmi,bmi2,popcnt"))), \
                             apply_to = function)
#elif defined(__GNUC__)
#pragma GCC push_options
#pragma GCC target("avx2,fma,bmi,bmi2,popcnt")
#endif

#else
#define STBCFSD_ISA baseline
#endif

// Asks for the next loop to be unrolled, which compilers do not do unasked for nested loops.
#if defined(__GNUC__)
#define STBCFSD_UNROLL _Pragma("GCC unroll 16")
#else
#define STBCFSD_UNROLL
#endif

// The first marks a function that is long beside the cost of a call. Copies of it in its callers
// would gain nothing, and take much of the time of a build. The second also asks for all that it
// calls to be inlined, which GCC would refuse where that puts many vectors on the stack.
#if defined(__GNUC__)
#define STBCFSD_NOINLINE [[gnu::noinline]]
#define STBCFSD_FLAT [[gnu::noinline, gnu::flatten]]
#else
#define STBCFSD_NOINLINE
#define STBCFSD_FLAT
#endif
