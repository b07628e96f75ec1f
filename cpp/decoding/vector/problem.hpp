#pragma once

#include "decoding/vector/bundle.hpp"

namespace stbcfsd::STBCFSD_ISA {

inline constexpr float kUnreached = std::numeric_limits<float>::infinity();
// Added to every entry of a Gram matrix. The zeros of a banded one would otherwise fill in with
// numbers so small that processors take a hundred times as long over them.
inline constexpr float kFaint = 1e-17F;

// A real or complex number in each lane.
template <int kParts>
struct Point {
  Floats part[kParts];
};

// The search problem of one stage, in each lane, in single precision.
//
// Each row has a coordinate, and d is the vector of their distances from the `anchor`. Up to a
// constant, the cost of a codeword is d^T gram d - 2 rhs^T d plus its priors. For any `ridge` and
// `slope` that equals
//
//     d^T (gram + diag(ridge)) d - 2 (rhs + slope)^T d  +  sum over the units of a level cost,
//
// where a unit's level cost is its prior plus, for each of its rows, 2 slope d - ridge d^2. The
// first part is factored and searched as a sphere. The least of each level cost is a constant that
// every codeword pays, so the larger those are, the smaller is the sphere. Regularisation, the box
// of the constellation and priors are all this one thing, and no choice changes the answer.
struct Problem {
  STBCFSD_NOINLINE explicit Problem(const Stage& stage)
      : gram(packed(stage.rows())),
        rhs(stage.rows()),
        ridge(stage.rows()),
        slope(stage.rows()),
        anchor(stage.rows()),
        width(stage.rows()),
        first_level(stage.size()),
        floor(stage.size()) {
    for (Floats& entry : gram) entry = floats(kFaint);
  }

  int rows() const { return static_cast<int>(rhs.size()); }
  Floats diagonal(int row) const { return gram[packed(row) + row]; }

  Buffer<Floats> gram;  // a packed lower triangle, with no entry much above 1
  Buffer<Floats> rhs, ridge, slope, anchor;
  Buffer<Floats> width;      // by row: at least the distance between any two coordinates
  Buffer<Ints> first_level;  // by unit: the point that the search numbers zero
  Buffer<Floats> floor;      // by unit: the least of its level cost
  // For listed points, by unit and point: the prior, which is infinite for a point that is not
  // allowed, and the level cost less its floor (but see ListedPoints::is_bare).
  Buffer<Floats> priors, level_costs;
  Floats error{};       // that the costs had in double precision
  bool plain = false;   // the anchor is the centre, and the ridge is small and positive
  bool sloped = false;  // a plain problem has a slope in some lane
  bool has_priors = false;
};

// Brings the metrics of a stage into the range of single precision, and each variable into units
// of its alphabet's scale.
class Scaling {
 public:
  explicit Scaling(const Stage& stage) : stage_(stage), values_(stage.scales.forms.size()) {}

  void set_gram(const LaneChannel& channel, Problem& problem) {
    const Stage::Scales& scales = stage_.scales;
    const Wide inverse = wide(1) / channel.h_energy;
    factor = inverse * wide(scales.metric);
    Floats *values = values_.data(), *const gram = problem.gram.data();
    for (const int form : scales.forms) *values++ = narrow(channel.forms[form] * inverse);
    values = values_.data();
    for (const Stage::Scales::Cell& cell : scales.cells) {
      gram[cell.cell] = values[cell.form] * floats(cell.factor) + floats(kFaint);
    }
  }

  // `b` is a row of the right-hand side, in the units of the metric and of the variable.
  Floats rhs(int row, const Wide& b) const {
    return narrow(b * factor * wide(stage_.scales.rows[row]));
  }

  // For an anchor at zero.
  void set_rhs(const LaneChannel& channel, Problem& problem) const {
    for (int row = 0; row < stage_.rows(); ++row) {
      const int variable = stage_.variable[row];
      problem.rhs[row] = variable < 0 ? floats(0) : rhs(row, channel.matched[variable]);
    }
    const auto reach = static_cast<float>(stage_.rows() * stage_.max_levels);
    problem.error = narrow(channel.metric_error * factor) + floats(kFaint * reach * reach);
  }

  Wide factor{};  // a cost of the problem over the same cost in the units of the metric

 private:
  const Stage& stage_;
  Buffer<Floats> values_;  // by form of the stage
};

}  // namespace stbcfsd::STBCFSD_ISA
