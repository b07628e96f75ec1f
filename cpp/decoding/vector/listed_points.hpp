#pragma once

#include "decoding/vector/listed_fit.hpp"

namespace stbcfsd::STBCFSD_ISA {

// The points of one position, cheapest first.
class Ranking {
 public:
  // `costs` has room for `size` of them. The number of point k is first + k.
  template <class CostOf>
  Ranking(int size, Floats first, Floats* costs, const CostOf& cost_of)
      : size_(size), first_(first), costs_(costs) {
    pick([&](int k, Floats /*number*/) { return cost_of(k); });
  }

  Floats cost() const { return cost_; }

  // The cost of the next point, which is infinite if there is none.
  Floats next_cost() const { return next_cost_; }

  // Moves to that point.
  void advance() {
    const Ints taken = as_ints(level);
    pick([&](int k, Floats number) {
      return select(equal(as_ints(number), taken), floats(kUnreached), costs_[k]);
    });
  }

  Floats level;

 private:
  template <class CostOf>
  void pick(const CostOf& cost_of) {
    Floats best = first_, least = floats(kUnreached), second = least, number = first_;
    Floats* const costs = costs_;
    for (int k = 0, size = size_; k < size; ++k, number = number + floats(1)) {
      const Floats value = costs[k] = cost_of(k, number);
      best = select(value < least, number, best);
      second = min(max(least, value), second);
      least = min(value, least);
    }
    level = best;
    cost_ = least;
    next_cost_ = second;
  }

  int size_;
  Floats first_, cost_, next_cost_;
  Floats* costs_;
};

// As EvenLevels, for any real or complex points, any mix of them, and priors. Each level cost is a
// table, and the best point is found by trying each. A coordinate is a part of a point, in units of
// its alphabet's scale. The number of a point in a path also tells its alphabet.
template <int kPartCount>
class ListedPoints {
 public:
  static constexpr int kParts = kPartCount;
  static constexpr bool kListed = true;  // level costs come from a table, which can hold priors

  explicit ListedPoints(const Stage& stage)
      : stage_(stage),
        levels_(stage.max_levels),
        stride_(static_cast<int>(std::bit_ceil(static_cast<unsigned>(levels_)))),
        first_number_(stage.size()),
        shortfalls_(levels_) {
    // Any number that a path can hold may be looked up, even in a lane with no node.
    for (auto& part : parts_) part.set_size(std::max(stage.chain->point_mask + 1, kLanes));
    for (size_t n = 0; n < stage.distinct.size() * stride_; ++n) {
      const Alphabet& alphabet = *stage.distinct[n / stride_];
      const int point = std::min(static_cast<int>(n) % stride_, alphabet.size() - 1);
      for (int part = 0; part < kParts; ++part) {
        parts_[part][n] = static_cast<float>(alphabet.value(point, part) / alphabet.scale());
      }
    }
    for (int u = 0; u < stage.size(); ++u) {
      const auto found = std::ranges::find(stage.distinct, stage.alphabets[u]);
      first_number_[u] = static_cast<int>(found - stage.distinct.begin()) * stride_;
    }
    const Alphabet& first = *stage.distinct[0];
    const double peak = std::pow(first.largest / first.scale(), 2);
    peak_ = static_cast<float>(peak);
    for (int k = 0; k < first.size(); ++k) {
      const double shortfall = peak - squared(first.points[k] / first.scale());
      shortfalls_[k] = static_cast<float>(std::max(shortfall, 0.0));
    }
  }

  void open(Problem& problem) const {
    problem.priors.set_size(stage_.size() * levels_);
    problem.level_costs.set_size(problem.priors.size());
    for (int row = 0; row < stage_.rows(); ++row) {
      const Alphabet& alphabet = *stage_.alphabets[row / kParts];
      problem.width[row] = floats(static_cast<float>(2 * alphabet.largest / alphabet.scale()));
      problem.anchor[row] = floats(0);
    }
    for (int u = 0; u < stage_.size(); ++u) {
      for (int k = 0; k < levels_; ++k) {
        problem.priors[u * levels_ + k] = floats(k < stage_.alphabets[u]->size() ? 0 : kUnreached);
      }
    }
  }

  // `factor` turns the units of the metric into those of the problem.
  void set_priors(Problem& problem, const Bundle& bundle, const Wide& factor) const {
    problem.has_priors = true;
    for (int u = 0; u < stage_.size(); ++u) {
      for (int k = 0; k < stage_.alphabets[u]->size(); ++k) {
        const Wide prior = bundle.prior(*stage_.alphabets[u], k, stage_.first_bit[u]);
        problem.priors[u * levels_ + k] = narrow(min(prior * factor, wide(kDearestPrior)));
      }
    }
  }

  float coordinate(int row, int point) const {
    return parts_[row % kParts][first_number_[row / kParts] + point];
  }
  Floats coordinates(int row, Ints points) const {
    return look_up(&parts_[row % kParts][first_number_[row / kParts]], points);
  }

  // The points have no prior until `set_prior` gives them one.
  void confine(Problem& problem, int lane, int unit, const std::vector<int>& points) const {
    for (int k = 0; k < levels_; ++k) {
      set_lane(problem.priors[unit * levels_ + k], lane, kUnreached);
    }
    for (const int k : points) set_prior(problem, lane, unit, k, 0);
    for (int row = kParts * unit; row < kParts * (unit + 1); ++row) {
      set_lane(problem.anchor[row], lane, coordinate(row, points.front()));
    }
  }

  void set_prior(Problem& problem, int lane, int unit, int point, double prior) const {
    const auto value = static_cast<float>(std::min(prior, kDearestPrior));
    set_lane(problem.priors[unit * levels_ + point], lane, value);
  }

  static double ridge_share(const Alphabet& alphabet, bool singular) {
    return (singular ? 0.1 : 0.015) * std::pow(alphabet.least_gap / alphabet.largest, 2);
  }

  void fit(const Problem& problem, const Relaxation& relaxation, int unit, Floats temperature,
           Floats most_ridge, Floats& ridge, Point<kParts>& slope) const {
    ListedFit<kParts>(problem, relaxation, list(problem, unit), unit, temperature)
        .best(most_ridge, ridge, slope);
  }

  STBCFSD_NOINLINE void price(Problem& problem) const {
    for (int u = 0; u < stage_.size(); ++u) {
      if (is_bare(problem)) {
        problem.floor[u] = problem.ridge[kParts * u] * floats(-peak_);
        continue;
      }
      const PointList<kParts> points = list(problem, u);
      const Point<kParts> slope = point_at<kParts>(problem.slope, u);
      Floats* const costs = &problem.level_costs[u * levels_];
      Floats floor = floats(kUnreached);
      for (int k = 0; k < levels_; ++k) {
        costs[k] = points.level_cost(k, problem.ridge[kParts * u], slope);
        floor = min(costs[k], floor);
      }
      for (int k = 0; k < levels_; ++k) costs[k] = costs[k] - floor;
      problem.floor[u] = floor;
    }
  }

  // A unit's tag is -1 once it has its place, and zero before.
  STBCFSD_NOINLINE void sort(const Problem& problem, Relaxation& relaxation, Ints* origin,
                             Cancel& cancel) const {
    Floats* const placed = relaxation.tag.data();
    std::fill_n(placed, stage_.size(), floats(0));
    for (int last = stage_.size() - 1; last > 0; --last) {
      if (last % 32 == 31 && cancel.should_stop()) return;
      Point<kParts> best{};
      const Ints unit = origin[last] = surest(problem, relaxation, best);
      for (int u = 0; u < stage_.size(); ++u) {
        placed[u] = select(equal(unit, ints(u)), floats(-1), placed[u]);
      }
      for (int part = 0; part < kParts && last > 1; ++part) {
        relaxation.fix((unit << (kParts - 1)) | ints(part), best.part[part]);
      }
    }
    origin[0] = ints(0);
    for (int u = 0; u < stage_.size(); ++u) {
      origin[0] = select(placed[u] < floats(0), origin[0], ints(u));
    }
  }

  class Costs {
   public:
    template <class Own>
    struct Cost {
      Own own;
      Point<kParts> pivot;
      Floats skew;                  // the entry of L between the two parts
      Floats first;                 // the number of point zero
      const Floats* level_costs;    // by point, before `own`
      const Point<kParts>* points;  // likewise; only for a mix of alphabets
    };

    explicit Costs(const ListedPoints& kind)
        : kind_(kind),
          levels_(kind.levels_),
          mixed_(kind.stage_.distinct.size() > 1),
          first_by_unit_(kind.stage_.size()),
          first_(kind.stage_.size()),
          level_costs_(kind.stage_.size() * levels_),
          ranked_(levels_),
          points_(mixed_ ? level_costs_.size() : 0) {
      for (int u = 0; u < kind.stage_.size(); ++u) {
        first_by_unit_[u] = static_cast<float>(kind.first_number_[u]);
      }
    }

    void arrange(const Problem& problem, const Factors& factors) {
      factors_ = &factors;
      for (int p = 0; p < kind_.stage_.size(); ++p) {
        write_costs(problem, p, &level_costs_[p * levels_]);
        if (!mixed_) continue;
        first_[p] = look_up(first_by_unit_.data(), factors.origin[p]);
        for (int k = 0; k < levels_; ++k) {
          points_[p * levels_ + k] = point(to_ints(first_[p]) + ints(k));
        }
      }
    }

    template <class Own>
    Cost<Own> of(int position, const Own& own) const {
      const int row = kParts * position;
      Cost<Own> cost{own,
                     {},
                     {},
                     own(first_[position]),
                     &level_costs_[position * levels_],
                     mixed_ ? &points_[position * levels_] : nullptr};
      for (int part = 0; part < kParts; ++part) {
        cost.pivot.part[part] = own(factors_->pivot[row + part]);
      }
      if constexpr (kParts == 2) cost.skew = own(factors_->lower[packed(row + 1) + row]);
      return cost;
    }

    template <class Own>
    Ranking levels(const Cost<Own>& cost, const Point<kParts>& centre) {
      Point<kParts> x;
      return {levels_, cost.first, ranked_.data(),
              [&](int k) { return evaluate(cost, k, centre, x); }};
    }

    Point<kParts> point(Ints number) const { return kind_.point(number); }
    Ints level_of(Ints number) const { return number & ints(kind_.stride_ - 1); }
    template <class Own>
    static Floats number(const Cost<Own>& cost, int level) {
      return cost.first + floats(static_cast<float>(level));
    }

    template <class Own>
    Floats evaluate(const Cost<Own>& cost, int level, const Point<kParts>& centre,
                    Point<kParts>& x) const {
      for (int part = 0; part < kParts; ++part) {
        x.part[part] = cost.points != nullptr ? cost.own(cost.points[level].part[part])
                                              : floats(kind_.parts_[part][level]);
      }
      Floats sum = cost.own(cost.level_costs[level]), across = x.part[0] - centre.part[0];
      if constexpr (kParts == 2) {
        const Floats up = x.part[1] - centre.part[1];
        across = across + cost.skew * x.part[1];
        sum = sum + cost.pivot.part[1] * up * up;
      }
      return sum + cost.pivot.part[0] * across * across;
    }

    template <class Own>
    Floats least(const Cost<Own>& cost, const Point<kParts>& centre) const {
      Point<kParts> x;
      Floats least = floats(kUnreached);
      for (int k = 0; k < levels_; ++k) least = min(evaluate(cost, k, centre, x), least);
      return least;
    }

   private:
    // Writes the level costs of the unit that each lane has at a position.
    void write_costs(const Problem& problem, int position, Floats* to) const {
      const Floats* const from = problem.level_costs.data();
      const Ints unit = factors_->origin[position];
      const int levels = levels_, units = kind_.stage_.size();
      if (kind_.is_bare(problem)) {
        const Floats ridge = factors_->fetch(problem.ridge, kParts * position);
        const float* const shortfalls = kind_.shortfalls_.data();
        for (int k = 0; k < levels; ++k) to[k] = ridge * floats(shortfalls[k]);
      } else if (!factors_->plan.sorted) {
        for (int k = 0; k < levels; ++k) to[k] = from[position * levels + k];
      } else if (units > kMostBlended) {
        const Ints start = to_ints(to_floats(unit) * floats(static_cast<float>(levels)));
        for (int k = 0; k < levels; ++k) to[k] = gather(from + k, start);
      } else {
        for (int u = 0; u < units; ++u) {
          const Mask here = equal(unit, ints(u));
          for (int k = 0; k < levels; ++k) to[k] = select(here, from[u * levels + k], to[k]);
        }
      }
    }

    const ListedPoints& kind_;
    const Factors* factors_ = nullptr;
    int levels_;
    bool mixed_;
    Buffer<float> first_by_unit_;
    Buffer<Floats> first_, level_costs_, ranked_;
    Buffer<Point<kParts>> points_;
  };

 private:
  // A dearer prior counts as this, which keeps costs finite, and is still a lower bound.
  static constexpr double kDearestPrior = 1e15;

  // Every level cost is then the unit's ridge times the shortfall of its point, and needs no table.
  bool is_bare(const Problem& problem) const {
    return problem.plain && !problem.has_priors && stage_.distinct.size() == 1;
  }

  PointList<kParts> list(const Problem& problem, int unit) const {
    PointList<kParts> points{stage_.alphabets[unit]->size(),
                             {},
                             point_at<kParts>(problem.anchor, unit),
                             &problem.priors[unit * levels_]};
    for (int part = 0; part < kParts; ++part) {
      points.parts[part] = &parts_[part][first_number_[unit]];
    }
    return points;
  }

  // The unit with no place yet whose second-best point is dearest, and in `best` its best point.
  Ints surest(const Problem& problem, const Relaxation& relaxation, Point<kParts>& best) const {
    Ints winner = ints(-1), best_number = ints(0);
    Point<kParts> best_anchor{};
    for (int u = 0; u < stage_.size(); ++u) {
      const Mask placed = relaxation.tag[u] < floats(0);
      if (bits(placed) == kAllLanes) continue;
      const auto precision = Form<kParts>::inverse_of(
          [&](int i, int j) { return relaxation.covariance(kParts * u + i, kParts * u + j); });
      // A point costs its prior plus one quadratic, which holds the rest of its level cost too.
      const PointList<kParts> points = list(problem, u);
      const Floats ridge = problem.ridge[kParts * u];
      const Point<kParts> anchor = points.anchor, slope = point_at<kParts>(problem.slope, u);
      const Point<kParts> centre = anchor + point_at<kParts>(relaxation.estimate, u);
      const Form<kParts> form = precision.plus(floats(0) - ridge);
      const Point<kParts> linear = floats(2) * (slope + ridge * anchor - precision.times(centre));
      const Floats constant =
          precision.at(centre) - dot(anchor, slope + slope + ridge * anchor) - problem.floor[u];
      Floats least = floats(kUnreached), runner_up = least;
      Ints number = ints(first_number_[u]), nearest_number = number;
      for (int k = 0; k < points.size; ++k, number = number + ints(1)) {
        const Floats cost = form.added_to(points.priors[k], points.point(k), linear);
        nearest_number = select(cost < least, number, nearest_number);
        runner_up = min(runner_up, max(least, cost));
        least = min(least, cost);
      }
      const Ints doubt = select(placed, ints(-1), tagged(abs(runner_up + constant), u));
      best_number = select(winner < doubt, nearest_number, best_number);
      best_anchor = select(winner < doubt, anchor, best_anchor);
      winner = max(winner, doubt);
    }
    best = point(best_number) - best_anchor;
    return winner & ints(kTag);
  }

  Point<kParts> point(Ints number) const {
    return each_part<kParts>([&](int part) {
      const Buffer<float>& values = parts_[part];
      return values.size() == kLanes
                 ? permute(as_floats(load(reinterpret_cast<const int32_t*>(values.data()))), number)
                 : look_up(values.data(), number);
    });
  }

  const Stage& stage_;
  int levels_, stride_;
  Buffer<float> parts_[kParts];  // by the number of a point
  Buffer<int> first_number_;     // by unit
  // Of the first alphabet: the greatest energy of a point, and what each point lacks of it.
  float peak_;
  Buffer<float> shortfalls_;
};

}  // namespace stbcfsd::STBCFSD_ISA
