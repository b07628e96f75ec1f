#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "decoding/stable/qr.hpp"

namespace stbcfsd {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The paper's decoder for one codeword: it conditions on a unit, nearest point first, then searches
// the groups below it one by one, each within what is left of the radius.
class TreeSearch {
 public:
  TreeSearch(const Model& model, const QrFactors& qr);

  // Starts on the factors as they now are. `bit_costs`, if given, holds for each bit what a one
  // costs more than a zero.
  void reset(const double* bit_costs, Cancel& cancel);

  // Until `allow`, the unit at `position` may take only points whose label has `value` at `bit`.
  void require(int position, int bit, int value);
  void allow(int position);

  // The least cost of the subtree at `position`, if it is below `radius`; its points then go to
  // `choice`, which is by unit. Otherwise infinity. With an infinite radius it finds a point even
  // when the nodes run out.
  double search(int position, double radius, std::vector<int>& choice);

  // The cost of a choice of points in the subtree of a root.
  double cost_of(int root, const std::vector<int>& choice);

  int64_t nodes = 0;
  int64_t node_limit = kUnlimited;
  bool exhausted = false;  // a search was cut short, by the limit or by cancelling

 private:
  struct Candidate {
    double cost;
    int point;
  };
  struct Level {
    const Alphabet* alphabet = nullptr;
    int column = 0;
    double r00 = 0, r01 = 0, r11 = 0;  // the unit's diagonal block of R
    std::vector<double> penalty;       // by point, never negative; empty if there is none
    std::vector<Candidate> candidates;
    std::vector<int> best_points;  // of the subtree
  };

  double solve(int position, double radius);
  void try_in_order(int position, double& best);
  void try_from_table(int position, double& best);
  bool descend(int position, Candidate candidate, double& best);
  Complex target(const Level& level) const;
  static double cost(const Level& level, Complex target, int point);
  void place(int position, int point);

  const Model& model_;
  const QrFactors& qr_;
  const double* bit_costs_ = nullptr;
  Cancel* cancel_ = nullptr;
  std::vector<Level> levels_;
  std::vector<int> point_;  // by position
  std::vector<double> x_;   // by column
};

}  // namespace stbcfsd
