#pragma once

#include "decoding/vector/relaxation.hpp"

namespace stbcfsd::STBCFSD_ISA {

// The cost of one position of a search, by level. It is never negative on the levels 0 .. top.
struct EvenCost {
  Floats pivot, ridge, twice_slope, floor, anchor, top;
  // Its vertex is at centre * gain - shift. That is a maximum if the gain is negative.
  Floats gain, shift;

  Floats at(Floats level, const Point<1>& centre) const {
    const Floats miss = level - centre.part[0], d = level - anchor;
    return pivot * miss * miss + (d * (twice_slope - ridge * d) - floor);
  }
};

// The levels of one position, cheapest first: outwards from the vertex if the cost is convex, and
// inwards from the ends if it is concave.
class Zigzag {
 public:
  Zigzag(const EvenCost& cost, const Point<1>& centre)
      : cost_(cost), centre_(centre), left_(cost.top) {
    const Floats zero = floats(0), one = floats(1);
    const Floats vertex = centre.part[0] * cost.gain - cost.shift;
    const Mask concave = cost.gain < zero;
    twice_vertex_ = vertex + vertex;
    const Floats far_end = select(cost.top < twice_vertex_, zero, cost.top);
    level = select(concave, far_end, nearest(clamp(vertex, zero, cost.top)));
    up_ = select(concave & (cost.top <= level), zero, level + one);
    down_ = select(concave & (level <= zero), cost.top, level - one);
  }

  Floats cost() const { return cost_.at(level, centre_); }

  // The cost of the next level, which is infinite if there is none.
  Floats next_cost() const {
    const Floats cost = cost_.at(select(rises(), up_, down_), centre_);
    return select(left_ < floats(1), floats(kUnreached), cost);
  }

  // Moves to that level.
  void advance() {
    const Floats one = floats(1);
    const Mask rise = rises();
    level = select(rise, up_, down_);
    up_ = select(rise, up_ + one, up_);
    down_ = select(rise, down_, down_ - one);
    left_ = left_ - one;
  }

  Floats level;

 private:
  Mask rises() const {
    return (up_ <= cost_.top) & ((down_ < floats(0)) | (up_ + down_ < twice_vertex_));
  }

  EvenCost cost_;
  Point<1> centre_;
  Floats twice_vertex_, up_, down_, left_;
};

// All that a search must know of real levels that are evenly spaced and have no priors. Level costs
// are then quadratic, so the best level is found by rounding, however many there are. A coordinate
// counts levels from `first_level`, up to the row's `width`.
//
// ListedPoints has the same members, for any other points.
class EvenLevels {
 public:
  static constexpr int kParts = 1;
  static constexpr bool kListed = false;

  explicit EvenLevels(const Stage& stage) : stage_(stage) {}

  // Lets every unit take any of its points, and anchors it at zero.
  void open(Problem& problem) const {
    for (int u = 0; u < stage_.size(); ++u) {
      problem.width[u] = floats(static_cast<float>(stage_.alphabets[u]->size() - 1));
      problem.anchor[u] = problem.width[u] * floats(0.5F);
      problem.first_level[u] = ints(0);
    }
  }

  // The coordinate of a point, in a problem that is open.
  float coordinate(int /*row*/, int point) const { return static_cast<float>(point); }
  Floats coordinates(int /*row*/, Ints points) const { return to_floats(points); }

  // Confines a unit of one lane to some points, and anchors it at the first of them.
  void confine(Problem& problem, int lane, int unit, const std::vector<int>& points) const {
    const auto [low, high] = std::minmax(points.front(), points.back());
    set_lane(problem.first_level[unit], lane, low);
    set_lane(problem.width[unit], lane, static_cast<float>(high - low));
    set_lane(problem.anchor[unit], lane, static_cast<float>(points.front() - low));
  }

  // The share of the diagonal that a plain problem adds. More would inflate the radius, which pays
  // only if the Gram matrix is singular.
  static double ridge_share(const Alphabet& alphabet, bool singular) {
    return (singular ? 0.3 : 3e-3) / std::pow(alphabet.size(), 2);
  }

  // The best ridge and slope for one unit, while the others keep theirs: see TunedSearch.
  //
  // Without its own level cost, the unit costs p d^2 - 2 h d. The best level cost is zero at the
  // two ends of the range if that needs a positive ridge, or else zero at the two levels around the
  // vertex if that needs a negative one. Otherwise it is best to have none.
  void fit(const Problem& problem, const Relaxation& relaxation, int unit, Floats temperature,
           Floats most_ridge, Floats& ridge, Point<1>& slope) const {
    const Floats zero = floats(0), half = floats(0.5F), twice = temperature + temperature;
    const Floats precision = floats(1) / relaxation.covariance(unit, unit);
    const Floats p = precision - problem.ridge[unit], anchor = problem.anchor[unit];
    const Floats h = precision * relaxation.estimate[unit] - problem.slope[unit];
    const Floats top = problem.width[unit], span = max(top, floats(1e-3F));
    const Floats cell =
        nearest(clamp(h * rough_reciprocal(p) + anchor - half, zero, top - floats(1)));
    Floats ridges[2], centres[2];
    for (int n = 0; n < 2; ++n) {
      const Floats length = n == 0 ? span : floats(1),
                   middle = (n == 0 ? span * half : cell + half) - anchor;
      const Floats rise = floats(2) * length * (p * middle - h);
      const Floats curve = twice + sqrt(rise * rise + twice * twice);
      ridges[n] = curve * rough_reciprocal(length * length) - p;
      centres[n] = middle - half * length * rise / curve;
    }
    const Mask outer = zero < ridges[0], inner = (ridges[1] < zero) & (half < top);
    ridge = select(outer, min(ridges[0], most_ridge), select(inner, ridges[1], zero));
    slope.part[0] =
        select(outer | inner, (p + ridge) * select(outer, centres[0], centres[1]) - h, zero);
  }

  // Sets the floor of each level cost. A plain problem can do without.
  void price(Problem& problem) const {
    for (int u = 0; u < stage_.size(); ++u) {
      const Floats ridge = problem.ridge[u], slope = problem.slope[u], anchor = problem.anchor[u];
      const auto at = [&](Floats level) {
        const Floats d = level - anchor;
        return d * (slope + slope - ridge * d);
      };
      const Floats vertex = nearest(clamp(slope / ridge + anchor, floats(0), problem.width[u]));
      problem.floor[u] = min(min(at(floats(0)), at(problem.width[u])), at(vertex));
    }
  }

  // Orders the units of each lane: the one whose second-best level is dearest goes on top, is fixed
  // at its best, and so on down. Doubtful units then branch last, where it costs least. Whatever
  // rounding does here, the result is a permutation.
  STBCFSD_NOINLINE void sort(const Problem& problem, Relaxation& relaxation, Ints* origin,
                             Cancel& cancel) const {
    const int size = stage_.size();
    for (int u = 0; u < size; ++u) {
      relaxation.estimate[u] = relaxation.estimate[u] + problem.anchor[u];
      relaxation.tag[u] = as_floats(tagged(problem.width[u] + floats(0x1p-10F), u));
    }
    for (int last = size - 1; last >= kFew; --last) {
      if (last % 64 == 63 && cancel.should_stop()) return;
      origin[last] = place<0>(relaxation, last);
    }
    place_few<kFew - 1>(relaxation, origin);
    origin[0] = as_ints(relaxation.tag[0]) & ints(kTag);
  }

  // The level costs in the order of a search.
  class Costs {
   public:
    explicit Costs(const EvenLevels& kind)
        : same_levels_(kind.stage_.distinct.size() == 1), costs_(kind.stage_.size()) {}

    void arrange(const Problem& problem, const Factors& factors) {
      for (int s = 0; s < problem.rows(); ++s) {
        EvenCost& cost = costs_[s];
        cost.pivot = factors.pivot[s];
        cost.ridge = factors.fetch(problem.ridge, s);
        const Floats slope =
            problem.plain && !problem.sloped ? floats(0) : factors.fetch(problem.slope, s);
        if (problem.plain) {
          cost.top = same_levels_ ? problem.width[0] : factors.fetch(problem.width, s);
          cost.anchor = cost.top * floats(0.5F);
          cost.floor = floats(0) - cost.ridge * cost.anchor * cost.anchor - abs(slope) * cost.top;
        } else {
          cost.top = factors.fetch(problem.width, s);
          cost.anchor = factors.anchor[s];
          cost.floor = factors.fetch(problem.floor, s);
        }
        cost.twice_slope = slope + slope;
        // The small term keeps the curvature from being exactly zero.
        const Floats inverse =
            floats(1) / (cost.pivot - cost.ridge + cost.pivot * floats(0x1p-30F));
        cost.gain = cost.pivot * inverse;
        cost.shift = (slope + cost.ridge * cost.anchor) * inverse;
      }
    }

    // own(vector) gives each node the lane of its problem.
    template <class Own>
    EvenCost of(int position, const Own& own) const {
      const EvenCost& c = costs_[position];
      return {own(c.pivot),  own(c.ridge), own(c.twice_slope), own(c.floor),
              own(c.anchor), own(c.top),   own(c.gain),        own(c.shift)};
    }

    static Zigzag levels(const EvenCost& cost, const Point<1>& centre) { return {cost, centre}; }

    // A point's *number* is what a path holds of it.
    static Point<1> point(Ints number) { return {to_floats(number)}; }
    static Ints level_of(Ints number) { return number; }
    static Floats number(const EvenCost& /*cost*/, int level) {
      return floats(static_cast<float>(level));
    }

    // The cost of a level, which is infinite if the unit has none such, and its point.
    static Floats evaluate(const EvenCost& cost, int level, const Point<1>& centre,
                           Point<1>& point) {
      point.part[0] = floats(static_cast<float>(level));
      return select(point.part[0] <= cost.top, cost.at(point.part[0], centre), floats(kUnreached));
    }

    static Floats least(const EvenCost& cost, const Point<1>& centre) {
      return Zigzag(cost, centre).cost();
    }

   private:
    bool same_levels_;
    Buffer<EvenCost> costs_;
  };

 private:
  // With this many slots or fewer, their masks fit in registers and blends beat gathers.
  static constexpr int kFew = 8;

  template <int kLast>
  void place_few(Relaxation& relaxation, Ints* origin) const {
    if (kLast < stage_.size()) origin[kLast] = place<kLast>(relaxation, kLast);
    if constexpr (kLast > 1) place_few<kLast - 1>(relaxation, origin);
  }

  // Takes the surest of slots 0 .. last, and returns its unit. A slot's tag is its top level, with
  // its unit in the lowest bits.
  template <int kLast>
  static Ints place(Relaxation& relaxation, int any_last) {
    const int last = kLast > 0 ? kLast : any_last;
    Ints surest = ints(0);
    for (int i = 0; i <= last; ++i) {
      const Floats estimate = relaxation.estimate[i];
      const Floats inside = clamp(estimate, floats(0), relaxation.tag[i]);
      const Floats to_second = floats(1) - abs(inside - nearest(inside)) + abs(estimate - inside);
      const Floats precision = abs(rough_reciprocal(relaxation.covariance(i, i)));
      surest = max(surest, tagged(abs(to_second * to_second * precision), i));
    }
    const auto round = [](Floats estimate, Floats top) {
      return nearest(clamp(estimate, floats(0), top));
    };
    return as_ints(relaxation.take<kLast>(last, surest & ints(kTag), round)) & ints(kTag);
  }

  const Stage& stage_;
};

}  // namespace stbcfsd::STBCFSD_ISA
