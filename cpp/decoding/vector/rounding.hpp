#pragma once

#include "decoding/vector/problem.hpp"

namespace stbcfsd::STBCFSD_ISA {

// The unit roundoff of single precision, times the longest chain of roundings in a group of rows.
inline float gamma(int rows) { return static_cast<float>(rows + 8) * 0x1p-24F; }

// Bounds what single precision does to the costs of a plain problem, whatever its condition number.
//
// Let its matrix be factored as R^T R, with R^T z as its right-hand side. The computed factors are
// exact for a matrix off by at most gamma |R|^T |R| in each entry, and a right-hand side off by
// gamma |R|^T |z| (the backward error of Cholesky's method). With extent = || |R| max |d| || and
// distance = ||z||, no cost moves by more than gamma extent (extent + 2 distance). The centres are
// off by a vector no longer than gamma (distance + 3 extent), which moves a cost by twice that
// times its square root; as much again covers levels taken out of order, or points rounded.
//
// If two computed costs near `cost` differ by more than the result, the true ones differ likewise.
// `error` is what they had in double precision.
inline Floats plain_slack(int rows, Floats extent, Floats distance, Floats error, Floats cost) {
  const Floats size = abs(cost),
               of_centres = floats(4) * (distance + floats(3) * extent) * sqrt(size);
  return floats(2 * gamma(rows)) * (extent * (extent + distance + distance) + of_centres + size) +
         error + error;
}

// The same for a tuned problem, whose ridges may be stiff and whose anchor is a good codeword.
//
// Let the matrix of a Problem be factored as R^T R, with R^T z as its right-hand side. Let n be the
// rows, N_i = gram_ii + |ridge_i| and
// S = sum_i sqrt(N_i) |d_i|. By the backward error of Cholesky's method and of substitution, the
// computed cost q of a path is off by at most
//
//     gamma (S^2 + 2 S ||z|| + 2 ||z|| sqrt(q) + q) + 4 gamma W sqrt(q),
//
// where W is S with each d_i at its `width`, and covers the centres of the rows and levels taken
// out of order. As S^2 <= n sum_i N_i d_i^2 and 2 S ||z|| <= S^2 / 2 + 2 ||z||^2, lowering each
// diagonal entry by 2 gamma n N_i before factoring pays for all that grows with d. So points near
// the anchor are judged finely, however large the constellation is.
class RoundingBound {
 public:
  explicit RoundingBound(int rows) : lowering(share(rows)), gamma_(gamma(rows)) {}

  static float share(int rows) { return static_cast<float>(2 * rows) * gamma(rows); }

  // `distance` is ||z||^2.
  STBCFSD_NOINLINE void set(const Problem& problem, Floats distance) {
    Floats spread = floats(0), levels = floats(0), floors = floats(0);
    for (int row = 0; row < problem.rows(); ++row) {
      const Floats width = problem.width[row], ridge = abs(problem.ridge[row]);
      spread = spread + (problem.diagonal(row) + ridge) * width * width;
      levels = levels + (floats(2) * abs(problem.slope[row]) + ridge * width) * width;
    }
    constant_ = floats(0) - distance;
    for (const Floats floor : problem.floor) {
      constant_ = constant_ + floor;
      floors = floors + abs(floor);
    }
    fixed_error_ = floats(0x1p-21F) * levels +
                   floats(gamma_) * (floats(2) * floors + floats(6) * distance) + problem.error;
    root_error_ = floats(4 * gamma_) * sqrt(spread * floats(static_cast<float>(problem.rows())));
  }

  // Every codeword whose true cost, over that of the anchor without its priors, is at most `cost`
  // has a computed cost of at most this all along its path.
  Floats radius(Floats cost) const {
    const Floats rest = cost - constant_;
    const Floats most = rest + fixed_error_ + floats(4 * gamma_) * (abs(rest) + abs(cost));
    return most + root_error_ * (root_error_ + sqrt(max(most, floats(0))));
  }

  // The converse, made linear: a computed cost of q means a true one of least() + kShare q or more.
  static constexpr float kShare = 0.99F;
  Floats least() const { return constant_ - fixed_error_ - floats(50) * root_error_ * root_error_; }

  float lowering;  // the share of N_i that comes off the diagonal

 private:
  float gamma_;
  Floats constant_{}, fixed_error_{}, root_error_{};
};

}  // namespace stbcfsd::STBCFSD_ISA
