// A layer whose exposures are given, and of which only the order is open. Every
// input becomes this, whether it is hatched here or read with its hatches.

#pragma once

#include <optional>
#include <vector>

#include "common/toolpath/order_trace.h"
#include "common/toolpath/toolpath.h"
#include "services/planner/powder_bed/hatch/exposures.h"

namespace meltpath::planner {

// Consecutive exposures that move together.
struct FeatureSpan {
  size_t begin;
  size_t end;
  // Features change places only within a block. Blocks ascend, and nothing lies
  // between the features of one.
  int block;
  // It is a block of its own, and there only for the sake of its heat.
  bool fixed = false;
};

// A place in the layer that no feature crosses, and the pause that stays there.
struct Stop {
  // An exposure's index.
  size_t before;
  int laser;
  double seconds;
};

struct Arrangement {
  // In the given order.
  ToolpathLayer layer;
  // Ascending. What lies between them stays in its place.
  std::vector<FeatureSpan> features;
  Lattice lattice;
  // Between neighbouring tracks.
  double hatch_mm = 0;
  // 0 means that jumps take no time.
  double jump_mm_s = 0;
  // The least that a jump takes. `layer` is timed without it.
  double turn_s = 0;

  // Of a lone mesh without waits: the beam of every exposure. Its times follow
  // from its geometry alone, so the search can count them all, up to the
  // contours.
  std::optional<Beam> steady;
  // As in LayerScan.
  int thin_features = 0;
  double unscanned_mm2 = 0;

  // The rest is of a layer from a file. Stops ascend. Any other pause moves
  // with the exposure that it comes before, and is listed by that.
  std::vector<Stop> stops;
  std::vector<double> pauses_s;
  // Whether its lasers wait for each other, so that no time may be added.
  bool synchronised = false;
  // What stays in place for that reason, and because a directive might govern
  // it.
  int timed_features = 0;
  int governed_vectors = 0;
  // If there were too many to order each.
  int features_found = 0;

  // The features, for the search, and the contours of a steady layer.
  LayerScan Scan() const;
  // One beam with the same energy and the same time of marking.
  Beam MeanBeam() const;
  // The same for each feature; or none, if that one beam describes them all.
  std::vector<FeatureBeam> FeatureBeams() const;
  int PartOf(const FeatureSpan& span) const {
    return layer.StyleOf(layer.exposures[span.begin]).part;
  }
  bool several_blocks() const {
    return !features.empty() && features.back().block != features[0].block;
  }
};

// Ends a block wherever the part changes.
void KeepPartsApart(Arrangement& arrangement);

// Gives a layer that was hatched here its scanner's delays, and the times that
// follow.
void SetMotion(const Motion& motion, Arrangement& arrangement);

// An earlier or later track beside each exposure, by its index in the given
// layer.
using Neighbours = std::vector<std::vector<int>>;

// Tracks of one block that run side by side, within one and a half hatches.
Neighbours FindNeighbours(const Arrangement& arrangement);

struct Rearranged {
  ToolpathLayer layer;
  // What waiting for neighbours has added.
  double waited_s = 0;
  // The longest time from the start of a track to that of a neighbour.
  double longest_s = 0;
};

// `order` keeps each feature in its block. Features are numbered in the given
// order, and all else after them. No track starts sooner than `least_s` after a
// neighbour; `neighbours` may be empty.
Rearranged Rearrange(const Arrangement& given, const Order& order,
                     const Neighbours& neighbours = {}, double least_s = 0);

}  // namespace meltpath::planner
