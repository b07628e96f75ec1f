#pragma once

#include "decoding/vector/box_slopes.hpp"
#include "decoding/vector/search.hpp"

namespace stbcfsd::STBCFSD_ISA {

// The search that every codeword gets first, and that is all that an easy one needs. It has a small
// fixed ridge, no slope but those of BoxSlopes, and works in single precision alone.
//
// Its radius is the best cost plus `plain_slack`, so it sees every codeword that could
// be the true best. A lane is *certain* if only one such codeword turns up.
template <class Kind>
class FirstSearch {
 public:
  FirstSearch(const Model& model, const Stage& stage, const Kind& kind, int rx)
      : problem(stage),
        scaling(stage),
        stage_(stage),
        plan_(*stage.first_plan()),
        kind_(kind),
        ridge_shares_(stage.size()),
        least_steps_(stage.size()),
        relaxation_(plan_.sorted ? stage.rows() : 0),
        box_slopes_(stage.rows()),
        own_(kind, plan_, true) {
    kind.open(problem);
    problem.plain = true;
    const bool singular = 2 * rx * model.slots < model.variables;
    // So that any channel can be factored, even once its diagonal is lowered.
    const double least = 3e-5 + 3 * RoundingBound::share(stage.rows());
    for (int u = 0; u < stage.size(); ++u) {
      const Alphabet& alphabet = *stage.alphabets[u];
      ridge_shares_[u] = static_cast<float>(std::max(least, Kind::ridge_share(alphabet, singular)));
      least_steps_[u] = static_cast<float>(std::pow(alphabet.least_gap / alphabet.scale(), 2));
    }
  }

  void load(const Bundle& bundle) {
    if (bundle.sharing != Sharing::kSameChannel) {
      scaling.set_gram(bundle.channel, problem);
      set_ridge();
      if constexpr (Kind::kListed) {
        if (bundle.has_priors) kind_.set_priors(problem, bundle, scaling.factor);
        kind_.price(problem);
      }
    }
    scaling.set_rhs(bundle.channel, problem);
    if (!Kind::kListed && plan_.branches) {
      box_slopes_.set(problem, narrow(bundle.channel.y_energy * scaling.factor));
    }
  }

  // Writes a good point for each unit, with no search.
  void guess(Bundle& bundle, Cancel& cancel) {
    factor(own_, false, cancel);
    descend(own_, 0);
    own_.read(own_.first, first_lanes(kLanes), problem, &bundle.points[stage_.first]);
  }

  // Writes the best points that `rounds` vectors of nodes find. Sets `unfinished` and `tied`.
  void run(Bundle& bundle, unsigned lanes, int64_t rounds, Cancel& cancel) {
    SphereSearch<Kind>* search = nullptr;
    unsigned open = 0;
    if (bundle.sharing != Sharing::kNone) {
      if (!shared_) shared_ = std::make_unique<SphereSearch<Kind>>(kind_, plan_, true);
      if (bundle.sharing == Sharing::kNewChannel) {
        factor(*shared_, true, cancel);
      } else if (problem.sloped || shared_is_sloped_) {
        shared_->arrange_costs(problem);
      }
      shared_is_sloped_ = problem.sloped;
      open = descend(*shared_, lanes);
      // An order made for each Y costs a factorisation, and repays it only if most need a search.
      if (!plan_.sorted || std::popcount(open) <= kLanes / 2 ||
          *std::max_element(bundle.nodes, bundle.nodes + kLanes) + plan_.first_nodes >
              bundle.max_nodes) {
        search = shared_.get();
      } else {
        for (int64_t& nodes : bundle.nodes) nodes += plan_.first_nodes;
      }
    }
    if (search == nullptr) {
      search = &own_;
      factor(own_, false, cancel);
      open = descend(own_, lanes);
    }
    const bool may_tune =
        rounds != kUnlimited && Effort::tunes_at_once(stage_.rows(), Kind::kListed);
    unfinished = may_tune ? open & far_outside(search->factors) : 0;
    if (open != unfinished) {
      search->drop(unfinished);
      unfinished |= finish(*search, bundle, rounds, cancel);
    }
    tied =
        lanes & ~unfinished & ~bits(searchable_ & (search->first.cost + search->slack < second_));
    search->read(search->first, first_lanes(kLanes), problem, &bundle.points[stage_.first]);
  }

  // The mean cost of moving one unit to its nearest point.
  Floats mean_step() const {
    Floats sum = floats(0);
    for (int row = 0; row < stage_.rows(); ++row) {
      sum = sum + problem.diagonal(row) * floats(least_steps_[row / Kind::kParts]);
    }
    return sum * floats(1 / static_cast<float>(stage_.rows()));
  }

  Problem problem;
  Scaling scaling;
  unsigned unfinished = 0;  // the lanes whose search the rounds cut short
  unsigned tied = 0;        // those for which single precision is not enough

 private:
  // Keeps the ridge of a dead column positive.
  static constexpr float kLeastRidge = 1e-12F;

  void set_ridge() {
    weakest_ = floats(kUnreached);
    for (int u = 0; u < stage_.size(); ++u) {
      const int row = Kind::kParts * u, last = row + Kind::kParts - 1;
      const Floats one = problem.diagonal(row), other = problem.diagonal(last);
      problem.ridge[row] = problem.ridge[last] =
          max(one, other) * floats(ridge_shares_[u]) + floats(kLeastRidge);
      weakest_ = min(weakest_, min(one, other) * floats(least_steps_[u]));
    }
  }

  // A `blind` order depends on the channel alone.
  STBCFSD_NOINLINE void factor(SphereSearch<Kind>& search, bool blind, Cancel& cancel) {
    if (plan_.sorted) {
      relaxation_.load(problem, blind, cancel);
      kind_.sort(problem, relaxation_, search.factors.origin.data(), cancel);
    }
    search.factor(problem, stage_.distinct.size() == 1);
    search.factors.measure_extent(problem, stage_.distinct.size() == 1);
  }

  static unsigned far_outside(const Factors& factors) {
    return bits(floats(Effort::kFarOutside) * factors.extent * factors.extent < factors.distance);
  }

  // Returns the lanes in which another codeword could be as good as the first.
  STBCFSD_NOINLINE unsigned descend(SphereSearch<Kind>& search, unsigned lanes) {
    search.factors.substitute(problem);
    const Floats rival = search.descend(), cost = search.first.cost;
    search.slack = plain_slack(plan_.longest_group, search.factors.extent,
                               sqrt(search.factors.distance), problem.error, cost);
    // With a slack near the cost of a level, ties would be countless. NaN fails here too.
    searchable_ = lanes_in(lanes) & search.factors.definite & (search.slack * floats(4) < weakest_);
    second_ = cost + search.nearest_tie;
    search.radius = select(searchable_, cost + search.slack, floats(-kUnreached));
    return bits(rival <= search.radius);
  }

  // Improves search.first. Returns the lanes that are not done.
  unsigned finish(SphereSearch<Kind>& search, Bundle& bundle, int64_t rounds, Cancel& cancel) {
    search.bundle = &bundle;
    store(search.codeword, lane_numbers());
    // A near tie of the descent counts against every codeword that shares its settled points.
    search.first.owner =
        select(second_ <= search.radius, lane_numbers() | ints(Nodes::kTied), lane_numbers());
    search.seed();
    for (; rounds > 0; rounds -= kRoundsBetweenPolls) {
      int left = static_cast<int>(std::min<int64_t>(rounds, kRoundsBetweenPolls));
      while (const unsigned places = search.explore(left)) take(search, places);
      if (left > 0) return 0;
      if (cancel.should_stop()) break;
    }
    return search.unfinished();
  }

  void take(SphereSearch<Kind>& search, unsigned places) {
    Nodes& best = search.first;
    const Nodes& found = search.found;
    const int words = plan_.steps.back().field.word + 1;
    for_each_lane(places, [&](int place) {
      const auto owner = lane_of<int32_t>(found.owner, place);
      const int lane = owner % kLanes;
      const auto cost = lane_of<float>(found.cost, place), least = lane_of<float>(best.cost, lane);
      const float rival = (owner & Nodes::kTied) != 0 ? cost : std::max(cost, least);
      set_lane(second_, lane, std::min(rival, lane_of<float>(second_, lane)));
      if (cost >= least) return;
      set_lane(best.cost, lane, cost);
      for (int n = 0; n < words; ++n) {
        set_lane(best.path[n], lane, lane_of<int32_t>(found.path[n], place));
      }
    });
    search.radius = min(search.radius, best.cost + search.slack);
  }

  const Stage& stage_;
  const SearchPlan& plan_;
  const Kind& kind_;
  Buffer<float> ridge_shares_;  // by unit
  Buffer<float> least_steps_;   // by unit: the least squared distance between two points
  Relaxation relaxation_;
  BoxSlopes box_slopes_;
  SphereSearch<Kind> own_;
  std::unique_ptr<SphereSearch<Kind>> shared_;  // factored once, for an H that all lanes have
  bool shared_is_sloped_ = false;
  Floats weakest_{};  // about the least cost of moving one unit
  Floats second_{};   // the cost of the second-best codeword seen
  Mask searchable_{};
};

}  // namespace stbcfsd::STBCFSD_ISA
