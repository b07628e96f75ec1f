#pragma once

#include "decoding/vector/factors.hpp"

namespace stbcfsd::STBCFSD_ISA {

// Positive floats order as their bits do, so the lowest bits can carry a row through a max.
inline constexpr int kTag = kMaxSearchRows - 1;
static_assert(std::has_single_bit(unsigned{kMaxSearchRows}));

inline Ints tagged(Floats value, int tag) { return (as_ints(value) & ints(~kTag)) | ints(tag); }

// The quadratic part of a Problem with its coordinates let free, seen as a Gaussian: the inverse of
// its matrix, and the point where it is least. It guides the choice of level costs and of the order
// of a search. Both affect speed alone, so no rounding here can change a result.
//
// Sorting may take rows out. The rest then stand in *slots* 0 .. last, in another order in each
// lane.
class Relaxation {
 public:
  explicit Relaxation(int rows)
      : estimate(rows),
        tag(rows),
        rows_(rows),
        lowering_(2 * RoundingBound::share(rows)),
        matrix_(packed(rows)),
        column_(rows) {}

  // A `blind` estimate does not depend on the right-hand side.
  STBCFSD_NOINLINE void load(const Problem& problem, bool blind, Cancel& cancel) {
    std::copy(problem.gram.begin(), problem.gram.end(), matrix_.begin());
    for (int i = 0; i < rows_; ++i) {
      matrix_[packed(i) + i] = problem.diagonal(i) * floats(1 - lowering_) + problem.ridge[i];
      estimate[i] = blind ? floats(0) : problem.rhs[i] + problem.slope[i];
    }
    // Fixed trip counts unroll, which is worth much in triangular loops this short.
    if (rows_ == 8) return invert<8>(cancel);
    if (rows_ == 16) return invert<16>(cancel);
    invert<0>(cancel);
  }

  // Does the same far sooner, for a problem that in lane i is that of lane owner[i] of `other`, but
  // for its right-hand side, its slopes, and `more_ridge` on each of the `parts` rows of one unit.
  STBCFSD_NOINLINE void load_like(const Relaxation& other, Ints owner, const Problem& problem,
                                  Ints unit, int parts, Floats more_ridge) {
    for (size_t n = 0; n < matrix_.size(); ++n) matrix_[n] = permute(other.matrix_[n], owner);
    for (int part = 0; part < parts; ++part) {
      const Floats pivot = gather_column((unit << (parts - 1)) | ints(part));
      subtract_outer<0>(column_.data(), more_ridge / (more_ridge * pivot - floats(1)), floats(0));
    }
    Floats *const rhs = column_.data(), *const estimates = estimate.data();
    for (int i = 0; i < rows_; ++i) {
      const Floats* const row = &matrix_[packed(i)];
      rhs[i] = floats(0) - problem.rhs[i] - problem.slope[i];
      Floats sum = row[i] * rhs[i];
      for (int j = 0; j < i; ++j) {
        sum = sum + row[j] * rhs[j];
        estimates[j] = estimates[j] + row[j] * rhs[i];
      }
      estimates[i] = sum;
    }
  }

  Floats covariance(int i, int j) const { return floats(0) - matrix_[symmetric(i, j)]; }

  // Follows a change in the ridge and the slope of one row.
  STBCFSD_NOINLINE void add(int row, Floats ridge, Floats slope) {
    if (rows_ == 8) return add<8>(row, ridge, slope);
    if (rows_ == 16) return add<16>(row, ridge, slope);
    add<0>(row, ridge, slope);
  }

  // Fixes one row of each lane at a value. Every row stays in its slot.
  STBCFSD_NOINLINE void fix(Ints chosen, Floats value) {
    const Floats inverse = floats(1) / gather_column(chosen);
    subtract_outer<0>(column_.data(), inverse, (gather(estimate.data(), chosen) - value) * inverse);
  }

  // Fixes the row in slot `chosen` at value_of(its estimate, its tag), and returns that tag. The
  // row in slot `last` moves into the gap. A kLast that is not zero equals `last`.
  template <int kLast, class ValueOf>
  Floats take(int any_last, Ints chosen, const ValueOf& value_of) {
    const int last = kLast > 0 ? kLast : any_last;
    constexpr int kRoom = kLast > 0 ? kLast + 1 : kMaxSearchRows;
    Floats *const matrix = matrix_.data(), *const estimates = estimate.data(),
                  *const tags = tag.data();
    const Floats* const last_row = matrix + packed(last);
    Mask is_chosen[kRoom];
    Floats column[kRoom], moved[kRoom];
    for (int i = 0; i < last; ++i) is_chosen[i] = equal(chosen, ints(i));
    if constexpr (kLast > 0) {
      STBCFSD_UNROLL
      for (int i = 0; i <= last; ++i) {
        column[i] = last_row[i];
        STBCFSD_UNROLL
        for (int j = 0; j < last; ++j) {
          column[i] = select(is_chosen[j], matrix[symmetric(i, j)], column[i]);
        }
      }
    } else {
      const LaneRow row = LaneRow::of(chosen);
      for (int i = 0; i <= last; ++i) column[i] = gather_symmetric(matrix, row, LaneRow::of(i));
    }

    const Floats last_estimate = estimates[last], last_tag = tags[last];
    Floats pivot = column[last], taken_estimate = last_estimate, taken_tag = last_tag;
    for (int i = 0; i < last; ++i) {
      pivot = select(is_chosen[i], column[i], pivot);
      taken_estimate = select(is_chosen[i], estimates[i], taken_estimate);
      taken_tag = select(is_chosen[i], tags[i], taken_tag);
    }
    const Floats inverse = floats(1) / pivot;
    const Floats miss = taken_estimate - value_of(taken_estimate, taken_tag);
    const auto condition = [&](int i) {
      const Mask here = is_chosen[i];
      column[i] = select(here, column[last], column[i]);
      moved[i] = select(here, last_row[last], last_row[i]);
      const Floats factor = column[i] * inverse;
      estimates[i] = select(here, last_estimate, estimates[i]) - factor * miss;
      tags[i] = select(here, last_tag, tags[i]);
      Floats* const row = matrix + packed(i);
      for (int j = 0; j <= i; ++j) {
        row[j] =
            select(here, moved[j], select(is_chosen[j], moved[i], row[j])) - factor * column[j];
      }
    };
    if constexpr (kLast > 0) {
      STBCFSD_UNROLL
      for (int i = 0; i < last; ++i) condition(i);
    } else {
      for (int i = 0; i < last; ++i) condition(i);
    }
    return taken_tag;
  }

  Buffer<Floats> estimate;  // by slot
  Buffer<Floats> tag;       // by slot: whatever the sorter wants to move with a row

 private:
  // Copies one column of each lane to column_, and returns its entry on the diagonal.
  Floats gather_column(Ints chosen) {
    const LaneRow row = LaneRow::of(chosen);
    for (int i = 0; i < rows_; ++i) {
      column_[i] = gather_symmetric(matrix_.data(), row, LaneRow::of(i));
    }
    return gather(column_.data(), chosen);
  }

  // A kSize of zero stands for any.
  template <int kSize>
  void copy_column(int k, Floats* column) const {
    const int size = kSize > 0 ? kSize : rows_;
    const Floats* const matrix = matrix_.data();
    STBCFSD_UNROLL
    for (int i = 0; i < size; ++i) column[i] = matrix[symmetric(i, k)];
  }

  // Subtracts `weight` times the outer product of a column with itself, and `pace` times the column
  // from the estimates.
  template <int kSize>
  void subtract_outer(const Floats* column, Floats weight, Floats pace) {
    const int size = kSize > 0 ? kSize : rows_;
    Floats *const matrix = matrix_.data(), *const estimates = estimate.data();
    STBCFSD_UNROLL
    for (int i = 0; i < size; ++i) {
      const Floats factor = column[i] * weight;
      Floats* const row = matrix + packed(i);
      STBCFSD_UNROLL
      for (int j = 0; j <= i; ++j) row[j] = row[j] - factor * column[j];
      estimates[i] = estimates[i] - column[i] * pace;
    }
  }

  // Sweeping each pivot leaves minus the inverse, and turns the right-hand side into estimates.
  template <int kSize>
  void invert(Cancel& cancel) {
    const int size = kSize > 0 ? kSize : rows_;
    Floats fixed[kSize > 0 ? kSize : 1];
    Floats *const matrix = matrix_.data(), *const column = kSize > 0 ? fixed : column_.data();
    for (int k = 0; k < size; ++k) {
      if (k % 64 == 63 && cancel.should_stop()) return;
      const Floats inverse = floats(1) / matrix[packed(k) + k], pace = estimate[k] * inverse;
      copy_column<kSize>(k, column);
      subtract_outer<kSize>(column, inverse, pace);
      STBCFSD_UNROLL
      for (int i = 0; i < size; ++i) matrix[symmetric(i, k)] = column[i] * inverse;
      matrix[packed(k) + k] = floats(0) - inverse;
      estimate[k] = pace;
    }
  }

  // Sherman and Morrison's formula.
  template <int kSize>
  void add(int row, Floats ridge, Floats slope) {
    Floats fixed[kSize > 0 ? kSize : 1];
    const Floats inverse = floats(-1) / (floats(1) + ridge * covariance(row, row));
    Floats* const column = kSize > 0 ? fixed : column_.data();
    copy_column<kSize>(row, column);
    subtract_outer<kSize>(column, ridge * inverse, (ridge * estimate[row] - slope) * inverse);
  }

  int rows_;
  float lowering_;         // twice what Factors takes, so that what is definite here is there
  Buffer<Floats> matrix_;  // minus the inverse, packed
  Buffer<Floats> column_;
};

}  // namespace stbcfsd::STBCFSD_ISA
