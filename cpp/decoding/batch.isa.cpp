#include "decoding/batch.hpp"

#include "decoding/vector/prelude.hpp"

#include "runtime/isa_begin.hpp"

#include "decoding/vector/bundle_decoder.hpp"
#include "decoding/vector/whitener.hpp"
#include "decoding/vector/writer.hpp"

namespace stbcfsd::STBCFSD_ISA {
namespace {

constexpr int kBundlesBetweenPolls = 16;

// Where the block of each lane of a bundle lies in one operand.
struct Blocks {
  Blocks(const Operand& operand, int64_t first, int count) : is_single(operand.is_single) {
    if (operand) operand.locate(first, count, kLanes, of_lane);
  }

  bool are_one() const {
    return of_lane[0] == of_lane[1] && std::count(of_lane, of_lane + kLanes, of_lane[0]) == kLanes;
  }

  template <class Scalar>
  std::array<const Scalar*, kLanes> as() const {
    std::array<const Scalar*, kLanes> pointers;
    for (int lane = 0; lane < kLanes; ++lane) {
      pointers[lane] = static_cast<const Scalar*>(of_lane[lane]);
    }
    return pointers;
  }

  // If the blocks lie end to end and `more` follow, it also asks for those of the next bundle.
  void load(Buffer<Wide>& matrix, [[maybe_unused]] bool more) const {
    if (is_single) {
      LaneChannel::load(as<float>().data(), matrix);
    } else {
      LaneChannel::load(as<double>().data(), matrix);
    }
#ifdef __GNUC__
    const size_t size = matrix.size() * (is_single ? sizeof(float) : sizeof(double));
    if (!more || size > 4096 || of_lane[1] != static_cast<const char*>(of_lane[0]) + size) return;
    const char* const next = static_cast<const char*>(of_lane[kLanes - 1]) + size;
    for (size_t n = 0; n < kLanes * size; n += 64) __builtin_prefetch(next + n, 0, 2);
#endif
  }

  const void* of_lane[kLanes] = {};
  bool is_single;
};

class Worker final : public BatchWorker {
 public:
  Worker(const Model& model, int rx)
      : model_(model), rx_(rx), decoder_(model, rx), writer_(model) {}

  void run(const Batch& batch, int64_t begin, int64_t end, Cancel& cancel) override {
    held_channel_ = held_covariance_ = nullptr;
    decoder_.bundle.max_nodes = batch.max_nodes;
    for (int64_t first = begin; first < end && !cancel.stopped(); first += kLanes) {
      const int count = static_cast<int>(std::min<int64_t>(kLanes, end - first));
      load(batch, first, count, first + 2 * kLanes <= end);
      if (batch.llr != nullptr) {
        soft_decode(batch, first, count, cancel);
      } else {
        decoder_.decode(count, cancel);
      }
      if (cancel.stopped()) return;
      if (batch.symbols != nullptr) writer_.write(decoder_.bundle, batch, first, count);
      if (batch.done != nullptr) batch.done->fetch_add(count, std::memory_order_relaxed);
      if (batch.llr != nullptr || model_.variables > 32 || ++bundles_ % kBundlesBetweenPolls == 0) {
        cancel.should_stop();
      }
    }
  }

  Routes take_routes() override { return std::exchange(decoder_.bundle.routes, {}); }

 private:
  void load(const Batch& batch, int64_t first, int count, bool more) {
    Bundle& bundle = decoder_.bundle;
    const Blocks h(batch.channel, first, count), covariance(batch.noise_cov, first, count);
    const bool same_noise =
        !batch.noise_cov || (covariance.are_one() && covariance.of_lane[0] == held_covariance_);
    const bool shared = count > 1 && h.are_one() && (!batch.noise_cov || covariance.are_one());
    bundle.sharing = !shared                                       ? Sharing::kNone
                     : h.of_lane[0] == held_channel_ && same_noise ? Sharing::kSameChannel
                                                                   : Sharing::kNewChannel;
    held_channel_ = shared ? h.of_lane[0] : nullptr;
    if (bundle.sharing != Sharing::kSameChannel) h.load(bundle.channel.h, more);
    Blocks(batch.received, first, count).load(bundle.channel.y, more);
    if (!batch.noise_cov) return;
    if (!whitener_) whitener_ = std::make_unique<Whitener>(rx_);
    if (!same_noise) {
      covariance.load(whitener_->covariance, more);
      whitener_->factor(first);
      held_covariance_ = covariance.are_one() ? covariance.of_lane[0] : nullptr;
    }
    if (bundle.sharing != Sharing::kSameChannel) {
      whitener_->apply(bundle.channel.h, model_.antennas);
    }
    whitener_->apply(bundle.channel.y, model_.slots);
  }

  void soft_decode(const Batch& batch, int64_t first, int count, Cancel& cancel) {
    Wide noise_var = wide(1);
    const auto variances = Blocks(batch.noise_var, first, count).as<double>();
    for (int lane = 0; lane < kLanes && batch.noise_var; ++lane) {
      set_lane(noise_var, lane, *variances[lane]);
    }
    const auto priors = Blocks(batch.priors, first, count).as<double>();
    decoder_.soft_decode(count, noise_var, batch.priors ? priors.data() : nullptr, batch.clip,
                         batch.llr + first * model_.bits, cancel);
  }

  const Model& model_;
  int rx_;
  BundleDecoder decoder_;
  DecisionWriter writer_;
  std::unique_ptr<Whitener> whitener_;
  // The H and the covariance that every lane holds, if there is one.
  const void *held_channel_ = nullptr, *held_covariance_ = nullptr;
  uint64_t bundles_ = 0;
};

}  // namespace

std::unique_ptr<BatchWorker> make_batch_worker(const Model& model, int rx) {
  static_assert(kBatchAlignment % kLanes == 0);
  return std::make_unique<Worker>(model, rx);
}

}  // namespace stbcfsd::STBCFSD_ISA

#include "runtime/isa_end.hpp"
