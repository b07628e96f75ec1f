#pragma once

#include "runtime/lanes.hpp"

namespace stbcfsd::STBCFSD_ISA {

// One of the two vectors of a Wide.
using Half = Doubles Wide::*;

// out = rows * in
inline void multiply(const SparseRows& rows, const Wide* in, Wide* out) {
  const SparseRows::Term* term = rows.terms.data();
  const SparseRows::Term* const terms = term;
  for (const int end : rows.ends) {
    Wide sum = wide(0);
    for (; term < terms + end; ++term) sum = sum + wide(term->coefficient) * in[term->column];
    *out++ = sum;
  }
}

// H and Y for a bundle of kLanes codewords, and what is computed from them in double precision.
// A complex matrix is row-major, with each real part before its imaginary part. If each slot
// has a channel of its own, `h` holds one after another.
class LaneChannel {
 public:
  LaneChannel(const Model& model, int rx)
      : h(2 * model.channels() * rx * model.antennas),
        y(2 * rx * model.slots),
        model_(model),
        rx_(rx),
        codeword_(2 * model.antennas * model.slots) {
    if (!model.gram_map) return;
    forms.set_size(model.gram_map->forms.size());
    matched.set_size(model.variables);
    products_.set_size(2 * model.gram_map->products.size());
  }

  // Reads one matrix for each lane.
  template <class Scalar>
  static void load(const Scalar* const* from, Buffer<Wide>& matrix) {
    Wide* const to = matrix.data();
    for (int n = 0, size = static_cast<int>(matrix.size()); n < size; n += 2) {
      load_pairs(from, n, to[n].low, to[n + 1].low);
      load_pairs(from + kHalf, n, to[n].high, to[n + 1].high);
    }
  }

  static void extract(const Buffer<Wide>& matrix, int lane, std::vector<Complex>& to) {
    to.resize(matrix.size() / 2);
    for (size_t n = 0; n < to.size(); ++n) {
      to[n] = {lane_of<double>(matrix[2 * n], lane), lane_of<double>(matrix[2 * n + 1], lane)};
    }
  }

  // Sets h_energy and forms.
  void measure_channel() {
    h_energy = energy(h);
    const int stride = 2 * model_.antennas;
    // A few rows of a large H at a time, so that they stay in the nearest cache.
    const int most_rows = std::max<int>(4, kCacheBytes / (stride * sizeof(Wide)));
    for (int first = 0; first < rx_; first += most_rows) {
      Wide* out = products_.data();
      for (const auto& [channel, a, b] : model_.gram_map->products) {
        const Wide* const gains = &h[(channel * rx_ + first) * stride];
        if (first == 0) out[0] = out[1] = wide(0);
        add_product(gains + 2 * a, stride, gains + 2 * b, stride, std::min(most_rows, rx_ - first),
                    out);
        out += 2;
      }
    }
    multiply(model_.gram_map->forms, products_.data(), forms.data());
  }

  // Sets y_energy, matched and metric_error.
  void measure_received() {
    y_energy = energy(y);
    const Wide *const gains = h.data(), *const received = y.data();
    const int antennas = model_.antennas, slots = model_.slots;
    Wide* out = codeword_.data();
    for (int a = 0; a < antennas; ++a) {
      for (int t = 0; t < slots; ++t, out += 2) {
        out[0] = out[1] = wide(0);
        add_product(gains + t * slot_stride() + 2 * a, 2 * antennas, received + 2 * t, 2 * slots,
                    rx_, out);
      }
    }
    multiply(model_.gram_map->matched, codeword_.data(), matched.data());
    // It is uselessly large, or NaN, where a product may have left the range of a double.
    const Wide signal = wide(model_.largest_signal * model_.largest_signal) * h_energy;
    const Wide range = wide(1e-160) / h_energy + wide(1e-160) * h_energy;
    const double share = model_.gram_map->error + 0x1p-52 * (2 * rx_ + 2 * model_.variables + 8);
    metric_error = (wide(share) + range) * (signal + signal + y_energy) * wide(2) + wide(1e-280);
  }

  // Takes H X from Y, for the codewords of the variables x, and returns the energy that is left.
  Wide subtract_signal(const Wide* x) {
    multiply(model_.encoder, x, codeword_.data());
    const int antennas = model_.antennas, slots = model_.slots, rx = rx_;
    const Wide *const codeword = codeword_.data(), *row = h.data();
    Wide* rest = y.data();
    Wide sum = wide(0);
    for (int r = 0; r < rx; ++r, row += 2 * antennas) {
      const Wide* gains = row;
      for (int t = 0; t < slots; ++t, rest += 2, gains += slot_stride()) {
        Wide re = rest[0], im = rest[1];
        for (int a = 0; a < antennas; ++a) {
          const Wide* const sent = codeword + 2 * (a * slots + t);
          re = re - gains[2 * a] * sent[0] + gains[2 * a + 1] * sent[1];
          im = im - gains[2 * a] * sent[1] - gains[2 * a + 1] * sent[0];
        }
        rest[0] = re;
        rest[1] = im;
        sum = sum + re * re + im * im;
      }
    }
    return sum;
  }

  Buffer<Wide> h, y;
  Buffer<Wide> forms, matched;  // see GramMap
  Wide h_energy{}, y_energy{};  // squared Frobenius norms
  // Bounds what rounding in the Gram map, and the couplings that the pattern leaves out as
  // rounding, do to the difference of any two metrics.
  Wide metric_error{};

 private:
  static constexpr size_t kCacheBytes = 24 << 10;

  // From the H of one slot to that of the next.
  int slot_stride() const { return model_.per_slot ? 2 * rx_ * model_.antennas : 0; }

  static Wide energy(const Buffer<Wide>& matrix) {
    Wide re = wide(0), im = wide(0);
    for (size_t n = 0; n < matrix.size(); n += 2) {
      re = re + matrix[n] * matrix[n];
      im = im + matrix[n + 1] * matrix[n + 1];
    }
    return re + im;
  }

  // Adds a^H b to `out`, for two columns of `rows` entries.
  static void add_product(const Wide* a, int a_stride, const Wide* b, int b_stride, int rows,
                          Wide* out) {
    Wide re = out[0], im = out[1];
    for (int r = 0; r < rows; ++r, a += a_stride, b += b_stride) {
      re = re + a[0] * b[0] + a[1] * b[1];
      im = im + a[0] * b[1] - a[1] * b[0];
    }
    out[0] = re;
    out[1] = im;
  }

  const Model& model_;
  int rx_;
  Buffer<Wide> products_, codeword_;
};

}  // namespace stbcfsd::STBCFSD_ISA
