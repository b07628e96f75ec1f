#include "decoding/vector/prelude.hpp"

#include "runtime/isa_begin.hpp"

#include "decoding/vector/trellis_section.hpp"

namespace stbcfsd::STBCFSD_ISA {
namespace {

// Pairs of a state and a point between looks at the clock.
constexpr double kWorkBetweenPolls = 1e5;

// Finds, for each unit and point, the least cost of a codeword that has it, by a pass forward
// through the sections of a TrellisPlan and a pass back. It works in double precision, on half a
// bundle at a time, and takes the same time whatever the channel is.
class Trellis final : public StageSolver {
 public:
  explicit Trellis(const Stage& stage) : stage_(stage), cells_(stage.trellis->cells) {
    // A section points to its children, so none may move.
    sections_.reserve(stage.size());
    for (const TrellisPlan::Section& plan : stage.trellis->sections) {
      sections_.emplace_back(stage, plan, cells_.data(), sections_.data());
      least_.set_size(least_.size() + stage.alphabets[plan.unit]->size());
    }
  }

  void solve(Bundle& bundle, unsigned lanes, Cancel& cancel) override {
    for (int half = 0; half < 2; ++half) {
      if (((lanes >> (half * kHalf)) & ((1U << kHalf) - 1)) == 0) continue;
      const Half which = half == 0 ? &Wide::low : &Wide::high;
      for (TrellisSection& section : sections_) {
        if (should_stop(section, cancel)) return;
        section.costs.load(bundle, which);
        section.pass_forward();
      }
      for (const auto& [s, down_spine] : stage_.trellis->back_order) {
        if (should_stop(sections_[s], cancel)) return;
        sections_[s].pass_back(down_spine);
      }
      Wide* least = least_.data();
      for (const TrellisSection& section : sections_) {
        for (const Doubles& cost : section.costs.least) (*least++).*which = cost;
      }
    }
    const Wide per_error = wide(1) / bundle.channel.metric_error;
    const Wide* least = least_.data();
    for (const TrellisSection& section : sections_) {
      decide(section.costs.plan.unit, least, per_error, bundle, lanes);
      least += section.costs.alphabet.size();
    }
  }

 private:
  bool should_stop(const TrellisSection& section, Cancel& cancel) {
    work_ += section.costs.plan.work;
    if (work_ < kWorkBetweenPolls) return false;
    work_ = 0;
    return cancel.should_stop();
  }

  // Reads a unit's point and gaps from its least costs.
  void decide(int unit, const Wide* least, const Wide& per_error, Bundle& bundle,
              unsigned lanes) const {
    const Alphabet& alphabet = *stage_.alphabets[unit];
    const int size = alphabet.size();
    Wide best = least[0], second = wide(INFINITY);
    for (int k = 1; k < size; ++k) {
      second = min(second, max(best, least[k]));
      best = min(best, least[k]);
    }
    bundle.doubtful |= lanes & ~bits(floats(1) < narrow((second - best) * per_error));
    Ints point = ints(0);
    for (int k = 1; k < size; ++k) {
      point = select(narrow((least[k] - best) * per_error) <= floats(0), ints(k), point);
    }
    Ints& points = bundle.points[stage_.first + unit];
    points = select(lanes_in(lanes), point, points);
    for (int bit = 0; bit < alphabet.bits && bundle.soft; ++bit) {
      Wide zero = wide(INFINITY), one = zero;
      for (int k = 0; k < size; ++k) {
        if (alphabet.label(k)[bit] != 0) {
          one = min(one, least[k]);
        } else {
          zero = min(zero, least[k]);
        }
      }
      const Wide gap = max(zero, one) - best;
      Wide& gaps = bundle.gaps[stage_.first_bit[unit] + bit];
      if (lanes == kAllLanes) {
        gaps = gap;
      } else {
        for_each_lane(lanes, [&](int lane) { set_lane(gaps, lane, lane_of<double>(gap, lane)); });
      }
    }
  }

  const Stage& stage_;
  double work_ = 0;
  Buffer<Doubles> cells_;
  std::vector<TrellisSection> sections_;
  Buffer<Wide> least_;  // by section and point
};

}  // namespace

std::unique_ptr<StageSolver> make_trellis(const Stage& stage) {
  return std::make_unique<Trellis>(stage);
}

}  // namespace stbcfsd::STBCFSD_ISA

#include "runtime/isa_end.hpp"
