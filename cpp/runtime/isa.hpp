#pragma once

// Run-time choice of instruction set.
//
// A file named *.isa.cpp is compiled once for each set. It includes every standard and shared
// header first, then "runtime/isa_begin.hpp", defines its kernels in namespace
// stbcfsd::STBCFSD_ISA, and ends with "runtime/isa_end.hpp". Its header declares the entry points
// with STBCFSD_FOR_EACH_ISA, and callers reach them with STBCFSD_DISPATCH.
//
// The kernels of ordering/exact and ordering/heuristic want the bit instructions that come with
// AVX2, and have no use for wider vectors. They are not compiled for AVX-512, and callers reach
// them with STBCFSD_DISPATCH_TO_AVX2.

#include <string>
#include <vector>

namespace stbcfsd {

enum class Isa { kBaseline, kAvx2, kAvx512 };

// The widest set that the processor has, or the one that the variable STBCFSD_ISA names.
// Throws std::invalid_argument if that one is unknown or missing.
Isa active_isa();

// Narrowest first.
std::vector<Isa> available_isas();

std::string isa_name(Isa isa);

}  // namespace stbcfsd

// clang-format off
#ifdef STBCFSD_X86
#define STBCFSD_FOR_EACH_ISA(...) \
  namespace baseline { __VA_ARGS__ } namespace avx2 { __VA_ARGS__ } namespace avx512 { __VA_ARGS__ }
#define STBCFSD_DISPATCH_TO_AVX2(function)                                               \
  (::stbcfsd::active_isa() == ::stbcfsd::Isa::kBaseline ? ::stbcfsd::baseline::function \
                                                        : ::stbcfsd::avx2::function)
#define STBCFSD_DISPATCH(function)                                                   \
  (::stbcfsd::active_isa() == ::stbcfsd::Isa::kAvx512 ? ::stbcfsd::avx512::function \
                                                      : STBCFSD_DISPATCH_TO_AVX2(function))
#else
#define STBCFSD_FOR_EACH_ISA(...) namespace baseline { __VA_ARGS__ }
#define STBCFSD_DISPATCH_TO_AVX2(function) (::stbcfsd::baseline::function)
#define STBCFSD_DISPATCH(function) (::stbcfsd::baseline::function)
#endif
// clang-format on
