#include "ordering/heuristic/separator.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "ordering/heuristic/trunk.hpp"

namespace stbcfsd {
namespace {

constexpr int kSeparatorStages = 12;  // of cooling
constexpr double kLeastMoves = 8;     // for each variable
constexpr double kMostMoves = 120;
constexpr double kFarSeedChance = 0.5;
constexpr double kLeastHeat = 0.6;
constexpr double kGreatestHeat = 1.6;
constexpr double kCold = 0.15;
constexpr double kColdChance = 0.25;
constexpr double kLeastSlope = 1;  // the range of a factor on the worth of an even split
constexpr double kGreatestSlope = 3;
constexpr double kByDegreeChance = 0.3;  // that a variable's mass grows with its degree

// Two uncoupled sides and the separator between them. A move takes a variable from the separator
// to one side, and its neighbours on the other side into the separator.
class Bisection {
 public:
  Bisection(const Graph& graph, double degree_power, Memory& memory, Meter& meter)
      : size_(size_of(graph)),
        neighbours_(graph, memory, meter),
        meter_(meter),
        masses_(size_),
        sides_(size_, kNeither),
        tallies_{std::vector<uint32_t>(size_), std::vector<uint32_t>(size_)},
        separator_(size_),
        places_(size_) {
    std::iota(separator_.begin(), separator_.end(), 0);
    std::iota(places_.begin(), places_.end(), 0);
    std::vector<double> shares(size_);
    for (int i = 0; i < size_; ++i) shares[i] = std::pow(neighbours_[i].size(), degree_power);
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (int i = 0; i < size_; ++i) masses_[i] = 1 + static_cast<int>(kMass * shares[i] / total);
  }

  int farthest_from(int start) const {
    std::vector<int> queue{start};
    VariableSet seen(size_);
    seen.add(start);
    for (size_t next = 0; std::ssize(queue) < size_; ++next) {
      for (const int other : neighbours_[queue[next]]) {
        if (!seen.has(other)) queue.push_back(other);
        seen.add(other);
      }
      meter_.spend(4 * std::ssize(neighbours_[queue[next]]));
    }
    return queue.back();
  }

  // Grows side 0 from `seed` to half, each time by the variable that takes least from side 1.
  // Ties go to the one that has waited longest, which on a grid gives the diagonal cuts it needs.
  void grow_from(int seed) {
    for (int variable = 0; variable < size_; ++variable) {
      if (variable != seed) place(variable, 1);
    }
    std::vector<int> reached(size_);  // the step at which a variable joined the separator
    for (int step = 1; side_masses_[0] < side_masses_[1]; ++step) {
      meter_.spend(4 * std::ssize(separator_));
      const int next = std::ranges::min(
          separator_, {}, [&](int v) { return tallies_[1][v] / kOne * kOne + reached[v]; });
      const size_t old = separator_.size() - 1;
      move(next, 0);
      for (size_t i = old; i < separator_.size(); ++i) reached[separator_[i]] = step;
    }
  }

  // The best separator met. The cost of a split is an estimate of its tree's depth: the size of
  // the separator, plus `depth` times the square of the heavier side's share of the mass.
  std::vector<int> anneal(double depth, double heat, SearchRandom& random) {
    const auto below = [scale = depth / kMass / kMass](int one, int other) {
      const double heavier = std::max(one, other);
      return scale * heavier * heavier;
    };
    double now = below(side_masses_[0], side_masses_[1]);
    double least = std::numeric_limits<double>::infinity();
    std::vector<int> best = separator_;
    const auto moves =
        static_cast<int>(random.log_uniform(kLeastMoves, kMostMoves) * size_ / kSeparatorStages);
    for (int stage = 0; stage < kSeparatorStages; ++stage) {
      const double temperature = heat + (kCold - heat) * stage / (kSeparatorStages - 1);
      meter_.spend(14 * moves);
      for (int i = 0; i < moves; ++i) {
        const int draw = random.below(2 * static_cast<int>(separator_.size()));
        const int variable = separator_[draw / 2];
        const int side = draw % 2;
        const uint32_t taken = tallies_[1 - side][variable];
        const int left = side_masses_[1 - side] - static_cast<int>(taken % kOne);
        const double next = below(side_masses_[side] + masses_[variable], left);
        const double rise = static_cast<int>(taken / kOne) - 1 + next - now;
        if (rise > temperature * random.rough_exponential() || left == 0) continue;
        move(variable, side);
        now = next;
        const double cost = static_cast<double>(separator_.size()) + now;
        if (2 * stage < kSeparatorStages || cost >= least) continue;
        least = cost;
        best = separator_;
      }
    }
    return best;
  }

 private:
  static constexpr int kNeither = 2;
  // A tally is kOne times a number of variables, plus their mass.
  static constexpr uint32_t kOne = 1 << 20;
  static constexpr double kMass = 1e6;  // of all the variables, but for rounding
  static_assert(kMass + kMaxVariables < kOne && kMaxVariables - 1 <= UINT32_MAX / kOne);

  void place(int variable, int side) {
    sides_[variable] = static_cast<uint8_t>(side);
    side_masses_[side] += masses_[variable];
    places_[separator_.back()] = places_[variable];
    separator_[places_[variable]] = separator_.back();
    separator_.pop_back();
    tell_neighbours(variable, side, kOne + masses_[variable]);
  }

  void withdraw(int variable, int side) {
    sides_[variable] = kNeither;
    side_masses_[side] -= masses_[variable];
    places_[variable] = static_cast<int>(separator_.size());
    separator_.push_back(variable);
    tell_neighbours(variable, side, 0 - (kOne + masses_[variable]));
  }

  void tell_neighbours(int variable, int side, uint32_t change) {
    uint32_t* tallies = tallies_[side].data();
    for (const int other : neighbours_[variable]) tallies[other] += change;
    meter_.spend(40 + 2 * std::ssize(neighbours_[variable]));
  }

  void move(int variable, int side) {
    place(variable, side);
    for (auto other = neighbours_[variable].begin(); tallies_[1 - side][variable] != 0; ++other) {
      if (sides_[*other] == 1 - side) withdraw(*other, 1 - side);
    }
  }

  int size_;
  NeighbourLists neighbours_;
  Meter& meter_;
  std::vector<int> masses_;
  std::vector<uint8_t> sides_;
  std::array<int, 2> side_masses_{};
  std::array<std::vector<uint32_t>, 2> tallies_;  // of each variable's neighbours on each side
  std::vector<int> separator_;  // never empty between moves, as the graph is connected
  std::vector<int> places_;     // in separator_
};

}  // namespace

VariableSet annealed_separator(const Graph& graph, const Forest& tree, SearchRandom& random,
                               Memory& memory, Meter& meter) {
  const Trunk trunk(graph, tree, draw_twig_boundary(graph, random), meter);
  const double degree_power = random.uniform() < kByDegreeChance ? random.uniform() : 0;
  Bisection bisection(trunk.graph(), degree_power, memory, meter);
  const int seed = random.below(size_of(trunk.graph()));
  bisection.grow_from(random.uniform() < kFarSeedChance ? bisection.farthest_from(seed) : seed);
  // Evenness is worth little where depth grows slowly with size, as in a graph with few cycles.
  const double growth = std::log(tree.depth) / std::log(size_of(graph));
  const double depth =
      tree.depth * std::pow(growth, 1.5) * random.log_uniform(kLeastSlope, kGreatestSlope);
  const double heat =
      random.uniform() < kColdChance ? kCold : random.log_uniform(kLeastHeat, kGreatestHeat);
  VariableSet separator(size_of(graph));
  for (const int chosen : bisection.anneal(depth, heat, random)) {
    separator.add(trunk.in_whole(chosen));
  }
  return separator;
}

}  // namespace stbcfsd
