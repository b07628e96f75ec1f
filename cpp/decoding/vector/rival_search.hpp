#pragma once

#include "decoding/vector/rival_tasks.hpp"

namespace stbcfsd::STBCFSD_ISA {

// Soft output: for each bit, its *gap*, which is what the best codeword that flips it costs more
// than the decision.
//
// Each RivalTask is searched with level costs and an order of its own. Tasks of any codewords fill
// the lanes. Every codeword that any task finds narrows the gap of every bit that it flips.
template <class Kind>
class RivalSearch {
  static constexpr int kParts = Kind::kParts;

 public:
  RivalSearch(const Stage& stage, const Kind& kind, const Scaling& scaling, BestSearch<Kind>& best)
      : stage_(stage),
        kind_(kind),
        scaling_(scaling),
        best_(best),
        exact_(best.exact),
        tuned_(stage, kind),
        queue_(stage, kind, best.exact),
        points_(stage.size()),
        costs_(stage.max_levels) {}

  // Call once BestSearch has run.
  void run(Bundle& bundle, unsigned lanes, Cancel& cancel) {
    bundle_ = &bundle;
    queue_.begin(bundle, best_, scaling_.factor);
    best_.anchor();
    best_.tuned.relaxation.load(best_.tuned.problem, false, cancel);
    for (int u = 0; u < stage_.size(); ++u) move_alone(u);
    const auto judge = [this](unsigned places, Ints owner, const Ints* points) {
      return consider(places, owner, points);
    };
    for (int turn = 1; turn % kTurnsBetweenPolls != 0 || !cancel.should_stop(); ++turn) {
      const int count = queue_.take(bundle.open(lanes), tasks_);
      if (count == 0 || cancel.stopped()) return;
      pose(count);
      unsigned open = (1U << count) - 1;
      for (int attempt = 0; open != 0; ++attempt) {
        if (attempt > 0) tuned_.relaxation.load(tuned_.problem, false, cancel);
        open = tuned_.run(bundle, open, Effort::kForRivals, attempt, judge, cancel);
      }
      bundle.give_up_late(bundle.open(lanes));
    }
  }

 private:
  static constexpr int kTurnsBetweenPolls = 4;

  // Starts the gaps of a unit at the cost of moving it alone, which is all that a truncated
  // codeword may get. The decision is on one side of each bit and costs nothing, so the other is
  // the dearer.
  void move_alone(int unit) {
    const Alphabet& alphabet = *stage_.alphabets[unit];
    for (int k = 0; k < alphabet.size(); ++k) {
      costs_[k] = exact_.metric_change(unit, k) + exact_.prior_change(unit, k);
    }
    for (int bit = 0; bit < alphabet.bits; ++bit) {
      Wide sides[2] = {bundle_->widest_gap, bundle_->widest_gap};
      for (int k = 0; k < alphabet.size(); ++k) {
        Wide& side = sides[alphabet.label(k)[bit]];
        side = min(costs_[k], side);
      }
      bundle_->gaps[stage_.first_bit[unit] + bit] = max(sides[0], sides[1]);
    }
  }

  // Each task starts from the problem of its codeword, with the ridges and slopes found for that,
  // and with the anchor of its unit moved to the nearest point of its region.
  void pose(int count) {
    Ints units = ints(-1), nearest_points = ints(0);
    for (int lane = 0; lane < count; ++lane) {
      tuned_.search.codeword[lane] = tasks_[lane].codeword;
      set_lane(units, lane, tasks_[lane].unit);
      set_lane(nearest_points, lane, tasks_[lane].region->points.front());
    }
    const Ints owner = load(tuned_.search.codeword);
    copy_problems(owner);
    for (int u = 0; u < stage_.size(); ++u) {
      points_[u] = select(equal(units, ints(u)), nearest_points, permute(exact_.anchors[u], owner));
    }
    exact_.move((1U << count) - 1, owner, points_.data());
    base_ = exact_.metric;
    factor_ = permute(scaling_.factor, owner);
    Problem& problem = tuned_.problem;
    Floats more_ridge = floats(0);
    for (int row = 0; row < stage_.rows(); ++row) {
      problem.rhs[row] =
          narrow(exact_.moved_residual(row) * factor_ * wide(stage_.scales.rows[row]));
      // A stiff ridge holds the unit at its anchor until the tuning knows better.
      const Mask confined = equal(units, ints(row / kParts));
      const Floats stiff = floats(Effort::kStiffestRidge) * problem.diagonal(row / kParts * kParts);
      more_ridge =
          select(confined, stiff + tuned_.plain_ridge[row] - problem.ridge[row], more_ridge);
      problem.ridge[row] = select(confined, stiff + tuned_.plain_ridge[row], problem.ridge[row]);
      problem.slope[row] = select(confined, floats(0), problem.slope[row]);
    }
    tuned_.relaxation.load_like(best_.tuned.relaxation, owner, problem, max(units, ints(0)), kParts,
                                more_ridge);
    for (int lane = 0; lane < count; ++lane) {
      kind_.confine(problem, lane, tasks_[lane].unit, tasks_[lane].region->points);
      if constexpr (Kind::kListed) {
        if (bundle_->has_priors) set_priors(lane);
      }
      set_lane(widest_, lane, tasks_[lane].widest);
    }
    set_targets();
  }

  void copy_problems(Ints owner) {
    const auto copy = [owner](const auto& values, auto& copies) {
      for (size_t n = 0; n < values.size(); ++n) copies[n] = permute(values[n], owner);
    };
    const Problem& from = best_.tuned.problem;
    Problem& to = tuned_.problem;
    for (const auto field : {&Problem::gram, &Problem::ridge, &Problem::slope, &Problem::anchor,
                             &Problem::width, &Problem::priors}) {
      copy(from.*field, to.*field);
    }
    copy(from.first_level, to.first_level);
    copy(best_.tuned.plain_ridge, tuned_.plain_ridge);
    to.error = permute(from.error, owner);
    tuned_.hottest = permute(best_.tuned.hottest, owner);
  }

  // Gives the region its priors, less their least, which goes into the task's base.
  void set_priors(int lane) {
    const int codeword = tasks_[lane].codeword, unit = tasks_[lane].unit;
    const Region* const region = tasks_[lane].region;
    double least = INFINITY;
    for (const int point : region->points) {
      costs_[point] = exact_.prior_change(unit, point);
      least = std::min(least, lane_of<double>(costs_[point], codeword));
    }
    for (const int point : region->points) {
      // What rounding may have added to the difference comes off, so that it stays a lower bound.
      const double prior =
          lane_of<double>(costs_[point], codeword) - least - 1e-15 * std::abs(least);
      kind_.set_prior(tuned_.problem, lane, unit, point,
                      std::max(prior, 0.0) * lane_of<double>(factor_, lane));
    }
    const auto others = lane_of<double>(exact_.priors - exact_.prior_of(unit), codeword);
    set_lane(base_, lane, lane_of<double>(base_, lane) + least - others);
  }

  void set_targets() {
    tuned_.target = clamp(narrow((widest_ - base_) * factor_), floats(-1e30F), floats(1e30F));
  }

  unsigned consider(unsigned places, Ints owner, const Ints* points) {
    exact_.move(places, permute(load(tuned_.search.codeword), owner), points);
    Wide* const gaps = bundle_->gaps.data();
    unsigned good = 0;
    for_each_lane(places, [&](int place) {
      const int lane = lane_of<int32_t>(owner, place), codeword = tasks_[lane].codeword;
      const double cost = exact_.cost(place);
      if (!(cost < lane_of<double>(widest_, lane))) return;
      good |= 1U << place;
      exact_.for_each_flip(place, [&](int bit) {
        set_lane(gaps[bit], codeword, std::min(lane_of<double>(gaps[bit], codeword), cost));
      });
      set_lane(widest_, lane, tasks_[lane].widest_gap());
    });
    set_targets();
    return good;
  }

  const Stage& stage_;
  const Kind& kind_;
  const Scaling& scaling_;
  BestSearch<Kind>& best_;
  ExactCosts& exact_;
  Bundle* bundle_ = nullptr;
  TunedSearch<Kind> tuned_;
  RivalTasks<Kind> queue_;
  Buffer<Ints> points_;  // by unit
  Buffer<Wide> costs_;   // by point

  // By lane of `tuned_`.
  RivalTask tasks_[kLanes];
  Wide base_{};    // a codeword's cost over the decision's, less its cost in the task's problem
  Wide widest_{};  // the task's widest gap
  Wide factor_{};  // that of the Scaling
};

}  // namespace stbcfsd::STBCFSD_ISA
