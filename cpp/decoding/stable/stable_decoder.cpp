#include "decoding/stable/stable_decoder.hpp"

#include <algorithm>
#include <cmath>

#include "decoding/regions.hpp"

namespace stbcfsd {
namespace {

constexpr int kMaxCorrections = 3;

}  // namespace

StableDecoder::StableDecoder(const Model& model, int rx)
    : model_(model),
      system_(model, rx),
      sorter_(model),
      qr_(model),
      search_(model, qr_),
      choice_(model.units.size()) {}

void StableDecoder::decode(int64_t spent, int64_t max_nodes, const std::vector<int>& guess,
                           Cancel& cancel) {
  search_.nodes = spent;
  if (!guess.empty() && spent + model_.tree.size() > max_nodes) {
    choice_ = guess;
    search_.exhausted = true;
    return;
  }
  find_best(max_nodes, nullptr, cancel);
  if (truncated() && !guess.empty()) keep_better(guess);
}

void StableDecoder::find_best(int64_t max_nodes, const double* bit_costs, Cancel& cancel) {
  // A search that is cut short may need a node for each unit to complete its point.
  const int64_t last = max_nodes - model_.tree.size();
  sorted_ = search_.nodes < model_.sorted_budget;
  if (sorted_) {
    sorter_.load(system_, cancel);
    factor_sorted(-1, cancel);
    search_.node_limit = std::min(last, model_.sorted_budget);
    search_all(bit_costs, cancel);
    if (!truncated() || search_.nodes >= last || cancel.stopped()) return;
  }
  const std::vector<int> before = sorted_ ? choice_ : std::vector<int>();
  sorted_ = false;
  qr_.factor(system_, model_.tree, model_.tree.unit, cancel);
  search_.node_limit = last;
  search_all(bit_costs, cancel);
  if (truncated() && !before.empty()) keep_better(before);
}

void StableDecoder::factor_sorted(int top_unit, Cancel& cancel) {
  sorter_.sort(order_, cancel, top_unit);
  qr_.factor(system_, model_.groups, order_, cancel);
}

void StableDecoder::search_all(const double* bit_costs, Cancel& cancel) {
  search_.reset(bit_costs, cancel);
  for (const int root : qr_.forest->roots) search_.search(root, kInfinity, choice_);
  // See QrFactors::leaks: search again with the leak taken out, until the decision stands.
  for (int round = 0; qr_.leaks && round < kMaxCorrections && !truncated(); ++round) {
    qr_.account_for(choice_);
    rival_ = choice_;
    for (const int root : qr_.forest->roots) {
      search_.search(root, search_.cost_of(root, choice_), choice_);
    }
    if (rival_ == choice_) break;
  }
}

void StableDecoder::keep_better(const std::vector<int>& other) {
  if (system_.metric(other) < system_.metric(choice_)) choice_ = other;
}

void StableDecoder::soft_decode(int64_t spent, int64_t max_nodes, double noise_var,
                                const double* priors, double clip, double* llr, Cancel& cancel) {
  // The scaled noise variance is fraction * 2^exponent, which may not fit a double.
  int exponent = 0;
  const double fraction = std::frexp(noise_var, &exponent);
  exponent -= 2 * system_.exponent();
  const auto to_cost = [&](double ratio) { return std::ldexp(ratio * fraction, exponent); };
  bit_costs_.resize(model_.bits);
  for (int bit = 0; bit < model_.bits && priors != nullptr; ++bit) {
    bit_costs_[bit] = std::clamp(to_cost(priors[bit]), -kDearestBit, kDearestBit);
  }
  const double* const bit_costs = priors == nullptr ? nullptr : bit_costs_.data();
  search_.nodes = std::clamp<int64_t>(max_nodes - model_.tree.size(), 0, spent);
  find_best(max_nodes, bit_costs, cancel);
  search_.node_limit = max_nodes;

  const double widest = to_cost(clip);
  gaps_.assign(model_.bits, widest);
  for (int u = 0; u < model_.tree.size() && widest > 0 && !cancel.should_stop(); ++u) {
    const bool searches = !truncated();
    if (searches) {
      // With the unit on top, the cost of flipping its bit is paid at once and prunes all below.
      if (sorted_) factor_sorted(u, cancel);
      if (qr_.leaks) qr_.account_for(choice_);
      search_.reset(bit_costs, cancel);
    }
    const auto position =
        static_cast<int>(std::find(qr_.unit.begin(), qr_.unit.end(), u) - qr_.unit.begin());
    move_alone(position);
    if (searches) find_rivals(position);
  }
  for (int u = 0; u < model_.tree.size(); ++u) {
    const Alphabet& alphabet = model_.alphabet_of(u);
    for (int bit = 0; bit < alphabet.bits; ++bit) {
      const int index = model_.units[u].first_bit + bit;
      const double size =
          gaps_[index] < widest ? std::ldexp(gaps_[index] / fraction, -exponent) : clip;
      llr[index] = (alphabet.label(choice_[u])[bit] != 0 ? -1 : 1) * std::min(size, clip);
    }
  }
}

int StableDecoder::root_of(int position) const {
  while (qr_.forest->parent[position] >= 0) position = qr_.forest->parent[position];
  return position;
}

// Gives each bit of one unit a first rival, with no search. That is all that it gets if the nodes
// have run out.
void StableDecoder::move_alone(int position) {
  const int root = root_of(position), unit = qr_.unit[position];
  const double best = search_.cost_of(root, choice_);
  rival_ = choice_;
  for (const Region& region : regions_around(model_.alphabet_of(unit), choice_[unit])) {
    rival_[unit] = region.points.front();
    narrow_gaps(search_.cost_of(root, rival_) - best);
  }
}

// For each bit of one unit, finds the best codeword that flips it. Only the unit's tree changes.
void StableDecoder::find_rivals(int position) {
  const int root = root_of(position), unit = qr_.unit[position];
  const double best = search_.cost_of(root, choice_);
  for (int bit = 0; bit < model_.alphabet_of(unit).bits; ++bit) {
    rival_ = choice_;
    search_.require(position, bit, 1 - model_.alphabet_of(unit).label(choice_[unit])[bit]);
    narrow_gaps(search_.search(root, best + gaps_[model_.units[unit].first_bit + bit], rival_) -
                best);
    search_.allow(position);
  }
}

// The rival, which costs `gap` more than the choice, counts for every bit that it flips.
void StableDecoder::narrow_gaps(double gap) {
  for (int u = 0; u < model_.tree.size(); ++u) {
    const Alphabet& alphabet = model_.alphabet_of(u);
    for (int bit = 0; bit < alphabet.bits && rival_[u] != choice_[u]; ++bit) {
      if (alphabet.label(rival_[u])[bit] == alphabet.label(choice_[u])[bit]) continue;
      double& narrowest = gaps_[model_.units[u].first_bit + bit];
      narrowest = std::clamp(gap, 0.0, narrowest);
    }
  }
}

}  // namespace stbcfsd
