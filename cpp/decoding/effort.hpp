#pragma once

#include <algorithm>
#include <cstdint>

namespace stbcfsd {

// How much work the vector route gives each kind of search. These were set by measurement, and no
// result depends on them. A *round* is the expansion of one vector of nodes, and TunedSearch
// explains sweeps and temperature.
struct Effort {
  // The rounds of the first search before the tuned one takes over.
  static int64_t first_rounds(int rows) { return std::min(32 * rows, 512); }
  // It takes over at once where the energy of Y is over this share of the square of the extent of
  // `plain_slack`. Y then lies far outside the constellation, as below about -6 dB.
  static constexpr float kFarOutside = 0.7F;
  // But a few rows of evenly spaced levels are searched sooner with the slopes of BoxSlopes.
  static bool tunes_at_once(int rows, bool listed) { return listed || rows > 16; }

  // BoxSlopes takes this many sweeps, in the lanes where the energy of Y is over this many times
  // that of a corner of the constellation.
  static constexpr int kBoxSweeps = 3;
  static constexpr float kBeyondCorner = 4;

  struct Tuning {
    int first_sweeps;
    int sure_restarts;  // this many attempts start again whenever they outlast their rounds

    // The rounds after which an attempt may start again. They grow fourfold, which bounds the
    // waste.
    int64_t rounds(int rows, int attempt) const {
      if (attempt == 0 && first_sweeps == 0) return first_rounds(rows);
      return (64 + static_cast<int64_t>(rows) * rows) << (2 * std::min(attempt, 16));
    }
  };
  static constexpr Tuning kForDecision{3, 0}, kForTies{0, 1}, kForRivals{1, 2};
  static Tuning before_rivals(int rows) { return rows <= 8 ? Tuning{1, 0} : kForDecision; }
  static constexpr int kMoreSweeps = 4;  // that each later attempt adds
  // Any other attempt starts again only if its radius has fallen to this share.
  static constexpr float kStaleRadius = 0.8F;

  // The highest temperature, as a share of the mean cost of moving one unit to its nearest point.
  static constexpr float kHottest = 0.1F;
  // Times the diagonal. A stiffer ridge would cost precision, and gain little.
  static constexpr float kStiffestRidge = 16;

  // The stable route settles one tie of a small stage sooner than a search of all lanes would.
  static bool leaves_ties(int rows, int ties) { return ties == 1 && rows <= 8; }
};

}  // namespace stbcfsd
