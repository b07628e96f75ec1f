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
  // allowed, and the level cost less its floor.
  Buffer<Floats> priors, level_costs;
  Floats error{};      // that the costs had in double precision
  bool plain = false;  // the anchor is the constellation's centre, and there is no slope
};

// Brings the metrics of a stage into the range of single precision, and each variable into units
// of its alphabet's scale.
class Scaling {
 public:
  Scaling(const Model& model, const Stage& stage) : stage_(stage) {
    double widest = 0;
    for (int row = 0; row < stage.rows(); ++row) {
      row_scales.push_back(stage.alphabets[row / stage.parts]->scale());
      widest = std::max(widest, row_scales.back());
    }
    unit_ = 1 / std::pow(widest * model.largest_weight, 2);
    std::vector<int> forms;
    forms.reserve(stage.entries.size());
    for (const GramMap::Entry& entry : stage.entries) forms.push_back(entry.form);
    std::sort(forms.begin(), forms.end());
    forms_.assign(forms.begin(), std::unique(forms.begin(), forms.end()));
    values_.set_size(forms_.size());
    for (const auto& [row, column, form, multiple] : stage.entries) {
      const auto index = std::lower_bound(forms_.begin(), forms_.end(), form) - forms_.begin();
      const auto scaled =
          static_cast<float>(multiple * row_scales[row] * row_scales[column] * unit_);
      cells_.push_back({packed(row) + column, static_cast<int>(index), scaled});
      // A row that stands for no variable copies its unit's diagonal, to keep the two alike.
      if (row == column && stage.parts == 2 && stage.variable[row | 1] < 0) {
        cells_.push_back({packed(row + 1) + row + 1, static_cast<int>(index), scaled});
      }
    }
  }

  void set_gram(const LaneChannel& channel, Problem& problem) {
    const Wide inverse = wide(1) / channel.h_energy;
    factor = inverse * wide(unit_);
    Floats *const values = values_.data(), *const gram = problem.gram.data();
    for (size_t n = 0; n < forms_.size(); ++n) {
      values[n] = narrow(channel.forms[forms_[n]] * inverse);
    }
    for (const Cell& cell : cells_) {
      gram[cell.cell] = values[cell.form] * floats(cell.factor) + floats(kFaint);
    }
  }

  // `b` is a row of the right-hand side, in the units of the metric and of the variable.
  Floats rhs(int row, const Wide& b) const { return narrow(b * factor * wide(row_scales[row])); }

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
  std::vector<double> row_scales;

 private:
  struct Cell {
    int cell, form;
    float factor;
  };

  const Stage& stage_;
  double unit_ = 0;
  std::vector<int> forms_;  // those of the channel that this stage uses
  Buffer<Floats> values_;
  std::vector<Cell> cells_;
};

}  // namespace stbcfsd::STBCFSD_ISA
