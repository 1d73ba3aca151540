// The pieces that a layer's scan is put together from.

#pragma once

#include <vector>

#include "common/base/region.h"

namespace meltpath {

// A straight mark, scanned from `from` to `to`.
struct Vector {
  Point from;
  Point to;

  double length() const { return Distance(from, to); }
  bool operator==(const Vector&) const = default;
};

// An island, stripe or line: vectors that are always scanned together, in this
// sequence. Never empty.
struct Feature {
  std::vector<Vector> vectors;

  Point entry() const { return vectors.front().from; }
  Point exit() const { return vectors.back().to; }
};

// The square lattice that a layer's features follow.
struct Lattice {
  Point origin;
  double angle_deg = 0;
  double pitch_mm = 0;
};

struct BeamSpeeds {
  double mark_mm_s = 0;
  // 0 means that jumps take no time.
  double jump_mm_s = 0;
  // The least that a jump takes, however short: the time for the scanner to
  // turn.
  double turn_s = 0;
  // What delays and skywriting add to a jump.
  double delay_s = 0;

  double JumpSeconds(Point from, Point to) const {
    if (from == to) return 0;
    const double seconds =
        delay_s + (jump_mm_s > 0 ? Distance(from, to) / jump_mm_s : 0);
    return seconds < turn_s ? turn_s : seconds;
  }

  // From the start of the first mark to the end of the last.
  double Seconds(const Feature& feature) const {
    double seconds = 0;
    Point at = feature.entry();
    for (const Vector& vector : feature.vectors) {
      seconds += JumpSeconds(at, vector.from) + vector.length() / mark_mm_s;
      at = vector.to;
    }
    return seconds;
  }
  bool operator==(const BeamSpeeds&) const = default;
};

// The beam that scans one feature. FeatureBeam in thermal.proto explains the
// fields.
struct FeatureBeam {
  int laser = 0;
  double power_w = 0;
  BeamSpeeds speeds;
  double not_before_s = 0;
};

}  // namespace meltpath
