#include "simulation/trials.hpp"

#include <cmath>

#include "decoding/vector/prelude.hpp"

#include "runtime/isa_begin.hpp"

#include "decoding/vector/bundle_decoder.hpp"
#include "simulation/lanes/fading.hpp"
#include "simulation/lanes/message.hpp"

namespace stbcfsd::STBCFSD_ISA {
namespace {

class LaneTrials final : public Trials {
 public:
  LaneTrials(const Model& model, const Link& link)
      : random_(link.key),
        decoder_(model, link.rx),
        message_(model, link),
        fading_(link.fading, link.rx, model.antennas),
        noise_deviation_(link.noise_deviation),
        estimate_deviation_(link.estimate_deviation) {}

  void run(Chunk& chunk, Cancel& cancel) override {
    for (int64_t first = chunk.begin / kLanes * kLanes; first < chunk.end; first += kLanes) {
      send(first);
      decoder_.decode(kLanes, cancel);
      if (cancel.stopped()) return;
      const int from = static_cast<int>(std::max<int64_t>(chunk.begin - first, 0));
      const int to = static_cast<int>(std::min<int64_t>(chunk.end - first, kLanes));
      if (!tally(from, to, chunk)) return;
    }
  }

 private:
  void send(int64_t first) {
    LaneChannel& channel = decoder_.bundle.channel;
    random_.seek(first);
    message_.draw(random_);
    fading_.draw(random_, channel.h);
    random_.draw_normal(Stream::kNoise, noise_deviation_, channel.y);
    channel.subtract_signal(message_.negated.data());
    if (estimate_deviation_ == 0) return;
    // Y came through the true channel, and the decoder is given an estimate of it.
    estimate_error_.set_size(channel.h.size());
    random_.draw_normal(Stream::kEstimate, estimate_deviation_, estimate_error_);
    for (size_t n = 0; n < channel.h.size(); ++n) channel.h[n] = channel.h[n] + estimate_error_[n];
  }

  // Counts lanes from .. to - 1. Returns false once the chunk has its errors.
  bool tally(int from, int to, Chunk& chunk) const {
    const LaneErrors errors = message_.compare(decoder_.bundle.points.data());
    Counts counts = chunk.counts;
    bool wants_more = true;
    for (int lane = from; lane < to && wants_more; ++lane) {
      const int64_t symbols = errors.symbols[lane], wrong_bits = errors.bits[lane];
      const int64_t nodes = decoder_.bundle.nodes[lane];
      counts += {1,          symbols > 0 ? 1 : 0,     symbols, symbols * symbols,
                 wrong_bits, wrong_bits * wrong_bits, nodes,   nodes};
      if (chunk.max_errors == 0 || symbols == 0) continue;
      chunk.at_error.push_back(Counts(counts));
      wants_more = counts.codeword_errors < chunk.max_errors;
    }
    chunk.counts = counts;
    return wants_more;
  }

  LaneRandom random_;
  BundleDecoder decoder_;
  LaneMessage message_;
  LaneFading fading_;
  double noise_deviation_, estimate_deviation_;
  Buffer<Wide> estimate_error_;
};

}  // namespace

std::unique_ptr<Trials> make_trials(const Model& model, const Link& link) {
  return std::make_unique<LaneTrials>(model, link);
}

}  // namespace stbcfsd::STBCFSD_ISA

#include "runtime/isa_end.hpp"
