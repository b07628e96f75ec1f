#pragma once

#include "decoding/vector/factors.hpp"

namespace stbcfsd::STBCFSD_ISA {

// Slopes for a plain problem whose Y lies far outside the constellation, as at low SNR. Every
// codeword then costs much, and a sphere around the free minimum holds most of them. The slopes
// move that minimum to about the best point of the box that the levels span, which a few sweeps of
// coordinate descent find. Tuning would do better, at several times the cost.
class BoxSlopes {
 public:
  explicit BoxSlopes(int rows) : point_(rows), inverse_(rows) {}

  // Call after Scaling::set_rhs. `received` is the energy of Y, in the units of the problem. A lane
  // that is not far outside gets no slope.
  void set(Problem& problem, Floats received) {
    // What Y has along the columns is overstated by `energy` if they are correlated, and by
    // `received` if there are many receive antennas.
    Floats energy = floats(0), corner = floats(0);
    for (int row = 0; row < problem.rows(); ++row) {
      const Floats diagonal = problem.diagonal(row) + problem.ridge[row];
      inverse_[row] = rough_reciprocal(diagonal);
      energy = energy + problem.rhs[row] * problem.rhs[row] * inverse_[row];
      corner = corner + diagonal * problem.anchor[row] * problem.anchor[row];
    }
    const Mask outside = floats(Effort::kBeyondCorner) * corner < min(energy, received);
    if (!problem.sloped && !any(outside)) return;
    problem.sloped = any(outside);
    descend(problem, outside);
  }

 private:
  STBCFSD_NOINLINE void descend(Problem& problem, Mask outside) {
    const int rows = problem.rows();
    const Floats zero = floats(0), *const gram = problem.gram.data();
    // Half the gradient at the point. It becomes the slope.
    Floats *const gradient = problem.slope.data(), *const point = point_.data();
    for (int row = 0; row < rows; ++row) {
      point[row] = zero;
      gradient[row] = zero - problem.rhs[row];
    }
    for (int sweep = 0; sweep < Effort::kBoxSweeps; ++sweep) {
      for (int row = 0; row < rows; ++row) {
        const Floats edge = problem.anchor[row], before = point[row];
        point[row] = clamp(before - gradient[row] * inverse_[row], zero - edge, edge);
        const Floats step = point[row] - before;
        for (int n = 0; n < rows; ++n) gradient[n] = gradient[n] + gram[symmetric(row, n)] * step;
      }
    }
    Floats levels = zero;
    for (int row = 0; row < rows; ++row) {
      const Mask held =
          (problem.anchor[row] <= abs(point[row])) & (gradient[row] * point[row] < zero);
      problem.slope[row] = select(outside & held, gradient[row], zero);
      levels = levels + abs(problem.slope[row]) * problem.width[row];
    }
    // Rounding in a level cost, in the order of the levels and in the right-hand side now grows
    // with the slope, and so does that of their sum.
    problem.error = problem.error + floats(0x1p-19F + 2 * gamma(rows)) * levels;
  }

  Buffer<Floats> point_;  // from the anchor
  Buffer<Floats> inverse_;
};

}  // namespace stbcfsd::STBCFSD_ISA
