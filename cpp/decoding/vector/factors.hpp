#pragma once

#include "decoding/vector/rounding.hpp"

namespace stbcfsd::STBCFSD_ISA {

// Entry (i, j) of a packed symmetric matrix: of its two indices, the larger is the stored one.
constexpr int symmetric(int i, int j) { return std::max(packed(i) + j, packed(j) + i); }

// A row that differs from lane to lane, with where it starts in a packed triangle.
struct LaneRow {
  Ints row, start;

  static LaneRow of(Ints row) {
    const Floats r = to_floats(row);
    return {row, to_ints((r * r + r) * floats(0.5F))};
  }
  static LaneRow of(int row) { return {ints(row), ints(packed(row))}; }
};

inline Floats gather_symmetric(const Floats* matrix, const LaneRow& i, const LaneRow& j) {
  return gather(matrix, max(i.start + j.row, j.start + i.row));
}

// To choose among this many vectors or fewer, blends beat a gather or a scatter.
inline constexpr int kMostBlended = 8;

// A choice among eight vectors for each lane, made by blends.
struct OneOfEight {
  explicit OneOfEight(Ints index)
      : odd(ints(0) < (index & ints(1))),
        second(ints(0) < (index & ints(2))),
        upper(ints(3) < index) {}

  template <class Value>
  Floats of(const Value& value) const {
    const auto four = [&](int i) {
      return select(second, select(odd, value(i + 3), value(i + 2)),
                    select(odd, value(i + 1), value(i)));
    };
    return select(upper, four(4), four(0));
  }

  Mask odd, second, upper;
};

// The quadratic part of a Problem as L D L^T, with its units in the order of a search.
//
// Row s then costs pivot_s (coordinate_s - centre_s)^2, where its centre is its `base` less the
// coordinates of the rows above it times their entries of L.
class Factors {
 public:
  STBCFSD_NOINLINE Factors(const SearchPlan& search_plan, int parts)
      : plan(search_plan),
        origin(plan.forest.size()),
        lower(packed(parts * plan.forest.size())),
        pivot(parts * plan.forest.size()),
        base(pivot.size()),
        anchor(pivot.size()),
        parts_(parts),
        rows_(static_cast<int>(pivot.size())),
        source_(rows_),
        inverse_(rows_),
        shifted_(rows_),
        solved_(rows_) {
    for (int p = 0; p < plan.forest.size(); ++p) origin[p] = ints(p);
  }

  // The entry of `by_row` that belongs to a row of this order.
  Floats fetch(const Buffer<Floats>& by_row, int row) const {
    if (!plan.sorted) return by_row[row];
    if (!blends()) return gather(by_row.data(), source_[row].row);
    return OneOfEight(source_[row].row).of([&](int i) { return by_row[i]; });
  }

  // The part that does not depend on the right-hand side, in the order of `origin`.
  STBCFSD_FLAT void factor(const Problem& problem, bool same_anchors) {
    arrange(problem);
    for (int s = 0; s < rows_; ++s) {
      anchor[s] = same_anchors ? problem.anchor[0] : fetch(problem.anchor, s);
    }
    definite = first_lanes(kLanes);
    if (plan.sorted && rows_ == 8) return eliminate_all<8>();
    for (int s = 0; s < rows_; ++s) eliminate(s);
  }

  STBCFSD_FLAT void substitute(const Problem& problem) {
    Floats* const solved = solved_.data();
    Floats sum = floats(0);
    for (int s = 0; s < rows_; ++s) base[s] = problem.rhs[s] + problem.slope[s];
    for (int s = 0; s < rows_; ++s) solved[s] = fetch(base, s);
    for (int s = 0; s < rows_; ++s) {
      const Floats* const row = &lower[packed(s)];
      Floats rest = solved[s];
      for (int t = plan.first_row[s]; t < s; ++t) rest = rest - row[t] * solved[t];
      solved[s] = rest;
      const Floats centre = rest * inverse_[s];
      base[s] = centre + shifted_[s];
      sum = sum + rest * centre;
    }
    distance = sum;
  }

  // No coordinate is further from the anchor than half its width.
  void measure_extent(const Problem& problem, bool same_widths) {
    Floats* const spans = solved_.data();
    for (int s = 0; s < rows_; ++s) {
      const Floats* const row = &lower[packed(s)];
      const Floats width = spans[s] = same_widths ? problem.width[0] : fetch(problem.width, s);
      for (int t = plan.first_row[s]; t < s; ++t) spans[t] = spans[t] + abs(row[t]) * width;
    }
    Floats sum = floats(0);
    for (int s = 0; s < rows_; ++s) sum = sum + pivot[s] * spans[s] * spans[s];
    extent = sqrt(sum) * floats(0.5F);
  }

  // Any codeword costs at least (coordinate - centre)^2 / variance, for each row by itself. That is
  // Cauchy and Schwarz's inequality for y with R^T y = e_s, whose backward error is one more that
  // RoundingBound has room for. The results are by row of the problem.
  STBCFSD_NOINLINE void marginals(Buffer<Floats>& centre, Buffer<Floats>& variance) const {
    Buffer<Floats> y(rows_);
    for (int s = 0; s < rows_; ++s) {
      Floats mean = floats(0), spread = floats(0);
      for (int j = s; j < rows_; ++j) {
        const Floats* const row = &lower[packed(j)];
        Floats entry = floats(j == s ? 1 : 0);
        for (int t = s; t < j; ++t) entry = entry - row[t] * y[t];
        y[j] = entry;
        mean = mean + entry * inverse_[j] * solved_[j];
        spread = spread + entry * inverse_[j] * entry;
      }
      scatter(reinterpret_cast<Ints*>(centre.data()), source_[s].row, as_ints(mean + anchor[s]));
      scatter(reinterpret_cast<Ints*>(variance.data()), source_[s].row, as_ints(spread));
    }
  }

  const SearchPlan& plan;
  Buffer<Ints> origin;   // the unit of the problem at each position
  Buffer<Floats> lower;  // L, packed; its diagonal is not used
  Buffer<Floats> pivot, base;
  Buffer<Floats> anchor;  // that of the problem, in this order
  Floats distance{};      // the squared norm of R^-T (rhs + slope), where R^T R = L D L^T
  Floats extent{};        // that of plain_slack
  Mask definite{};        // the lanes whose pivots are all positive

 private:
  // Eight rows, as of most 2 x 2 codes and 4 x 4 links, are blended sooner than 8 or 16 lanes
  // are gathered.
  bool blends() const { return kLanes >= 8 && rows_ == 8; }

  void blend_row(const Floats* gram, int s, Floats* row) const {
    if (s == 0) return;
    const OneOfEight source(source_[s].row);
    Floats column[8];
    STBCFSD_UNROLL
    for (int j = 0; j < 8; ++j) column[j] = source.of([&](int i) { return gram[symmetric(i, j)]; });
    for (int t = 0; t < s; ++t) {
      row[t] = OneOfEight(source_[t].row).of([&](int j) { return column[j]; });
    }
  }

  void arrange(const Problem& problem) {
    const Floats lowering = floats(problem.plain ? 0 : RoundingBound::share(rows_));
    Floats* const diagonal = solved_.data();
    for (int s = 0; s < rows_; ++s) {
      const Floats entry = problem.diagonal(s), ridge = problem.ridge[s];
      diagonal[s] = entry + ridge - lowering * (entry + abs(ridge));
    }
    const Floats* const gram = problem.gram.data();
    LaneRow* const source = source_.data();
    const int shift = parts_ - 1;
    for (int s = 0; s < rows_; ++s) {
      Floats* const row = &lower[packed(s)];
      if (plan.sorted) {
        source[s] = LaneRow::of((origin[s >> shift] << shift) | ints(s & shift));
        if (blends()) {
          blend_row(gram, s, row);
        } else {
          for (int t = 0; t < s; ++t) row[t] = gather_symmetric(gram, source[s], source[t]);
        }
      } else {
        for (int t = plan.first_row[s]; t < s; ++t) row[t] = gram[packed(s) + t];
      }
      row[s] = fetch(solved_, s);
    }
  }

  // Makes all of L for one chain. Fixed trip counts unroll, which is worth much in loops this
  // short.
  template <int kRows>
  void eliminate_all() {
    Floats* const entries = lower.data();
    const Floats* const anchors = anchor.data();
    Floats *const pivots = pivot.data(), *const inverses = inverse_.data(),
                  *const shifts = shifted_.data();
    Mask positive = definite;
    STBCFSD_UNROLL
    for (int s = 0; s < kRows; ++s) {
      const Floats diagonal = entries[packed(s) + s], inverse = floats(1) / diagonal;
      Floats column[kRows], shifted = anchors[s];
      STBCFSD_UNROLL
      for (int i = s + 1; i < kRows; ++i) {
        Floats* const row = entries + packed(i);
        column[i] = row[s];
        const Floats entry = row[s] = column[i] * inverse;
        shifted = shifted + entry * anchors[i];
        STBCFSD_UNROLL
        for (int j = s + 1; j <= i; ++j) row[j] = row[j] - entry * column[j];
      }
      pivots[s] = diagonal;
      inverses[s] = inverse;
      shifts[s] = shifted;
      positive = positive & (floats(0) < diagonal);
    }
    definite = positive;
  }

  // Makes column s of L.
  void eliminate(int s) {
    const Floats* const row = &lower[packed(s)];
    Floats* const scaled = solved_.data();
    Floats rest = row[s];
    for (int t = plan.first_row[s]; t < s; ++t) {
      scaled[t] = row[t] * pivot[t];
      rest = rest - scaled[t] * row[t];
    }
    pivot[s] = rest;
    inverse_[s] = floats(1) / rest;
    definite = definite & (floats(0) < rest);
    const int* above = plan.rows_above[s].data();
    const int* const end = above + plan.rows_above[s].size();
    Floats shifted = anchor[s];
    for (; end - above >= 4; above += 4) shifted = shifted + finish_rows<4>(s, above);
    if (end - above >= 2) shifted = shifted + finish_rows<2>(s, std::exchange(above, above + 2));
    shifted_[s] = above == end ? shifted : shifted + finish_rows<1>(s, above);
  }

  // Several rows at a time share their loads, and hide the latency of each other's sums.
  template <int kCount>
  Floats finish_rows(int s, const int* rows) {
    const Floats* const scaled = solved_.data();
    Floats *row[kCount], sum[kCount], shifted = floats(0);
    for (int n = 0; n < kCount; ++n) {
      row[n] = &lower[packed(rows[n])];
      sum[n] = row[n][s];
    }
    for (int t = plan.first_row[s]; t < s; ++t) {
      for (int n = 0; n < kCount; ++n) sum[n] = sum[n] - scaled[t] * row[n][t];
    }
    const Floats inverse = inverse_[s];
    for (int n = 0; n < kCount; ++n) {
      row[n][s] = sum[n] = sum[n] * inverse;
      shifted = shifted + sum[n] * anchor[rows[n]];
    }
    return shifted;
  }

  int parts_, rows_;
  Buffer<LaneRow> source_;  // the row of the problem, if the plan is sorted
  Buffer<Floats> inverse_;
  Buffer<Floats> shifted_;  // L^T anchor
  Buffer<Floats> solved_;   // L^-1 (rhs + slope); scratch while factoring
};

}  // namespace stbcfsd::STBCFSD_ISA
