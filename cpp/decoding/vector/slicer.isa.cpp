#include "decoding/vector/prelude.hpp"

#include "runtime/isa_begin.hpp"

#include "decoding/vector/rounding.hpp"

namespace stbcfsd::STBCFSD_ISA {
namespace {

// Decides a settled stage of evenly spaced levels, such as that of an orthogonal or a
// quasi-orthogonal design, with no factorisation and no search. A unit that is coupled to nothing
// undecided is *sliced*: its best level is found by rounding. A root with leaves tries each of its
// levels, and slices the leaves for each.
//
// A lane is certain if every choice beats the next best by more than rounding could account for.
class Slicer final : public StageSolver {
 public:
  explicit Slicer(const Stage& stage)
      : stage_(stage), problem_(stage), scaling_(stage), tops_(stage.size()) {
    for (int u = 0; u < stage.size(); ++u) {
      tops_[u] = static_cast<float>(stage.alphabets[u]->size() - 1);
    }
  }

  STBCFSD_FLAT void solve(Bundle& bundle, unsigned lanes, Cancel& /*cancel*/) override {
    scaling_.set_gram(bundle.channel, problem_);
    scaling_.set_rhs(bundle.channel, problem_);
    const UnitForest& forest = stage_.tree->forest;
    Ints* const points = &bundle.points[stage_.first];
    Mask certain = first_lanes(kLanes);
    for (const int root : forest.roots) {
      const int first_leaf = forest.first[root];
      const Choice choice =
          first_leaf == root ? slice(root, floats(0)) : try_levels(root, first_leaf);
      points[root] = to_ints(choice.level);
      certain = certain & choice.certain;
      for (int leaf = first_leaf; leaf < root; ++leaf) {
        const Choice own = slice(leaf, coupling(root, leaf) * (choice.level - centre(root)));
        points[leaf] = to_ints(own.level);
        certain = certain & own.certain;
      }
    }
    bundle.doubtful |= lanes & ~bits(certain);
  }

 private:
  struct Choice {
    Floats level;
    Mask certain;
  };

  Floats centre(int unit) const { return floats(0.5F * tops_[unit]); }
  Floats coupling(int root, int leaf) const { return problem_.gram[packed(root) + leaf]; }

  // The least of p d^2 - 2 (rhs - interference) d, where d is the level less the centre. The next
  // level costs at least p (1 - 2 |miss|) more. At most ten roundings lead to the miss.
  Choice slice(int unit, Floats interference) const {
    const Floats p = problem_.diagonal(unit), rhs = problem_.rhs[unit], top = floats(tops_[unit]);
    const Floats inside = clamp((rhs - interference) / p + centre(unit), floats(0), top);
    const Floats level = nearest(inside), gap = p * (floats(1) - floats(2) * abs(inside - level));
    const Floats rounding = floats(0x1p-19F) * (abs(rhs) + abs(interference) + p * top);
    return {level, rounding + problem_.error < gap};
  }

  // The leaves are the units from `first_leaf` up to the root.
  Choice try_levels(int root, int first_leaf) const {
    const Floats two = floats(2), edge = centre(root);
    const Floats p = problem_.diagonal(root), rhs = problem_.rhs[root];
    Floats x[kMaxSettledLevels], totals[kMaxSettledLevels];
    for (int k = 0; k < kMaxSettledLevels; ++k) {
      x[k] = floats(static_cast<float>(k)) - edge;
      totals[k] = x[k] * (p * x[k] - two * rhs);
    }
    Floats size = edge * (p * edge + two * abs(rhs));  // bounds the sum of the terms of any total
    for (int leaf = first_leaf; leaf < root; ++leaf) {
      const Floats q = problem_.diagonal(leaf), inverse = floats(1) / q, middle = centre(leaf);
      const Floats own = problem_.rhs[leaf], link = coupling(root, leaf);
      for (int k = 0; k < kMaxSettledLevels; ++k) {
        const Floats rest = own - link * x[k];
        const Floats y =
            nearest(clamp(rest * inverse + middle, floats(0), middle + middle)) - middle;
        totals[k] = totals[k] + y * (q * y - two * rest);
      }
      size = size + middle * (q * middle + two * (abs(own) + abs(link) * edge));
    }
    Floats level = floats(0), least = totals[0], second = floats(kUnreached);
    for (int k = 1; k < stage_.alphabets[root]->size(); ++k) {
      level = select(totals[k] < least, floats(static_cast<float>(k)), level);
      second = min(second, max(least, totals[k]));
      least = min(least, totals[k]);
    }
    // Each of the two totals has under ten roundings, one more for each leaf, and as much as twenty
    // from leaves that were sliced to the wrong side of a tie.
    const Floats rounding = floats(8 * gamma(root - first_leaf)) * size;
    return {level, rounding + problem_.error < second - least};
  }

  const Stage& stage_;
  Problem problem_;
  Scaling scaling_;
  Buffer<float> tops_;  // by unit: its highest level
};

}  // namespace

std::unique_ptr<StageSolver> make_slicer(const Stage& stage) {
  return std::make_unique<Slicer>(stage);
}

}  // namespace stbcfsd::STBCFSD_ISA

#include "runtime/isa_end.hpp"
