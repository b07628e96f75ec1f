#include "ordering/heuristic/bag_annealer.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include "ordering/heuristic/trunk.hpp"
#include "runtime/sorting.hpp"

namespace stbcfsd {
namespace {

constexpr int kBagStages = 48;  // of cooling
constexpr double kColdBags = 0.12;
constexpr double kMelting = 1.15;  // a tree this much deeper than at the start is too hot
constexpr double kLeastSoftness = 0.5;
constexpr double kGreatestSoftness = 1.5;
constexpr double kMaxFirstLogWeight = 300;  // at the start; a double holds more than twice that

// Bags are numbered from left to right, so the lowest set bit of a number is its `span`: the bags
// below it are those less than that far away. Leaves have span 2, and the odd numbers stay empty.
constexpr int kMaxLevels = 15;
static_assert((2 << kMaxLevels) - 1 <= UINT16_MAX, "a bag's number is 16 bits");
constexpr int span_of(int bag) { return bag & -bag; }
constexpr int parent_of(int bag) { return (bag - span_of(bag)) | 2 * span_of(bag); }
constexpr bool is_leaf(int bag) { return (bag & 2) != 0; }

// As in the Annealer, a subtree's weight is a sum of base^depth over its variables.
class BagAnnealer {
 public:
  BagAnnealer(const Graph& graph, const Forest& tree, double softness, Memory& memory, Meter& meter)
      : size_(size_of(graph)),
        root_(1 << std::min<int>(kMaxLevels, std::bit_width(graph.size()) + 4)),
        softness_(std::max(softness, tree.depth / kMaxFirstLogWeight)),
        neighbours_(graph, memory, meter),
        bags_(size_),
        counts_(2 * root_, memory),
        weights_(2 * root_, memory),
        powers_(size_ + 1),
        raised_(size_) {
    for (int count = 0; count <= size_; ++count) powers_[count] = std::exp(count / softness_);
    fill_bags(tree);
    for (int span = 2; span <= root_; span *= 2) {
      for (int bag = span; bag < 2 * root_; bag += 2 * span) weights_[bag] = weight_of(bag);
    }
    meter.spend(300 * size_ + 4 * root_);
  }

  // A smooth stand-in for the depth of the whole tree.
  double soft_depth() const { return softness_ * std::log1p(weights_[root_]); }

  void run(double temperature, Work work, SearchRandom& random, Meter& meter) {
    std::array<double, 256> tolerances;
    for (double& tolerance : tolerances) {
      tolerance = std::exp(temperature / softness_ * random.rough_exponential());
    }
    meter.spend(4000);
    for (const Work until = meter.spent() + work; meter.spent() < until;) {
      const int draw = random.below(size_ * static_cast<int>(tolerances.size()));
      try_move(draw >> 8, tolerances[draw & 255], random);
      meter.spend(std::exchange(work_, 0));
    }
  }

  Elimination elimination() const {
    Elimination order = members_of(VariableSet::full(size_));
    sort_by(order, [&](int variable) { return span_of(bags_[variable]); });
    return order;
  }

 private:
  // Each bag takes the top of its tallest subtree until another is nearly as tall, and then deals
  // the subtrees out to its two children. Only a lack of levels can make the tree deeper.
  void fill_bags(const Forest& tree) {
    std::vector<int> heights(size_, 1);
    std::vector<int> sizes(size_, 1);
    std::vector<std::vector<int>> children(size_);
    const Elimination order = post_order(tree.parent);
    for (const int variable : order) {
      if (const int parent = tree.parent[variable]; parent >= 0) {
        heights[parent] = std::max(heights[parent], heights[variable] + 1);
        sizes[parent] += sizes[variable];
        children[parent].push_back(variable);
      }
    }
    const auto height = [&](int variable) { return std::pair(heights[variable], variable); };
    std::vector<std::pair<int, std::vector<int>>> pending{{root_, {order.back()}}};
    while (!pending.empty()) {
      auto [bag, tops] = std::move(pending.back());
      pending.pop_back();
      std::ranges::make_heap(tops, {}, height);
      while (!tops.empty()) {
        std::ranges::pop_heap(tops, {}, height);
        const int top = tops.back();
        if (!is_leaf(bag) && tops.size() > 1 && 3 * heights[tops[0]] >= 2 * heights[top]) break;
        tops.pop_back();
        bags_[top] = static_cast<uint16_t>(bag);
        ++counts_[bag];
        for (const int child : children[top]) {
          tops.push_back(child);
          std::ranges::push_heap(tops, {}, height);
        }
      }
      if (tops.empty()) continue;
      std::ranges::sort(tops, std::greater(), height);
      std::array<std::vector<int>, 2> dealt;
      std::array<int, 2> loads{};
      for (const int top : tops) {
        const int side = loads[1] < loads[0] ? 1 : 0;
        dealt[side].push_back(top);
        loads[side] += sizes[top];
      }
      pending.emplace_back(bag - span_of(bag) / 2, std::move(dealt[0]));
      pending.emplace_back(bag + span_of(bag) / 2, std::move(dealt[1]));
    }
  }

  double weight_of(int bag) const {
    const int step = span_of(bag) / 2;
    return powers_[counts_[bag]] * (1 + weights_[bag - step] + weights_[bag + step]) - 1;
  }

  // Changes the count of a bag, and the weights from there to just below `top`.
  void count(int bag, int change, int top) {
    counts_[bag] += change;
    for (; bag != top; bag = parent_of(bag)) {
      weights_[bag] = weight_of(bag);
      work_ += 7;
    }
  }

  // `tolerance` is the factor by which the weight of the subtree that changes may grow.
  void try_move(int variable, double tolerance, SearchRandom& random) {
    const int bag = bags_[variable];
    const auto reach = static_cast<unsigned>(span_of(bag) - 1);
    int left = 0;  // neighbours below each child of the bag
    int right = 0;
    for (const int other : neighbours_[variable]) {
      left += static_cast<unsigned>(bag - 1 - bags_[other]) < reach ? 1 : 0;
      right += static_cast<unsigned>(bags_[other] - 1 - bag) < reach ? 1 : 0;
    }
    work_ += 45 + 2 * std::ssize(neighbours_[variable]);
    if (left + right == 0) {
      rehang(variable, tolerance, random);
      return;
    }
    const bool leftwards = right - left + random.below(4) < 2;
    const int step = leftwards ? -span_of(bag) / 2 : span_of(bag) / 2;
    const int conflicts = leftwards ? right : left;
    // Even if the variable adds nothing to its side, the move may be too dear.
    const double least = powers_[counts_[bag] + conflicts - 1] * weights_[bag + step];
    if (least <= (1 + weights_[bag]) * tolerance) sink(variable, bag + step, tolerance);
  }

  // Takes a variable as far down into a child of its bag as it can go. Its neighbours below the
  // other child rise to take its place.
  void sink(int variable, int child, double tolerance) {
    const int bag = bags_[variable];
    const int span = span_of(child);
    int raised = 0;
    int start = child - span;  // of the range that all its neighbours' bags there have in common
    int end = child + span;
    for (const int other : neighbours_[variable]) {
      const int at = bags_[other];
      const bool along = std::abs(at - child) < span;
      start = std::max(start, along ? at - span_of(at) : 0);
      end = std::min(end, along ? at + span_of(at) : end);
      raised_[raised] = other;
      raised += std::abs(at - (2 * bag - child)) < span ? 1 : 0;
    }
    work_ += 40 + 4 * std::ssize(neighbours_[variable]);
    int target = (start + end) / 2;
    if (start < end) {  // they are on one path, so it can hang below the last
      while (!is_leaf(target) && weights_[target] > 0) {
        const int step = span_of(target) / 2;
        target += weights_[target - step] < weights_[target + step] ? -step : step;
      }
    } else {  // the lowest bag that is above both ends
      target = start & -static_cast<int>(std::bit_floor(static_cast<unsigned>(start ^ (end - 1))));
    }
    attempt(variable, target, raised, bag, tolerance);
  }

  // Takes a variable with no neighbour below it to another place under its lowest neighbour.
  void rehang(int variable, double tolerance, SearchRandom& random) {
    int top = root_;
    for (const int other : neighbours_[variable]) {
      top = span_of(bags_[other]) < span_of(top) ? bags_[other] : top;
    }
    work_ += 2 * std::ssize(neighbours_[variable]);
    int target = top;
    while (!is_leaf(target) && weights_[target] > 0) {
      const int step = span_of(target) / 2;
      const double left = weights_[target - step];
      const double right = weights_[target + step];
      target += random.uniform() * (left + right) <= right ? -step : step;
      work_ += 15;
    }
    if (target != bags_[variable]) attempt(variable, target, 0, top, tolerance);
  }

  // Moves the variable to `target` and the first `raised` of raised_ to `top`, if that is
  // tolerable.
  void attempt(int variable, int target, int raised, int top, double tolerance) {
    const auto change = [&](int sign) {
      count(bags_[variable], -sign, top);
      count(target, sign, top);
      for (int i = 0; i < raised; ++i) count(bags_[raised_[i]], -sign, top);
      counts_[top] += sign * raised;
      work_ += 30 + 15 * raised;
    };
    change(1);
    const double weight = weight_of(top);
    if (1 + weight > (1 + weights_[top]) * tolerance) {
      change(-1);
      return;
    }
    bags_[variable] = static_cast<uint16_t>(target);
    for (int i = 0; i < raised; ++i) bags_[raised_[i]] = static_cast<uint16_t>(top);
    count(top, 0, 2 * root_);
  }

  int size_;
  int root_;
  double softness_;  // the depth over which weight grows by the factor e
  NeighbourLists neighbours_;
  std::vector<uint16_t> bags_;  // by variable
  Table<int> counts_;           // by bag
  Table<double> weights_;
  std::vector<double> powers_;  // of the base, by count
  std::vector<int> raised_;
  Work work_ = 0;
};

}  // namespace

Elimination anneal_bags(const Graph& graph, const Forest& tree, double heat, Work work,
                        SearchRandom& random, Memory& memory, Meter& meter) {
  BagAnnealer annealer(graph, tree, random.log_uniform(kLeastSoftness, kGreatestSoftness), memory,
                       meter);
  const double melted = kMelting * annealer.soft_depth() + 3;
  for (int left = kBagStages - 1; left >= 0; --left) {
    const double temperature = left < 2 ? 0 : kColdBags + (heat - kColdBags) * left / kBagStages;
    annealer.run(temperature, work / kBagStages + 1, random, meter);
    if (annealer.soft_depth() > melted) heat *= 0.8;
  }
  return annealer.elimination();
}

}  // namespace stbcfsd
