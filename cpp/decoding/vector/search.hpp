#pragma once

#include "decoding/vector/frontier.hpp"
#include "decoding/vector/node_tally.hpp"
#include "decoding/vector/relaxation.hpp"

namespace stbcfsd::STBCFSD_ISA {

// Vectors of nodes between looks at the clock.
inline constexpr int kRoundsBetweenPolls = 512;
static_assert(kRoundsBetweenPolls <= NodeTally::kMostAdded);

// The sphere search of one Problem in each lane. It lists the codewords whose computed cost is
// within a radius, which its user shrinks as they come.
//
// A greedy descent, one problem a lane, gives each its first codeword. The nodes that it left
// within the radius are then pooled: any lane works on any problem, so vectors stay full when one
// problem is hard. `Kind` is EvenLevels or ListedPoints.
template <class Kind>
class SphereSearch {
  static constexpr int kParts = Kind::kParts;
  using Centre = Point<kParts>;

 public:
  // Unless `settles`, every step branches, so that no codeword within the radius is left out.
  STBCFSD_NOINLINE SphereSearch(const Kind& kind, const SearchPlan& plan, bool settles)
      : factors(plan, kParts),
        plan_(plan),
        settles_(settles),
        costs_(kind),
        frontier_(plan),
        taken_(plan.size()),
        forks_(plan.size()),
        totals_(plan.max_levels) {}

  // In the order of factors.origin. The problem must have been priced.
  void factor(const Problem& problem, bool same_anchors) {
    factors.factor(problem, same_anchors);
    arrange_costs(problem);
  }

  // Follows a change in the level costs that leaves the factors as they are.
  STBCFSD_FLAT void arrange_costs(const Problem& problem) { costs_.arrange(problem, factors); }

  // Sets `first` and `nearest_tie`, and returns the least cost at which another path branches off.
  STBCFSD_FLAT Floats descend() {
    const auto own = [](const Floats& values) { return values; };
    const auto point_of = [this](const SearchPlan::Field& field) { return taken_[field.position]; };
    Floats cost = floats(0), rival = floats(kUnreached);
    nearest_tie = floats(kUnreached);
    for (int s = 0; s < plan_.size(); ++s) {
      const SearchPlan::Step& step = plan_.steps[s];
      const int position = step.field.position;
      Floats number;
      if (settles_ && step.settled) {
        const Settled settled = settle(step, own, point_of);
        number = settled.number;
        cost = cost + settled.cost;
        nearest_tie = min(nearest_tie, settled.gap);
      } else {
        const Centre centre = centre_of(step, position, own, point_of);
        const Floats before = cost;
        auto levels = costs_.levels(costs_.of(position, own), centre);
        number = levels.level;
        cost = cost + levels.cost();
        forks_[s] = {centre, before, before + levels.next_cost()};
        rival = min(rival, forks_[s].second);
      }
      taken_[position] = costs_.point(to_ints(number));
      first.set_number(step.field, plan_.point_mask, number);
    }
    first.owner = lane_numbers();
    first.cost = cost;
    return rival;
  }

  // Queues the nodes that the descent left within the radius, with the owners of `first`.
  STBCFSD_FLAT void seed() {
    const auto own = [](const Floats& values) { return values; };
    frontier_.clear();
    for (int s = 0; s < plan_.size(); ++s) {
      const SearchPlan::Step& step = plan_.steps[s];
      if ((settles_ && step.settled) || !any(forks_[s].second <= radius)) continue;
      found.owner = first.owner;
      for (int n = 0; n <= step.field.word; ++n) found.path[n] = first.path[n];
      auto levels = costs_.levels(costs_.of(step.field.position, own), forks_[s].centre);
      branch(s, levels, forks_[s].before, radius);
    }
    highest_ = 0;
    step_ = plan_.size() - 1;
  }

  // Expands vectors of nodes, each of which takes one from `rounds`, until there are whole
  // codewords. Returns the places in `found` that hold one: none if the search is over, or if the
  // rounds have run out.
  //
  // It takes the deepest step that has a full vector of nodes, else the highest that has any. That
  // reaches whole codewords early, which shrinks the radii, and keeps the queues short.
  STBCFSD_FLAT unsigned explore(int& rounds) {
    const int end = plan_.size();
    while (frontier_.size(end) == 0) {
      while (highest_ < end && frontier_.size(highest_) == 0) ++highest_;
      if (highest_ == end || rounds == 0) {
        tally_.drain(codeword, bundle->nodes);
        return 0;
      }
      --rounds;
      while (step_ > highest_ && frontier_.size(step_) < kLanes) --step_;
      step_ = std::max(step_, highest_);
      expand(step_);
      step_ = std::min(step_ + 1, end - 1);
    }
    return bits(frontier_.pop(end, found));
  }

  // The lanes whose search is not over.
  unsigned unfinished() const { return frontier_.owners() & bits(floats(0) <= radius); }

  void drop(unsigned lanes) { radius = select(lanes_in(lanes), floats(-kUnreached), radius); }

  // Writes the point of each unit, for the nodes in some places. The other places get point zero.
  STBCFSD_NOINLINE void read(const Nodes& nodes, Mask places, const Problem& problem,
                             Ints* points) const {
    const int size = plan_.size();
    for (const SearchPlan::Step& step : plan_.steps) {
      const Ints level = costs_.level_of(nodes.number(step.field, plan_.point_mask));
      if (!plan_.sorted) {
        points[step.field.position] = level;
        continue;
      }
      const Ints unit = permute(factors.origin[step.field.position], nodes.owner);
      if (size > kMostBlended) {
        scatter(points, unit, level);
      } else {
        for (int u = 0; u < size; ++u) points[u] = select(equal(unit, ints(u)), level, points[u]);
      }
    }
    for (int u = 0; u < size && !problem.plain; ++u) {
      points[u] = select(places, points[u] + permute(problem.first_level[u], nodes.owner), ints(0));
    }
  }

  Factors factors;
  Floats radius{};
  Nodes first{};         // of the descent
  Nodes found{};         // those being expanded, or whole codewords
  Floats nearest_tie{};  // what the second-best choice of a settled step of `first` costs more
  Floats slack{};        // a settled step that has a second choice within this marks its node tied

  // Each node is charged to the codeword of its lane. One that has none left drops out.
  Bundle* bundle = nullptr;
  int codeword[kLanes] = {};

 private:
  // Where the descent could have gone another way.
  struct Fork {
    Centre centre;
    Floats before, second;
  };
  struct Settled {
    Floats number;
    Floats cost;   // of that point alone
    Floats total;  // with the best of the step's leaves
    Floats gap;    // to the total of the second-best point
  };

  // Takes the point of an ancestor out of the centre of `position`.
  template <class Own>
  void subtract(Centre& centre, int position, const SearchPlan::Field& above, const Centre& x,
                const Own& own) const {
    const Floats* const entries = &factors.lower[above.row + kParts * position];
    for (int part = 0; part < kParts; ++part) {
      centre.part[part] = centre.part[part] - own(entries[part]) * x.part[0];
      if constexpr (kParts == 2) {
        centre.part[part] =
            centre.part[part] - own(entries[2 * above.position + 1 + part]) * x.part[1];
      }
    }
  }

  // `position` is that of the step or of one of its leaves. own(vector) gives each node the lane
  // of its problem, and point_of(field) reads an ancestor.
  template <class Own, class PointOf>
  Centre centre_of(const SearchPlan::Step& step, int position, const Own& own,
                   const PointOf& point_of) const {
    Centre sum, other{};
    for (int part = 0; part < kParts; ++part) {
      sum.part[part] = own(factors.base[kParts * position + part]);
    }
    const SearchPlan::Field* above = step.ancestors.data();
    const SearchPlan::Field* const end = above + step.ancestors.size();
    for (; end - above >= 2; above += 2) {
      subtract(sum, position, above[0], point_of(above[0]), own);
      subtract(other, position, above[1], point_of(above[1]), own);
    }
    if (above != end) subtract(sum, position, *above, point_of(*above), own);
    for (int part = 0; part < kParts; ++part) sum.part[part] = sum.part[part] + other.part[part];
    return sum;
  }

  template <class Own, class PointOf>
  Settled settle(const SearchPlan::Step& step, const Own& own, const PointOf& point_of) {
    const auto cost = costs_.of(step.field.position, own);
    const Centre centre = centre_of(step, step.field.position, own, point_of);
    if (step.leaves.empty()) {
      auto levels = costs_.levels(cost, centre);
      const Floats number = levels.level, least = levels.cost();
      return {number, least, least, levels.next_cost() - least};
    }
    Floats* const totals = totals_.data();
    Centre x;
    for (const int leaf : step.leaves) {
      const auto leaf_cost = costs_.of(leaf, own);
      const Centre start = centre_of(step, leaf, own, point_of);
      for (int k = 0; k < plan_.max_levels; ++k) {
        const Floats alone = costs_.evaluate(cost, k, centre, x);
        Centre moved = start;
        subtract(moved, leaf, step.field, x, own);
        totals[k] =
            (leaf == step.leaves.front() ? alone : totals[k]) + costs_.least(leaf_cost, moved);
      }
    }
    Settled best{costs_.number(cost, 0), {}, floats(kUnreached), floats(kUnreached)};
    for (int k = 0; k < plan_.max_levels; ++k) {
      const Mask better = totals[k] < best.total;
      best.number = select(better, costs_.number(cost, k), best.number);
      best.cost = select(better, costs_.evaluate(cost, k, centre, x), best.cost);
      best.gap = min(best.gap, max(best.total, totals[k]));
      best.total = min(best.total, totals[k]);
    }
    best.gap = best.gap - best.total;
    return best;
  }

  void expand(int s) {
    const SearchPlan::Step& step = plan_.steps[s];
    const bool settled_here = settles_ && step.settled;
    const int mask = plan_.point_mask;
    const Mask present = frontier_.pop(s, found);
    const auto own = [owner = found.owner](const Floats& values) { return permute(values, owner); };
    const Floats before = found.cost, limit = select(present, own(radius), floats(-kUnreached));
    const Mask live = present & (before <= limit);
    if (!any(live)) return;
    charge(live, settled_here ? step.nodes : 1);
    const auto point_of = [this, mask](const SearchPlan::Field& field) {
      return costs_.point(found.number(field, mask));
    };
    frontier_.make_room(s + 1);
    if (settled_here) {
      const Settled settled = settle(step, own, point_of);
      found.owner =
          select(settled.gap <= own(slack), found.owner | ints(Nodes::kTied), found.owner);
      found.cost = before + settled.cost;
      found.set_number(step.field, mask, settled.number);
      frontier_.push(s + 1, present & (before + settled.total <= limit), found);
    } else {
      const int position = step.field.position;
      auto levels =
          costs_.levels(costs_.of(position, own), centre_of(step, position, own, point_of));
      const Floats start = select(present, before, floats(0));
      const Floats cost = start + levels.cost();
      if (!any(cost <= limit)) return;
      queue(s, levels.level, cost, limit);
      branch(s, levels, start, limit);
    }
  }

  // Queues the children of `found` that lie within the limit, after that of the current level.
  template <class Levels>
  void branch(int s, Levels& levels, Floats before, Floats limit) {
    for (int tried = 1; tried < plan_.max_levels; ++tried) {
      const Floats cost = before + levels.next_cost();
      if (!any(cost <= limit)) return;
      levels.advance();
      queue(s, levels.level, cost, limit);
    }
  }

  void queue(int s, Floats level, Floats cost, Floats limit) {
    found.cost = cost;
    found.set_number(plan_.steps[s].field, plan_.point_mask, level);
    frontier_.push(s + 1, cost <= limit, found);
  }

  void charge(Mask live, int weight) {
    if (weight == 1 && bundle->max_nodes == kUnlimited) return tally_.add(live, found.owner);
    for_each_lane(bits(live), [&](int place) {
      const int lane = lane_of<int32_t>(found.owner, place) & (kLanes - 1);
      if (!bundle->charge(codeword[lane], weight)) set_lane(radius, lane, -kUnreached);
    });
  }

  const SearchPlan& plan_;
  bool settles_;
  typename Kind::Costs costs_;
  Frontier frontier_;
  NodeTally tally_;
  int highest_ = 0, step_ = 0;
  Buffer<Centre> taken_;  // by position
  Buffer<Fork> forks_;    // by step
  Buffer<Floats> totals_;
};

}  // namespace stbcfsd::STBCFSD_ISA
