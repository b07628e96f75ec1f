#pragma once

#include <cstdint>
#include <vector>

#include "decoding/stable/sorter.hpp"
#include "decoding/stable/tree_search.hpp"

namespace stbcfsd {

// A prior may dwarf every metric, but sums of priors must stay finite.
inline constexpr double kDearestBit = 1e300;

// Decodes one codeword at a time, in double precision, for any constellation and any channel.
// It takes every codeword that the vector route cannot, or cannot certify.
class StableDecoder {
 public:
  StableDecoder(const Model& model, int rx);

  // Throws std::invalid_argument at NaN or infinity.
  void load(const Complex* channel, const Complex* received) { system_.load(channel, received); }

  // Finds the best point of each unit. `spent` of the `max_nodes` have gone to this codeword
  // already, and `guess`, if not empty, is what they found.
  void decode(int64_t spent, int64_t max_nodes, const std::vector<int>& guess, Cancel& cancel);

  // Also writes the max-log ratio of each bit, clipped to [-clip, clip]. `priors` may be null.
  void soft_decode(int64_t spent, int64_t max_nodes, double noise_var, const double* priors,
                   double clip, double* llr, Cancel& cancel);

  const std::vector<int>& choice() const { return choice_; }
  int64_t nodes() const { return search_.nodes; }
  bool truncated() const { return search_.exhausted; }

 private:
  void find_best(int64_t max_nodes, const double* bit_costs, Cancel& cancel);
  void search_all(const double* bit_costs, Cancel& cancel);
  void factor_sorted(int top_unit, Cancel& cancel);
  void keep_better(const std::vector<int>& other);
  void find_rivals(int position);
  void move_alone(int position);
  void narrow_gaps(double gap);
  int root_of(int position) const;

  const Model& model_;
  System system_;
  Sorter sorter_;
  QrFactors qr_;
  TreeSearch search_;
  bool sorted_ = false;  // which order the factors are in
  std::vector<int> order_, choice_, rival_;
  std::vector<double> bit_costs_, gaps_;
};

}  // namespace stbcfsd
