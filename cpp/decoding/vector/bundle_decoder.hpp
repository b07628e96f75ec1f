#pragma once

#include "decoding/vector/bundle.hpp"

namespace stbcfsd::STBCFSD_ISA {

// Exact results for a Bundle: by the vector route, stage by stage, wherever that can vouch for
// them, and by the stable route otherwise. One thread uses it.
class BundleDecoder {
 public:
  BundleDecoder(const Model& model, int rx)
      : bundle(model, rx), model_(model), rx_(rx), solvers_(model.stages.size()) {}

  // Decides the first `count` lanes.
  void decode(int count, Cancel& cancel) {
    bundle.soft = bundle.has_priors = false;
    const bool has_guess = take_vector_route(count, cancel);
    for_each_lane(bundle.doubtful & ~bundle.truncated, [&](int lane) {
      if (cancel.should_stop()) return;
      const UnitForest& tree = model_.tree;
      guess_.resize(has_guess ? tree.size() : 0);
      for (size_t p = 0; p < guess_.size(); ++p) {
        guess_[tree.unit[p]] = lane_of<int32_t>(bundle.points[p], lane);
      }
      stable(lane).decode(bundle.nodes[lane], bundle.max_nodes, guess_, cancel);
      take_stable_result(lane);
    });
  }

  // Also writes the ratios of the first `count` lanes, one lane's after another's. `priors` has a
  // row for each lane, or is null.
  void soft_decode(int count, const Wide& noise_var, const double* const* priors, double clip,
                   double* llr, Cancel& cancel) {
    set_soft(noise_var, priors, clip);
    const bool has_gaps = take_vector_route(count, cancel);
    if (cancel.stopped()) return;
    if (has_gaps) write_ratios(count, noise_var, clip, llr);
    for_each_lane(bundle.doubtful & ~bundle.truncated, [&](int lane) {
      if (cancel.should_stop()) return;
      stable(lane).soft_decode(
          bundle.nodes[lane], bundle.max_nodes, lane_of<double>(noise_var, lane),
          priors == nullptr ? nullptr : priors[lane], clip, llr + lane * model_.bits, cancel);
      take_stable_result(lane);
    });
  }

  Bundle bundle;

 private:
  // A gap stands if it, or the noise variance, is this many times the bound on its rounding error.
  static constexpr double kTrustedGap = 256;
  // And this share of ||Y||^2, so that the error to be expected is under 1e-9 of the larger.
  static constexpr double kTrustedShare = 1e-7;

  // Each is built when it is first needed.
  struct Solvers {
    std::unique_ptr<StageSolver> search[2];  // without priors, and with
    std::unique_ptr<StageSolver> slicer, trellis;
  };

  StageSolver& search_for(const Stage& stage, Solvers& solvers) const {
    if (!bundle.soft && stage.evenly_spaced && stage.tree && !stage.tree->branches) {
      if (!solvers.slicer) solvers.slicer = make_slicer(stage);
      return *solvers.slicer;
    }
    std::unique_ptr<StageSolver>& search = solvers.search[bundle.has_priors ? 1 : 0];
    if (!search) {
      search = stage.evenly_spaced && !bundle.has_priors ? make_even_search(model_, stage, rx_)
                                                         : make_listed_search(model_, stage, rx_);
    }
    return *search;
  }

  void set_soft(const Wide& noise_var, const double* const* priors, double clip) {
    bundle.sharing = Sharing::kNone;
    // A little wider, so that rounding never leaves a clipped ratio short of `clip`.
    bundle.widest_gap = noise_var * wide(clip * (1 + 0x1p-50));
    bundle.gaps.set_size(model_.bits);
    bundle.bit_costs.set_size(model_.bits);
    bundle.has_priors = false;
    for (int lane = 0; lane < kLanes && priors != nullptr; ++lane) {
      for (int bit = 0; bit < model_.bits; ++bit) {
        const double cost = priors[lane][bit] * lane_of<double>(noise_var, lane);
        set_lane(bundle.bit_costs[bit], lane, std::clamp(cost, -kDearestBit, kDearestBit));
        bundle.has_priors = bundle.has_priors || cost != 0;
      }
    }
    // Where every ratio is clipped anyway, the decision is all that is needed.
    bundle.soft = bundle.has_priors;
    for (int lane = 0; lane < kLanes; ++lane) {
      bundle.soft = bundle.soft || lane_of<double>(bundle.widest_gap, lane) != 0;
    }
    if (!bundle.soft) std::fill(bundle.gaps.begin(), bundle.gaps.end(), wide(0));
  }

  // Returns false if the model or `max_nodes` leaves every lane to the stable route.
  bool take_vector_route(int count, Cancel& cancel) {
    const unsigned lanes = (1U << count) - 1;
    if (!schedule_ || !schedule_->is_for(bundle.soft, bundle.max_nodes)) {
      schedule_.emplace(model_.stages, bundle.soft, bundle.max_nodes);
    }
    const Schedule& schedule = *schedule_;
    std::fill_n(bundle.nodes, kLanes, schedule.first_nodes);
    bundle.truncated = 0;
    bundle.doubtful = schedule.is_possible ? 0 : lanes;
    if (!schedule.is_possible) return false;
    if (bundle.sharing != Sharing::kSameChannel) bundle.channel.measure_channel();
    bundle.channel.measure_received();
    for (size_t s = 0; s < model_.stages.size() && !cancel.stopped(); ++s) {
      solve(model_.stages[s], schedule.policy(model_.stages[s]), solvers_[s],
            lanes & ~bundle.doubtful, cancel);
    }
    return true;
  }

  void solve(const Stage& stage, Stage::Policy policy, Solvers& solvers, unsigned lanes,
             Cancel& cancel) {
    if (policy.patience > 0) {
      bundle.routes.searched += std::popcount(lanes);
      bundle.given_up = 0;
      for (int lane = 0; lane < kLanes; ++lane) {
        bundle.patience_ends[lane] = bundle.nodes[lane] + policy.patience;
      }
      search_for(stage, solvers).solve(bundle, lanes, cancel);
      lanes = bundle.given_up & ~bundle.truncated;
      if (!policy.uses_trellis) bundle.doubtful |= std::exchange(lanes, 0);
      for_each_lane(
          lanes, [&](int lane) { bundle.charge(lane, static_cast<int64_t>(stage.trellis->work)); });
      lanes &= ~bundle.truncated;
    }
    if (lanes == 0) return;
    if (!solvers.trellis) solvers.trellis = make_trellis(stage);
    bundle.routes.trellis += std::popcount(lanes);
    solvers.trellis->solve(bundle, lanes, cancel);
  }

  // Marks a lane doubtful if the Gram matrix was not precise enough for its ratios.
  void write_ratios(int count, const Wide& noise_var, double clip, double* llr) {
    Wide narrowest = wide(INFINITY);
    for (Wide& gap : bundle.gaps) {
      narrowest = min(gap, narrowest);
      // With no noise, 0 / 0 gives `clip` too.
      gap = min(max(gap, wide(0)) / noise_var, wide(clip));
    }
    const Wide trusted = wide(kTrustedGap) * bundle.channel.metric_error +
                         wide(kTrustedShare) * bundle.channel.y_energy;
    const Mask all_clipped = floats(0) <= narrow((narrowest - bundle.widest_gap) / trusted);
    const Mask precise = floats(1) < narrow(max(narrowest, noise_var) / trusted);
    bundle.doubtful |= bits(first_lanes(count)) & ~bits(all_clipped | precise);
    const ptrdiff_t stride = model_.bits;
    for (int p = 0; p < model_.tree.size(); ++p) {
      const Alphabet& alphabet = model_.alphabet_at(p);
      const int first = model_.units[model_.tree.unit[p]].first_bit, length = alphabet.bits;
      const Ints points = bundle.points[p];
      for (int bit = 0; bit < length; ++bit) {
        const uint8_t* const labels = alphabet.label(0) + bit;
        const Wide size = bundle.gaps[first + bit];
        double* to = llr + first + bit;
        for (int lane = 0; lane < count; ++lane, to += stride) {
          const uint64_t sign = uint64_t{labels[lane_of<int32_t>(points, lane) * length]} << 63;
          *to = std::bit_cast<double>(lane_of<uint64_t>(size, lane) | sign);
        }
      }
    }
  }

  // The stable decoder, loaded with one lane. It is built on first use, which most calls never see.
  StableDecoder& stable(int lane) {
    if (!stable_) stable_ = std::make_unique<StableDecoder>(model_, rx_);
    LaneChannel::extract(bundle.channel.h, lane, h_);
    LaneChannel::extract(bundle.channel.y, lane, y_);
    stable_->load(h_.data(), y_.data());
    return *stable_;
  }

  void take_stable_result(int lane) {
    for (int p = 0; p < model_.tree.size(); ++p) {
      set_lane(bundle.points[p], lane, stable_->choice()[model_.tree.unit[p]]);
    }
    bundle.nodes[lane] = stable_->nodes();
    if (stable_->truncated()) bundle.truncated |= 1U << lane;
    ++bundle.routes.stable;
  }

  const Model& model_;
  int rx_;
  std::optional<Schedule> schedule_;
  std::vector<Solvers> solvers_;  // by stage
  std::unique_ptr<StableDecoder> stable_;
  std::vector<Complex> h_, y_;
  std::vector<int> guess_;
};

}  // namespace stbcfsd::STBCFSD_ISA
