#pragma once

#include "decoding/vector/exact_costs.hpp"
#include "decoding/vector/tuned_search.hpp"

namespace stbcfsd::STBCFSD_ISA {

// Finds the best codeword of the lanes that FirstSearch left open, by a tuned search around the
// best so far. Each new attempt is anchored at the best that the last one found.
template <class Kind>
class BestSearch {
 public:
  BestSearch(const Stage& stage, const Kind& kind, const FirstSearch<Kind>& first)
      : exact(stage), tuned(stage, kind), stage_(stage), kind_(kind), first_(first) {
    store(tuned.search.codeword, lane_numbers());
  }

  // Improves the bundle's points until they are the best.
  STBCFSD_NOINLINE void run(Bundle& bundle, unsigned lanes, Effort::Tuning effort, Cancel& cancel) {
    bundle.routes.tuned += std::popcount(lanes);
    exact.load(bundle);
    load();
    const auto judge = [&](unsigned places, Ints owner, const Ints* points) {
      return consider(bundle, places, owner, points);
    };
    for (int attempt = 0; lanes != 0; ++attempt) {
      anchor();
      gain = wide(0);
      second_ = wide(INFINITY);
      set_target(bundle);
      tuned.relaxation.load(tuned.problem, false, cancel);
      const unsigned open = tuned.run(bundle, lanes, effort, attempt, judge, cancel);
      bundle.doubtful |= lanes & ~open & ~bundle.given_up & tied(bundle);
      lanes = open;
    }
  }

  // Anchors `exact` and the problem at the bundle's points, keeping what its slopes mean.
  STBCFSD_NOINLINE void anchor() {
    exact.anchor();
    Problem& problem = tuned.problem;
    for (int row = 0; row < stage_.rows(); ++row) {
      const int u = row / Kind::kParts;
      const Floats before = problem.anchor[row] + to_floats(problem.first_level[u]);
      problem.anchor[row] = kind_.coordinates(row, exact.anchors[u]);
      problem.slope[row] = problem.slope[row] + problem.ridge[row] * (before - problem.anchor[row]);
      problem.rhs[row] = first_.scaling.rhs(row, exact.residual[row]);
    }
    // A unit that nothing depends on would only multiply the ties.
    for (int u = 0; u < stage_.size(); ++u) {
      for_each_lane(bits(problem.diagonal(Kind::kParts * u) <= floats(kFaint)), [&](int lane) {
        if (exact.is_dead(lane, u)) kind_.confine(problem, lane, u, {exact.anchor_of(lane, u)});
      });
    }
  }

  ExactCosts exact;
  TunedSearch<Kind> tuned;
  Wide gain{};  // what the bundle's points cost less than the anchor

 private:
  void load() {
    tuned.problem = first_.problem;
    tuned.problem.plain = false;
    tuned.plain_ridge = first_.problem.ridge;
    tuned.hottest = first_.mean_step() * floats(Effort::kHottest);
  }

  void set_target(const Bundle& bundle) {
    tuned.target =
        narrow((exact.priors - gain + bundle.channel.metric_error) * first_.scaling.factor);
  }

  unsigned consider(Bundle& bundle, unsigned places, Ints owner, const Ints* points) {
    const unsigned moved = exact.move(places, owner, points);
    unsigned good = places & ~moved;
    for_each_lane(moved, [&](int place) {
      const int lane = exact.codeword_of(place);
      const double cost = exact.cost(place), best = -lane_of<double>(gain, lane);
      set_lane(second_, lane, std::min(lane_of<double>(second_, lane), std::max(cost, best)));
      if (!(cost < best)) return;
      good |= 1U << place;
      set_lane(gain, lane, -cost);
      for (int u = 0; u < stage_.size(); ++u) {
        set_lane(bundle.points[stage_.first + u], lane, lane_of<int32_t>(points[u], place));
      }
    });
    set_target(bundle);
    return good;
  }

  // The lanes in which even double precision cannot tell the best two codewords apart.
  unsigned tied(const Bundle& bundle) const {
    return ~bits(floats(1) < narrow((second_ + gain) / bundle.channel.metric_error));
  }

  const Stage& stage_;
  const Kind& kind_;
  const FirstSearch<Kind>& first_;
  Wide second_{};  // the cost of the second-best codeword seen, over that of the anchor
};

}  // namespace stbcfsd::STBCFSD_ISA
