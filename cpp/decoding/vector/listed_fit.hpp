#pragma once

// The choice of a level cost for a list of points, with the small algebra that it needs.

#include "decoding/vector/relaxation.hpp"

namespace stbcfsd::STBCFSD_ISA {

// The point whose parts are value(0) .. value(kParts - 1).
template <int kParts, class Value>
Point<kParts> each_part(const Value& value) {
  Point<kParts> point;
  for (int part = 0; part < kParts; ++part) point.part[part] = value(part);
  return point;
}

template <int kParts>
Point<kParts> point_at(const Buffer<Floats>& by_row, int unit) {
  return each_part<kParts>([&](int n) { return by_row[kParts * unit + n]; });
}
template <int kParts>
Point<kParts> operator+(const Point<kParts>& a, const Point<kParts>& b) {
  return each_part<kParts>([&](int n) { return a.part[n] + b.part[n]; });
}
template <int kParts>
Point<kParts> operator-(const Point<kParts>& a, const Point<kParts>& b) {
  return each_part<kParts>([&](int n) { return a.part[n] - b.part[n]; });
}
template <int kParts>
Point<kParts> operator*(Floats a, const Point<kParts>& b) {
  return each_part<kParts>([&](int n) { return a * b.part[n]; });
}
template <int kParts>
Point<kParts> select(Mask mask, const Point<kParts>& yes, const Point<kParts>& no) {
  return each_part<kParts>([&](int n) { return select(mask, yes.part[n], no.part[n]); });
}
template <int kParts>
Floats dot(const Point<kParts>& a, const Point<kParts>& b) {
  const Floats first = a.part[0] * b.part[0];
  return kParts == 1 ? first : first + a.part[kParts - 1] * b.part[kParts - 1];
}

// A symmetric matrix of one or two rows.
template <int kParts>
struct Form {
  Floats xx, xy, yy;

  template <class Entry>
  static Form inverse_of(const Entry& entry) {
    if constexpr (kParts == 1) {
      return {floats(1) / entry(0, 0), floats(0), floats(0)};
    } else {
      const Form form{entry(0, 0), entry(0, 1), entry(1, 1)};
      const Floats scale = floats(1) / form.determinant();
      return {form.yy * scale, floats(0) - form.xy * scale, form.xx * scale};
    }
  }

  Form plus(Floats ridge) const { return {xx + ridge, xy, yy + ridge}; }
  Floats determinant() const { return kParts == 1 ? xx : xx * yy - xy * xy; }
  Point<kParts> times(const Point<kParts>& v) const {
    if constexpr (kParts == 1) {
      return {xx * v.part[0]};
    } else {
      return {xx * v.part[0] + xy * v.part[1], xy * v.part[0] + yy * v.part[1]};
    }
  }
  Floats at(const Point<kParts>& v) const { return dot(v, times(v)); }
  // sum + at(v) + dot(linear, v), in the fewest operations.
  Floats added_to(Floats sum, const Point<kParts>& v, const Point<kParts>& linear) const {
    const Floats x = v.part[0], y = v.part[kParts - 1], across = linear.part[0] + xx * x;
    if constexpr (kParts == 1) return sum + x * across;
    return sum + y * (linear.part[kParts - 1] + yy * y) + x * (across + (xy + xy) * y);
  }
};

// The points of one unit of a Problem.
template <int kParts>
struct PointList {
  int size;
  const float* parts[kParts];
  Point<kParts> anchor;
  const Floats* priors;

  Point<kParts> point(int k) const {
    return each_part<kParts>([&](int n) { return floats(parts[n][k]); });
  }
  Point<kParts> offset(int k) const { return point(k) - anchor; }
  Floats level_cost(int k, Floats ridge, const Point<kParts>& slope) const {
    const Point<kParts> d = offset(k);
    return priors[k] + dot(d, slope + slope - ridge * d);
  }
};

// Finds a good ridge and slope for one unit, while the others keep theirs: see TunedSearch. The
// best has no closed form here, so it tries two and keeps the present one if neither is better.
template <int kParts>
class ListedFit {
  using Vector = Point<kParts>;

 public:
  ListedFit(const Problem& problem, const Relaxation& relaxation, const PointList<kParts>& points,
            int unit, Floats temperature)
      : points_(points),
        temperature_(temperature),
        width_(problem.width[kParts * unit]),
        present_{problem.ridge[kParts * unit], point_at<kParts>(problem.slope, unit)} {
    const auto precision = Form<kParts>::inverse_of(
        [&](int i, int j) { return relaxation.covariance(kParts * unit + i, kParts * unit + j); });
    determinant_ = precision.determinant();
    bare_ = precision.plus(floats(0) - present_.ridge);
    h_ = precision.times(point_at<kParts>(relaxation.estimate, unit)) - present_.slope;
  }

  void best(Floats most_ridge, Floats& ridge, Vector& slope) const {
    // As a minimum mean square error detector regularises.
    const Floats towards_zero = floats(4 * kParts) * temperature_ / (width_ * width_);
    const Choice regularised{towards_zero, (floats(0) - towards_zero) * points_.anchor};
    Choice chosen = present_;
    Floats most = merit(chosen);
    for (const Choice& other : {regularised, between_two_points(most_ridge)}) {
      const Floats value = merit(other);
      const Mask better = most < value;
      chosen = {select(better, other.ridge, chosen.ridge),
                select(better, other.slope, chosen.slope)};
      most = select(better, value, most);
    }
    ridge = chosen.ridge;
    slope = chosen.slope;
  }

 private:
  struct Choice {
    Floats ridge;
    Vector slope;
  };

  // The cost of a point without the unit's own ridge and slope.
  Floats bare_cost(int k) const {
    const Vector d = points_.offset(k);
    return points_.priors[k] + dot(d, bare_.times(d) - h_ - h_);
  }

  // The tuning's objective, up to a constant. NaN or less where the matrix would not be definite.
  Floats merit(const Choice& choice) const {
    Floats floor = floats(kUnreached);
    for (int k = 0; k < points_.size; ++k) {
      floor = min(points_.level_cost(k, choice.ridge, choice.slope), floor);
    }
    const Form<kParts> form = bare_.plus(choice.ridge);
    const auto inverse = Form<kParts>::inverse_of(
        [&](int i, int j) { return i != j ? form.xy : (i == 0 ? form.xx : form.yy); });
    const Floats root = sqrt(sqrt(form.determinant() / determinant_));
    const Floats logarithm = floats(2) * (root - rough_reciprocal(root));
    const Floats value = floor - inverse.at(h_ + choice.slope) + temperature_ * logarithm;
    return select(floats(0) < form.xx, value, floats(-kUnreached));
  }

  // The closed form of EvenLevels::fit for the best point and the one that limits the ridge most,
  // with the ridge then lowered until no other point is cheaper than those two.
  Choice between_two_points(Floats most_ridge) const {
    const Floats twice = floats(2 * kParts) * temperature_, tiny = floats(1e-12F);
    Floats least = floats(kUnreached);
    Vector best{};
    for (int k = 0; k < points_.size; ++k) {
      const Floats cost = bare_cost(k);
      best = select(cost < least, points_.offset(k), best);
      least = min(cost, least);
    }
    Floats ridge = most_ridge, rise = floats(1e15F);
    Vector step{};
    for (int k = 0; k < points_.size; ++k) {
      const Vector away = points_.offset(k) - best;
      const Floats excess = bare_cost(k) - least, length = dot(away, away);
      const Floats limit =
          (max(excess + twice, twice + twice) - bare_.at(away)) * rough_reciprocal(length);
      const Mask tighter = (limit < ridge) & (tiny < length);
      step = select(tighter, away, step);
      rise = select(tighter, excess, rise);
      ridge = select(tighter, limit, ridge);
    }
    const Floats curve = twice + sqrt(rise * rise + twice * twice);
    const Floats share = floats(0.5F) - floats(0.5F) * rise / curve;
    const Vector centre = best + share * step;
    const Floats vertex = least - curve * share * share;
    ridge = most_ridge;
    for (int k = 0; k < points_.size; ++k) {
      const Vector away = points_.offset(k) - centre;
      const Floats length = dot(away, away);
      const Floats room = bare_cost(k) - vertex - bare_.at(away) + twice * floats(0.01F);
      ridge = min(room * rough_reciprocal(length + tiny), ridge);
    }
    return {ridge, bare_.plus(ridge).times(centre) - h_};
  }

  PointList<kParts> points_;
  Floats temperature_, width_, determinant_;
  Choice present_;
  // Without its own ridge and slope, the unit costs d^T bare d - 2 h^T d.
  Form<kParts> bare_;
  Vector h_;
};

}  // namespace stbcfsd::STBCFSD_ISA
