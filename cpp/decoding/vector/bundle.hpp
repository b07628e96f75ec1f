#pragma once

#include "decoding/vector/channel.hpp"

namespace stbcfsd::STBCFSD_ISA {

// Whether the codewords of a bundle have one H, and whether the last bundle had it too.
// The result never depends on the second, so it does not depend on how threads split a batch.
enum class Sharing { kNone, kNewChannel, kSameChannel };

// Up to kLanes codewords that are decoded together, one in each lane: what is asked of them, and
// what has been found. A set of lanes is an `unsigned` with a bit for each.
struct Bundle {
  Bundle(const Model& model, int rx) : channel(model, rx), points(model.tree.size()) {}

  // The prior cost of a point, which is never negative.
  Wide prior(const Alphabet& alphabet, int point, int first_bit) const {
    Wide sum = wide(0);
    for (int bit = 0; bit < alphabet.bits; ++bit) {
      const Wide sign = wide(alphabet.label(point)[bit] != 0 ? 1 : -1);
      sum = sum + max(wide(0), bit_costs[first_bit + bit] * sign);
    }
    return sum;
  }

  // Those of some lanes that this stage still has to solve.
  unsigned open(unsigned lanes) const { return lanes & ~(truncated | doubtful | given_up); }

  // Counts nodes for a lane. If that would pass `max_nodes`, marks it truncated and returns false.
  bool charge(int lane, int64_t count) {
    const bool allowed = nodes[lane] + count <= max_nodes;
    if (allowed) {
      nodes[lane] += count;
    } else {
      truncated |= 1U << lane;
    }
    return allowed;
  }

  // Gives up those of some lanes whose search has run out of patience. Returns `given_up`.
  unsigned give_up_late(unsigned lanes) {
    for (int lane = 0; lane < kLanes; ++lane) {
      given_up |= nodes[lane] > patience_ends[lane] ? lanes & 1U << lane : 0;
    }
    return given_up;
  }

  LaneChannel channel;
  Sharing sharing = Sharing::kNone;
  int64_t max_nodes = kUnlimited;

  // Soft output is in the units of the metric, which are those of a ratio times the noise variance.
  bool soft = false;
  bool has_priors = false;
  Buffer<Wide> bit_costs;  // by bit: what a one costs more than a zero, if `has_priors`
  Wide widest_gap{};       // no dearer rival matters, because of clipping

  Buffer<Ints> points;  // the decision for each position of the model's tree
  Buffer<Wide> gaps;    // by bit: what its best rival costs more than the decision
  int64_t nodes[kLanes] = {};
  unsigned truncated = 0;  // ran out of nodes
  unsigned doubtful = 0;   // need the stable route
  unsigned given_up = 0;   // by the search of this stage, at their `patience_ends` nodes
  int64_t patience_ends[kLanes] = {};
  Routes routes;  // of all bundles so far
};

// One way to solve one stage of a bundle.
class StageSolver {
 public:
  virtual ~StageSolver() = default;

  // Writes the points of some lanes, and their gaps if the bundle is soft, or marks them doubtful,
  // truncated or given up.
  virtual void solve(Bundle& bundle, unsigned lanes, Cancel& cancel) = 0;
};

// The trellis. The stage must have a plan for it.
std::unique_ptr<StageSolver> make_trellis(const Stage& stage);

// For decisions alone. The stage must have evenly spaced levels, and a tree that does not branch.
std::unique_ptr<StageSolver> make_slicer(const Stage& stage);

// The sphere searches, which need `stage.chain`. The first is for evenly spaced levels with no
// priors. The second is for any stage, with priors in every bundle or in none.
std::unique_ptr<StageSolver> make_even_search(const Model& model, const Stage& stage, int rx);
std::unique_ptr<StageSolver> make_listed_search(const Model& model, const Stage& stage, int rx);

}  // namespace stbcfsd::STBCFSD_ISA
