#pragma once

// Lanes in AVX2. lanes_portable.hpp says what each operation means.

namespace stbcfsd::STBCFSD_ISA {

inline constexpr int kLanes = 8;

// clang-format off
struct alignas(32) Floats { __m256 v; };
struct alignas(32) Doubles { __m256d v; };
struct alignas(32) Ints { __m256i v; };
struct alignas(32) Mask { __m256 v; };

inline Floats floats(float value) { return {_mm256_set1_ps(value)}; }
inline Doubles doubles(double value) { return {_mm256_set1_pd(value)}; }
inline Ints ints(int32_t value) { return {_mm256_set1_epi32(value)}; }
inline Ints lane_numbers() { return {_mm256_set_epi32(7, 6, 5, 4, 3, 2, 1, 0)}; }

inline Floats operator+(Floats a, Floats b) { return {_mm256_add_ps(a.v, b.v)}; }
inline Floats operator-(Floats a, Floats b) { return {_mm256_sub_ps(a.v, b.v)}; }
inline Floats operator*(Floats a, Floats b) { return {_mm256_mul_ps(a.v, b.v)}; }
inline Floats operator/(Floats a, Floats b) { return {_mm256_div_ps(a.v, b.v)}; }
inline Floats min(Floats a, Floats b) { return {_mm256_min_ps(a.v, b.v)}; }
inline Floats max(Floats a, Floats b) { return {_mm256_max_ps(a.v, b.v)}; }
inline Floats abs(Floats a) { return {_mm256_andnot_ps(floats(-0.0F).v, a.v)}; }
inline Floats sqrt(Floats a) { return {_mm256_sqrt_ps(a.v)}; }
inline Floats rough_reciprocal(Floats a) { return {_mm256_rcp_ps(a.v)}; }

inline Doubles operator+(Doubles a, Doubles b) { return {_mm256_add_pd(a.v, b.v)}; }
inline Doubles operator-(Doubles a, Doubles b) { return {_mm256_sub_pd(a.v, b.v)}; }
inline Doubles operator*(Doubles a, Doubles b) { return {_mm256_mul_pd(a.v, b.v)}; }
inline Doubles operator/(Doubles a, Doubles b) { return {_mm256_div_pd(a.v, b.v)}; }
inline Doubles min(Doubles a, Doubles b) { return {_mm256_min_pd(a.v, b.v)}; }
inline Doubles max(Doubles a, Doubles b) { return {_mm256_max_pd(a.v, b.v)}; }
inline Doubles abs(Doubles a) { return {_mm256_andnot_pd(_mm256_set1_pd(-0.0), a.v)}; }
inline Doubles sqrt(Doubles a) { return {_mm256_sqrt_pd(a.v)}; }

inline Ints operator+(Ints a, Ints b) { return {_mm256_add_epi32(a.v, b.v)}; }
inline Ints operator&(Ints a, Ints b) { return {_mm256_and_si256(a.v, b.v)}; }
inline Ints operator|(Ints a, Ints b) { return {_mm256_or_si256(a.v, b.v)}; }
inline Ints max(Ints a, Ints b) { return {_mm256_max_epi32(a.v, b.v)}; }
inline Ints operator<<(Ints a, int n) { return {_mm256_sllv_epi32(a.v, ints(n).v)}; }
inline Ints operator>>(Ints a, int n) { return {_mm256_srlv_epi32(a.v, ints(n).v)}; }

inline Mask operator<(Floats a, Floats b) { return {_mm256_cmp_ps(a.v, b.v, _CMP_LT_OQ)}; }
inline Mask operator<=(Floats a, Floats b) { return {_mm256_cmp_ps(a.v, b.v, _CMP_LE_OQ)}; }
inline Mask operator<(Ints a, Ints b) { return {_mm256_castsi256_ps(_mm256_cmpgt_epi32(b.v, a.v))}; }
inline Mask equal(Ints a, Ints b) { return {_mm256_castsi256_ps(_mm256_cmpeq_epi32(a.v, b.v))}; }
inline Mask operator&(Mask a, Mask b) { return {_mm256_and_ps(a.v, b.v)}; }
inline Mask operator|(Mask a, Mask b) { return {_mm256_or_ps(a.v, b.v)}; }
inline unsigned bits(Mask m) { return _mm256_movemask_ps(m.v); }

inline Ints as_ints(Floats a) { return {_mm256_castps_si256(a.v)}; }
inline Floats as_floats(Ints a) { return {_mm256_castsi256_ps(a.v)}; }
inline Ints to_ints(Floats a) { return {_mm256_cvttps_epi32(a.v)}; }
inline Floats to_floats(Ints a) { return {_mm256_cvtepi32_ps(a.v)}; }
inline Floats narrow(Doubles low, Doubles high) { return {_mm256_set_m128(_mm256_cvtpd_ps(high.v), _mm256_cvtpd_ps(low.v))}; }
inline Doubles widen_low(Floats a) { return {_mm256_cvtps_pd(_mm256_castps256_ps128(a.v))}; }
inline Doubles widen_high(Floats a) { return {_mm256_cvtps_pd(_mm256_extractf128_ps(a.v, 1))}; }

inline Floats select(Mask m, Floats yes, Floats no) { return {_mm256_blendv_ps(no.v, yes.v, m.v)}; }
inline Ints select(Mask m, Ints yes, Ints no) { return as_ints(select(m, as_floats(yes), as_floats(no))); }

inline Floats permute(const Floats& a, Ints from) { return {_mm256_permutevar8x32_ps(a.v, from.v)}; }
inline Floats gather(const Floats* table, Ints row) { return {_mm256_i32gather_ps(reinterpret_cast<const float*>(table), ((row << 3) | lane_numbers()).v, 4)}; }
inline Floats look_up(const float* table, Ints index) { return {_mm256_i32gather_ps(table, index.v, 4)}; }

inline Ints load(const int32_t* from) { return {_mm256_loadu_si256(reinterpret_cast<const __m256i*>(from))}; }
inline void store(int32_t* to, Ints a) { _mm256_storeu_si256(reinterpret_cast<__m256i*>(to), a.v); }
// clang-format on

inline void scatter(Ints* table, Ints row, Ints a) {
  int32_t rows[kLanes], values[kLanes];
  store(rows, row);
  store(values, a);
  for (int i = 0; i < kLanes; ++i) {
    std::memcpy(reinterpret_cast<char*>(table + rows[i]) + 4 * i, values + i, 4);
  }
}

// For each mask, the numbers of its lanes, one a nibble.
struct PackingTable {
  uint32_t lanes[256];
};

inline constexpr PackingTable kPacking = [] {
  PackingTable table{};
  for (uint32_t mask = 0; mask < 256; ++mask) {
    for (int lane = kLanes - 1; lane >= 0; --lane) {
      if (((mask >> lane) & 1) != 0) table.lanes[mask] = (table.lanes[mask] << 4) | lane;
    }
  }
  return table;
}();

inline void store_packed(int32_t* to, Mask mask, Ints a) {
  const Ints nibbles = ints(static_cast<int32_t>(kPacking.lanes[bits(mask)]));
  const __m256i from = _mm256_srlv_epi32(nibbles.v, (lane_numbers() << 2).v);
  store(to, {_mm256_permutevar8x32_epi32(a.v, from)});
}

inline void load_pairs(const double* const* from, int offset, Doubles& re, Doubles& im) {
  const __m256d even = _mm256_loadu2_m128d(from[2] + offset, from[0] + offset);
  const __m256d odd = _mm256_loadu2_m128d(from[3] + offset, from[1] + offset);
  re = {_mm256_unpacklo_pd(even, odd)};
  im = {_mm256_unpackhi_pd(even, odd)};
}

inline void load_pairs(const float* const* from, int offset, Doubles& re, Doubles& im) {
  const auto pair = [&](int i) {
    double both;
    std::memcpy(&both, from[i] + offset, 8);
    return both;
  };
  const __m256 pairs = _mm256_castpd_ps(_mm256_set_pd(pair(3), pair(2), pair(1), pair(0)));
  const Floats parts{_mm256_permutevar8x32_ps(pairs, _mm256_set_epi32(7, 5, 3, 1, 6, 4, 2, 0))};
  re = widen_low(parts);
  im = widen_high(parts);
}

template <int kWhich>
Doubles permute(Doubles low, Doubles high, Ints from) {
  const __m256i lanes = _mm256_cvtepu32_epi64(_mm256_extracti128_si256(from.v, kWhich));
  const Ints twice{_mm256_slli_epi64(lanes, 1)};
  const Ints words = twice | Ints{_mm256_slli_epi64((twice + ints(1)).v, 32)};
  const auto from_half = [&](Doubles half) {
    return _mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps(half.v), words.v));
  };
  const __m256d is_high = _mm256_castsi256_pd(_mm256_slli_epi64(lanes, 61));
  return {_mm256_blendv_pd(from_half(low), from_half(high), is_high)};
}

}  // namespace stbcfsd::STBCFSD_ISA
