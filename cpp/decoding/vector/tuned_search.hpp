#pragma once

#include "decoding/vector/first_search.hpp"

namespace stbcfsd::STBCFSD_ISA {

// A search whose level costs are tuned to its problem, and which lists every codeword that could
// cost less than a target. Its user then judges each in double precision, so single precision only
// ever prunes, by a bound that RoundingBound makes safe.
//
// Tuning. The nodes within a radius number about (radius - bound)^(n/2) / sqrt(det), where `bound`
// is the least of the quadratic part plus the floors of the level costs, and `det` is that of its
// matrix. So the ridges and slopes should maximise bound + T log det, with a *temperature* T of
// about (radius - bound) / n. That is concave, and a *sweep* gives each unit in turn its best
// values.
template <class Kind>
class TunedSearch {
  static constexpr int kParts = Kind::kParts;

 public:
  STBCFSD_NOINLINE TunedSearch(const Stage& stage, const Kind& kind)
      : problem(stage),
        search(kind, *stage.chain, false),
        relaxation(stage.rows()),
        rounding(stage.rows()),
        plain_ridge(stage.rows()),
        stage_(stage),
        kind_(kind),
        points_(stage.size()) {
    kind.open(problem);
  }

  // Tunes the problem and searches it. Returns the lanes that should start again, with the next
  // `attempt`, because their search has grown long and would gain from more tuning.
  //
  // judge(places, owner, points) gets codewords of the problems in lanes `owner`. It must lower
  // `target` where one is good, and return the places of those.
  template <class Judge>
  unsigned run(Bundle& bundle, unsigned lanes, Effort::Tuning effort, int attempt,
               const Judge& judge, Cancel& cancel) {
    const unsigned failed =
        prepare(lanes, attempt == 0 ? effort.first_sweeps : Effort::kMoreSweeps, cancel);
    start(bundle, lanes & ~failed, judge);
    const Floats first_radius = search.radius;
    const int64_t planned = effort.rounds(stage_.rows(), attempt);
    for (int64_t spent = 0; !cancel.stopped();) {
      int rounds = static_cast<int>(std::min<int64_t>(planned, kRoundsBetweenPolls));
      spent += rounds;
      while (const unsigned places = search.explore(rounds)) take(search.found, places, judge);
      if (rounds == 0) {
        search.drop(lanes_of(bundle.give_up_late(codewords_of(search.unfinished()))));
      }
      lanes = rounds > 0 || cancel.should_stop() ? 0 : search.unfinished();
      const unsigned stale = bits(search.radius < first_radius * floats(Effort::kStaleRadius));
      if (lanes == 0 ||
          (spent >= planned && (attempt < effort.sure_restarts || (lanes & stale) != 0)))
        break;
    }
    bundle.doubtful |= codewords_of(failed | hopeless_);
    return cancel.stopped() ? 0 : lanes;
  }

  Problem problem;
  SphereSearch<Kind> search;
  Relaxation relaxation;  // the user loads it with the problem before each `run`
  RoundingBound rounding;
  Floats target{};             // over the cost of the anchor without its priors
  Floats hottest{};            // the highest temperature
  Buffer<Floats> plain_ridge;  // one with which the problem can surely be factored

 private:
  // Of codewords that were within the radius only because of rounding or a tie.
  static constexpr int kMostMisses = 1 << 14;

  unsigned codewords_of(unsigned lanes) const {
    unsigned codewords = 0;
    for_each_lane(lanes, [&](int lane) { codewords |= 1U << search.codeword[lane]; });
    return codewords;
  }

  unsigned lanes_of(unsigned codewords) const {
    return bits(permute(select(lanes_in(codewords), ints(-1), ints(0)), load(search.codeword)) <
                ints(0));
  }

  // Tunes, sorts and factors the problem. Returns those of `lanes` that cannot be searched.
  STBCFSD_NOINLINE unsigned prepare(unsigned lanes, int sweeps, Cancel& cancel) {
    for (int sweep = 0; sweep < sweeps && !cancel.stopped(); ++sweep) tune(cancel);
    const unsigned failed = lanes & factor(cancel);
    if (failed == 0 || cancel.stopped()) return failed;
    // Rounding has misled the tuning.
    for (int row = 0; row < stage_.rows(); ++row) {
      problem.ridge[row] = select(lanes_in(failed), plain_ridge[row], problem.ridge[row]);
      problem.slope[row] = select(lanes_in(failed), floats(0), problem.slope[row]);
    }
    relaxation.load(problem, false, cancel);
    return lanes & factor(cancel);
  }

  void tune(Cancel& cancel) {
    kind_.price(problem);
    Floats room = target;
    for (const Floats floor : problem.floor) room = room - floor;
    for (int row = 0; row < stage_.rows(); ++row) {
      room = room + relaxation.estimate[row] * (problem.rhs[row] + problem.slope[row]);
    }
    const Floats share = floats(1 / static_cast<float>(stage_.rows()));
    const Floats temperature = clamp(room * share, hottest * floats(1e-3F), hottest);
    for (int u = 0; u < stage_.size(); ++u) {
      if (u % 64 == 63 && cancel.should_stop()) return;
      Floats ridge;
      Point<kParts> slope;
      const Floats most =
          floats(Effort::kStiffestRidge) * (problem.diagonal(kParts * u) + temperature);
      kind_.fit(problem, relaxation, u, temperature, most, ridge, slope);
      for (int part = 0; part < kParts; ++part) {
        const int row = kParts * u + part;
        relaxation.add(row, ridge - problem.ridge[row], slope.part[part] - problem.slope[row]);
        problem.ridge[row] = ridge;
        problem.slope[row] = slope.part[part];
      }
    }
  }

  // Returns the lanes that failed.
  STBCFSD_NOINLINE unsigned factor(Cancel& cancel) {
    kind_.price(problem);
    kind_.sort(problem, relaxation, search.factors.origin.data(), cancel);
    search.factor(problem, false);
    search.factors.substitute(problem);
    rounding.set(problem, search.factors.distance);
    const Mask finite = abs(rounding.radius(target)) < floats(kUnreached);
    return ~bits(search.factors.definite & finite);
  }

  // Finds the first codeword of each lane, and queues the rest.
  template <class Judge>
  void start(Bundle& bundle, unsigned lanes, const Judge& judge) {
    search.bundle = &bundle;
    hopeless_ = 0;
    std::fill_n(misses_, kLanes, 0);
    for_each_lane(lanes, [&](int lane) {
      if (!bundle.charge(search.codeword[lane], stage_.size())) lanes &= ~(1U << lane);
    });
    search.descend();
    search.radius = select(lanes_in(lanes), rounding.radius(target), floats(-kUnreached));
    take(search.first, lanes, judge);
    search.seed();
  }

  template <class Judge>
  void take(const Nodes& nodes, unsigned places, const Judge& judge) {
    places &= bits(nodes.cost <= permute(search.radius, nodes.owner));
    if (places == 0) return;
    search.read(nodes, lanes_in(places), problem, points_.data());
    for_each_lane(places & ~judge(places, nodes.owner, points_.data()), [&](int place) {
      const auto lane = lane_of<int32_t>(nodes.owner, place);
      if (++misses_[lane] > kMostMisses) hopeless_ |= 1U << lane;
    });
    search.radius = min(search.radius, rounding.radius(target));
    if (hopeless_ != 0) search.drop(hopeless_);
  }

  const Stage& stage_;
  const Kind& kind_;
  Buffer<Ints> points_;
  int misses_[kLanes] = {};
  unsigned hopeless_ = 0;  // the lanes that were dropped for their countless near ties
};

}  // namespace stbcfsd::STBCFSD_ISA
