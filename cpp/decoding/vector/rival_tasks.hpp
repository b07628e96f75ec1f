#pragma once

#include "decoding/vector/best_search.hpp"

namespace stbcfsd::STBCFSD_ISA {

// A search for rivals of a decision, with one unit of one codeword confined to a Region.
struct RivalTask {
  int codeword = 0, unit = 0;
  const Region* region = nullptr;
  const Wide* gaps = nullptr;  // of the unit's bits
  double widest = 0;           // when the task was taken

  // No dearer codeword in the region narrows any gap. A smaller gain than the factor takes off is
  // rounding, and would be sought in vain beside a huge prior.
  double widest_gap() const {
    double most = 0;
    for (const int bit : region->bits) most = std::max(most, lane_of<double>(gaps[bit], codeword));
    return most * (1 - 1e-14);
  }
};

// The tasks of each codeword of a bundle. All units have their nearest region before any has its
// second. A task is left out if the factors of the decision's own search show that it is useless.
template <class Kind>
class RivalTasks {
 public:
  RivalTasks(const Stage& stage, const Kind& kind, const ExactCosts& exact)
      : stage_(stage),
        kind_(kind),
        exact_(exact),
        centre_(stage.rows()),
        variance_(stage.rows()),
        regions_(stage.alphabets) {}

  // Call while `best` is still anchored where its search was. `factor` is that of the Scaling.
  void begin(const Bundle& bundle, const BestSearch<Kind>& best, const Wide& factor) {
    const Factors& factors = best.tuned.search.factors;
    factors.marginals(centre_, variance_);
    const Floats least = select(factors.definite, best.tuned.rounding.least(), floats(-kUnreached));
    least_ = widen(least) / factor - exact_.priors + best.gain;
    factor_ = factor;
    gaps_ = bundle.gaps.data();
    std::fill_n(cursors_, kLanes, Cursor());
  }

  // Codewords take turns until every lane has a task. Returns how many there are.
  int take(unsigned codewords, RivalTask* tasks) {
    int count = 0;
    while (codewords != 0 && count < kLanes) {
      for_each_lane(codewords, [&](int codeword) {
        if (count == kLanes) return;
        if (next(codeword, tasks[count])) {
          ++count;
        } else {
          codewords &= ~(1U << codeword);
        }
      });
    }
    return count;
  }

 private:
  struct Cursor {
    size_t rank = 0;  // of the region, the nearest first
    int unit = 0;
    bool more = false;  // some unit so far has a region of the next rank
  };

  bool next(int codeword, RivalTask& task) {
    for (Cursor& at = cursors_[codeword];;) {
      if (at.unit == stage_.size()) {
        if (!at.more) return false;
        at = {at.rank + 1, 0, false};
      }
      const int unit = at.unit++, decided = exact_.anchor_of(codeword, unit);
      const std::vector<Region>& regions = regions_.around(unit, decided);
      at.more = at.more || at.rank + 1 < regions.size();
      if (at.rank >= regions.size()) continue;
      task = {codeword, unit, &regions[at.rank], gaps_ + stage_.first_bit[unit]};
      task.widest = task.widest_gap();
      if (could_gain(task)) return true;
    }
  }

  // Whether a codeword in the region could cost less than its widest gap.
  bool could_gain(const RivalTask& task) const {
    const int codeword = task.codeword, row = Kind::kParts * task.unit;
    const double gap = task.widest;
    if (!(gap > 0) || exact_.is_dead(codeword, task.unit)) return false;
    const double room =
        (gap - lane_of<double>(least_, codeword)) * lane_of<double>(factor_, codeword);
    const auto beyond = [&](int r, double miss) {
      return RoundingBound::kShare * miss * miss > room * lane_of<float>(variance_[r], codeword);
    };
    const auto miss = [&](int r, int point) {
      return kind_.coordinate(r, point) - lane_of<float>(centre_[r], codeword);
    };
    const std::vector<int>& points = task.region->points;
    if (stage_.alphabets[task.unit]->parts == 1) {
      const float one = miss(row, points.front()), other = miss(row, points.back());
      return !beyond(row, one * other <= 0 ? 0 : std::min(std::abs(one), std::abs(other)));
    }
    return std::any_of(points.begin(), points.end(), [&](int point) {
      return !beyond(row, miss(row, point)) && !beyond(row + 1, miss(row + 1, point));
    });
  }

  const Stage& stage_;
  const Kind& kind_;
  const ExactCosts& exact_;
  const Wide* gaps_ = nullptr;
  // Over the decision, any codeword costs at least least_ plus, for any one row,
  // kShare (coordinate - centre_)^2 / (variance_ factor_).
  Buffer<Floats> centre_, variance_;
  Wide least_{}, factor_{};
  Cursor cursors_[kLanes];
  KnownRegions regions_;
};

}  // namespace stbcfsd::STBCFSD_ISA
