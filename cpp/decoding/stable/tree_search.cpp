#include "decoding/stable/tree_search.hpp"

#include <algorithm>
#include <cmath>

namespace stbcfsd {
namespace {

constexpr int64_t kNodesBetweenPolls = 1024;

}  // namespace

TreeSearch::TreeSearch(const Model& model, const QrFactors& qr)
    : model_(model),
      qr_(qr),
      levels_(model.tree.size()),
      point_(model.tree.size()),
      x_(model.variables) {}

void TreeSearch::reset(const double* bit_costs, Cancel& cancel) {
  bit_costs_ = bit_costs;
  cancel_ = &cancel;
  exhausted = cancel.stopped();
  for (int p = 0; p < model_.tree.size(); ++p) {
    Level& level = levels_[p];
    level.alphabet = &model_.alphabet_of(qr_.unit[p]);
    const int j = level.column = qr_.column[p];
    const bool is_pair = level.alphabet->parts == 2;
    level.r00 = qr_.r(j, j);
    level.r01 = is_pair ? qr_.r(j, j + 1) : 0;
    level.r11 = is_pair ? qr_.r(j + 1, j + 1) : 0;
    level.candidates.resize(level.alphabet->size());
    level.best_points.resize(qr_.forest->span(p));
    allow(p);
  }
}

void TreeSearch::allow(int position) {
  Level& level = levels_[position];
  const Alphabet& alphabet = *level.alphabet;
  level.penalty.clear();
  if (!qr_.sloped && bit_costs_ == nullptr) return;
  level.penalty.assign(alphabet.size(), 0.0);
  for (int point = 0; point < alphabet.size(); ++point) {
    for (int part = 0; part < alphabet.parts; ++part) {
      level.penalty[point] += qr_.slope[level.column + part] * alphabet.value(point, part);
    }
  }
  const double least = *std::min_element(level.penalty.begin(), level.penalty.end());
  const int first_bit = model_.units[qr_.unit[position]].first_bit;
  for (int point = 0; point < alphabet.size(); ++point) {
    level.penalty[point] -= least;
    for (int bit = 0; bit < alphabet.bits && bit_costs_ != nullptr; ++bit) {
      const double one = bit_costs_[first_bit + bit];
      level.penalty[point] += std::max(alphabet.label(point)[bit] != 0 ? one : -one, 0.0);
    }
  }
}

void TreeSearch::require(int position, int bit, int value) {
  Level& level = levels_[position];
  level.penalty.resize(level.alphabet->size());
  for (int point = 0; point < level.alphabet->size(); ++point) {
    if (level.alphabet->label(point)[bit] != value) level.penalty[point] = kInfinity;
  }
}

double TreeSearch::search(int position, double radius, std::vector<int>& choice) {
  const double least = solve(position, radius);
  if (least == kInfinity) return least;
  for (int p = qr_.forest->first[position]; p <= position; ++p) {
    choice[qr_.unit[p]] = point_[p];
  }
  return least;
}

double TreeSearch::cost_of(int root, const std::vector<int>& choice) {
  double sum = 0;
  for (int p = root; p >= qr_.forest->first[root]; --p) {
    place(p, choice[qr_.unit[p]]);
    sum += cost(levels_[p], target(levels_[p]), point_[p]);
  }
  return sum;
}

// What is left of the unit's rows of z once its ancestors are taken out.
Complex TreeSearch::target(const Level& level) const {
  double parts[2] = {0, 0};
  const SparseRows& above = qr_.above;
  for (int part = 0; part < level.alphabet->parts; ++part) {
    const int row = level.column + part;
    double rest = qr_.z[row];
    for (int n = above.ends[row] - 1; n >= above.begin(row); --n) {
      rest -= above.terms[n].coefficient * x_[above.terms[n].column];
    }
    parts[part] = rest;
  }
  return {parts[0], parts[1]};
}

double TreeSearch::cost(const Level& level, Complex target, int point) {
  const Complex x = level.alphabet->points[point];
  const Complex image(level.r00 * x.real() + level.r01 * x.imag(), level.r11 * x.imag());
  return squared(target - image) + (level.penalty.empty() ? 0 : level.penalty[point]);
}

void TreeSearch::place(int position, int point) {
  const Level& level = levels_[position];
  point_[position] = point;
  for (int part = 0; part < level.alphabet->parts; ++part) {
    x_[level.column + part] = level.alphabet->value(point, part);
  }
}

double TreeSearch::solve(int position, double radius) {
  Level& level = levels_[position];
  double best = radius;
  if (level.alphabet->parts == 1 && level.penalty.empty()) {
    try_in_order(position, best);
  } else {
    try_from_table(position, best);
  }
  if (!(best < radius)) return kInfinity;
  std::copy(level.best_points.begin(), level.best_points.end(),
            &point_[qr_.forest->first[position]]);
  return best;
}

// The cost of sorted real levels rises to each side of the nearest.
void TreeSearch::try_in_order(int position, double& best) {
  const Level& level = levels_[position];
  const std::vector<Complex>& points = level.alphabet->points;
  const Complex rest = target(level);
  const double centre = level.r00 == 0 ? 0 : rest.real() / level.r00;
  const auto is_below = [centre](Complex point) { return point.real() < centre; };
  const auto at = [&](int point) {
    const bool exists = point >= 0 && point < level.alphabet->size();
    return Candidate{exists ? cost(level, rest, point) : kInfinity, point};
  };
  const auto split = std::partition_point(points.begin(), points.end(), is_below) - points.begin();
  Candidate down = at(static_cast<int>(split) - 1), up = at(static_cast<int>(split));
  while (descend(position, down.cost <= up.cost ? down : up, best)) {
    if (down.cost <= up.cost) {
      down = at(down.point - 1);
    } else {
      up = at(up.point + 1);
    }
  }
}

void TreeSearch::try_from_table(int position, double& best) {
  Level& level = levels_[position];
  const Complex rest = target(level);
  Candidate* const begin = level.candidates.data();
  Candidate* end = begin;
  for (int point = 0; point < level.alphabet->size(); ++point) {
    *end = {cost(level, rest, point), point};
    end += end->cost < best ? 1 : 0;
  }
  // Few candidates are ever tried, so picking each in turn beats sorting them.
  const auto cheaper = [](const Candidate& a, const Candidate& b) { return a.cost < b.cost; };
  while (end != begin) {
    Candidate* const next = std::min_element(begin, end, cheaper);
    if (!descend(position, *next, best)) return;
    *next = *--end;
  }
}

// Tries one point, and returns whether a dearer one is still worth trying.
bool TreeSearch::descend(int position, Candidate candidate, double& best) {
  if (!(candidate.cost < best)) return false;
  if (nodes % kNodesBetweenPolls == kNodesBetweenPolls - 1 && cancel_->should_stop()) {
    exhausted = true;
  }
  exhausted = exhausted || nodes >= node_limit;
  if (exhausted && best < kInfinity) return false;
  ++nodes;
  place(position, candidate.point);
  const UnitForest& forest = *qr_.forest;
  double total = candidate.cost;
  for (const int child : forest.children[position]) {
    total += solve(child, best - total);
    if (!(total < best)) return !exhausted;
  }
  best = total;
  std::copy(&point_[forest.first[position]], &point_[position] + 1,
            levels_[position].best_points.begin());
  return forest.height[position] > 1 && best > qr_.resolution;
}

}  // namespace stbcfsd
