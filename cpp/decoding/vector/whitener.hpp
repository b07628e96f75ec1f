#pragma once

#include "decoding/vector/channel.hpp"

namespace stbcfsd::STBCFSD_ISA {

// Makes coloured noise white. With its covariance as L L^H, H and Y become L^-1 H and L^-1 Y.
class Whitener {
 public:
  explicit Whitener(int rx) : covariance(2 * rx * rx), rx_(rx), scales_(rx) {}

  // Turns `covariance` into L, with the inverse of its diagonal. Throws BadCovariance, in which
  // lane 0 is codeword `first`.
  void factor(int64_t first) {
    Wide asymmetry = wide(0), least_pivot = wide(1), spoilt = wide(0);
    Wide* const scale = scales_.data();
    for (int i = 0; i < rx_; ++i) {
      scale[i] = wide(1) / at(i, i)[0];
      for (int j = 0; j <= i; ++j) {
        Wide* const entry = at(i, j);
        const Wide* const mirror = at(j, i);
        const Wide re = entry[0] - mirror[0], im = entry[1] + mirror[1];
        const Wide off = (re * scale[i]) * (re * scale[j]) + (im * scale[i]) * (im * scale[j]);
        asymmetry = max(off, asymmetry);
        spoilt = spoilt + re * wide(0) + im * wide(0);
        entry[0] = entry[0] - re * wide(0.5);
        entry[1] = entry[1] - im * wide(0.5);
      }
    }
    for (int i = 0; i < rx_; ++i) {
      for (int j = 0; j <= i; ++j) {
        Wide re = at(i, j)[0], im = at(i, j)[1];
        for (int k = 0; k < j; ++k) {
          const Wide *const a = at(i, k), *const b = at(j, k);
          re = re - a[0] * b[0] - a[1] * b[1];
          im = im - a[1] * b[0] + a[0] * b[1];
        }
        if (j < i) {
          at(i, j)[0] = re * at(j, j)[0];
          at(i, j)[1] = im * at(j, j)[0];
        } else {
          // max(NaN, 0) is 0, so that a pivot that is NaN fails too.
          least_pivot = min(max(re - at(i, i)[0] * wide(kLeastPivot), wide(0)), least_pivot);
          at(i, i)[0] = wide(1) / sqrt(re);
        }
      }
    }
    for (int lane = 0; lane < kLanes; ++lane) {
      if (lane_of<double>(spoilt, lane) != 0) {
        throw BadCovariance(first + lane, "holds NaN or infinity");
      }
      if (lane_of<double>(asymmetry, lane) > kAsymmetry * kAsymmetry) {
        throw BadCovariance(first + lane, "is not Hermitian");
      }
      if (!(lane_of<double>(least_pivot, lane) > 0)) {
        throw BadCovariance(first + lane, "is not positive definite");
      }
    }
  }

  // `matrices` holds one or more, each with a row for every receive antenna.
  void apply(Buffer<Wide>& matrices, int columns) {
    for (size_t start = 0; start < matrices.size(); start += 2 * rx_ * columns) {
      for (int i = 0; i < rx_; ++i) {
        for (int c = 0; c < columns; ++c) {
          const Wide* above = &matrices[start + 2 * c];
          Wide* const entry = &matrices[start + 2 * (i * columns + c)];
          Wide re = entry[0], im = entry[1];
          for (const Wide* l = at(i, 0); above != entry; l += 2, above += 2 * columns) {
            re = re - l[0] * above[0] + l[1] * above[1];
            im = im - l[0] * above[1] - l[1] * above[0];
          }
          entry[0] = re * at(i, i)[0];
          entry[1] = im * at(i, i)[0];
        }
      }
    }
  }

  Buffer<Wide> covariance;  // laid out as the matrices of LaneChannel

 private:
  // Relative to the diagonal. A covariance that was formed in single precision passes, and its
  // Hermitian part is used.
  static constexpr double kAsymmetry = 1e-5;
  // Relative to its diagonal entry, a smaller pivot is what rounding left of a zero.
  static constexpr double kLeastPivot = 1e-14;

  Wide* at(int i, int j) { return &covariance[2 * (i * rx_ + j)]; }

  int rx_;
  Buffer<Wide> scales_;  // the inverse of the diagonal
};

}  // namespace stbcfsd::STBCFSD_ISA
