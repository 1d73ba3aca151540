#include "common/formats/ovf_statistics.h"

#include <algorithm>

#include "common/geometry/pixels.h"
#include "common/toolpath/chains.h"
#include "common/toolpath/timeline.h"

namespace meltpath {
namespace {

struct Travel {
  double mark_mm = 0;
  double jump_mm = 0;
  Box bounds;
};

// A file has its repeated lines once.
Travel TravelOf(std::span<const Exposure> path,
                const ToolpathLayer* layer = nullptr) {
  Travel travel;
  PerLaser<const Exposure*> lasts;
  for (const Exposure& e : path) {
    if (layer != nullptr && layer->StyleOf(e).repeat) continue;
    travel.mark_mm += Distance(e.from, e.to);
    if (const Exposure* last = std::exchange(lasts[e.laser], &e))
      travel.jump_mm += Distance(last->to, e.from);
    travel.bounds.Add(e.from);
    travel.bounds.Add(e.to);
  }
  return travel;
}

}  // namespace

void SetOvfBox(const Box& box, ovf::Box& message) {
  message.set_x0_mm(box.min.x);
  message.set_y0_mm(box.min.y);
  message.set_x1_mm(box.max.x);
  message.set_y1_mm(box.max.y);
}

void UpdateOvfStatistics(std::span<const Exposure> block,
                         ovf::Block::Statistics& statistics) {
  const Travel travel = TravelOf(block);
  if (statistics.has_mark_mm()) statistics.set_mark_mm(travel.mark_mm);
  if (statistics.has_jump_mm()) statistics.set_jump_mm(travel.jump_mm);
  if (statistics.has_bounds())
    SetOvfBox(travel.bounds, *statistics.mutable_bounds());
}

OvfPlaneStatistics::OvfPlaneStatistics(const ToolpathLayer& layer)
    : layer_(layer) {
  for (const Chain& chain : FindChains(layer)) {
    if (chain.closed &&
        layer.RoleOf(layer.exposures[chain.begin]).border != Role::kNoBorder)
      loops_.push_back({chain.begin, chain.end});
  }
}

void OvfPlaneStatistics::Describe(std::span<const Exposure> block, int number,
                                  ovf::Block::Statistics& statistics) {
  statistics.set_part_key(layer_.StyleOf(block[0]).part);
  statistics.set_mark_mm(0);
  statistics.set_jump_mm(0);
  statistics.mutable_bounds();
  statistics.set_contour(-1);
  const size_t begin = block.data() - layer_.exposures.data();
  const auto loop =
      std::partition_point(loops_.begin(), loops_.end(),
                           [&](const Loop& own) { return own.end <= begin; });
  if (loop == loops_.end() || begin < loop->begin ||
      begin + block.size() > loop->end)
    return;
  if (loop->blocks.empty()) listed_.push_back(&*loop);
  loop->blocks.push_back(number);
  statistics.set_contour(listed_.size() - 1);
}

void OvfPlaneStatistics::Add(const ovf::Block& block, int given_number,
                             int number) {
  patches_.insert(block.statistics().patch_key());
  if (given_number >= 0) numbers_[given_number].push_back(number);
}

void OvfPlaneStatistics::AddContours(ovf::Plane::Statistics& statistics) const {
  std::vector<Region> rings;
  std::vector<Box> boxes;
  std::vector<double> areas_mm2;
  for (const Loop* loop : listed_) {
    Ring& ring = rings.emplace_back(1)[0];
    for (size_t i = loop->begin; i < loop->end; ++i)
      ring.push_back(layer_.exposures[i].from);
    boxes.push_back(Bounds(rings.back()));
    areas_mm2.push_back(SignedArea(ring));
  }
  for (size_t i = 0; i < listed_.size(); ++i) {
    // The smallest that lies around it.
    size_t parent = i;
    const Point p = rings[i][0][0];
    for (size_t k = 0; k < listed_.size(); ++k) {
      if (p.x > boxes[k].min.x && p.x < boxes[k].max.x &&
          p.y > boxes[k].min.y && p.y < boxes[k].max.y &&
          std::abs(areas_mm2[k]) > std::abs(areas_mm2[i]) &&
          (parent == i ||
           std::abs(areas_mm2[k]) < std::abs(areas_mm2[parent])) &&
          Contains(rings[k], p))
        parent = k;
    }
    const bool hole = areas_mm2[i] < 0;
    const bool further_pass = parent != i && hole == (areas_mm2[parent] < 0);
    ovf::Plane::Contour& contour = *statistics.add_contours();
    contour.mutable_blocks()->Add(listed_[i]->blocks.begin(),
                                  listed_[i]->blocks.end());
    contour.set_area_mm2(std::abs(areas_mm2[i]));
    contour.set_length_mm(TravelOf({&layer_.exposures[listed_[i]->begin],
                                    listed_[i]->end - listed_[i]->begin})
                              .mark_mm);
    contour.set_parent(parent);
    contour.set_winding(hole ? -1 : 1);
    contour.set_type(further_pass ? 2 : hole ? 1 : 0);
  }
}

void OvfPlaneStatistics::Fill(ovf::Plane& plane) const {
  ovf::Plane::Statistics& statistics = *plane.mutable_statistics();
  statistics.set_jump_mm(0);
  Update(plane);
  if (layer_.exposures.empty()) return;
  const Travel travel = TravelOf(layer_.exposures);
  statistics.set_mark_mm(travel.mark_mm);
  SetOvfBox(travel.bounds, *statistics.mutable_bounds());
  const auto [least, most] =
      std::minmax_element(layer_.exposures.begin(), layer_.exposures.end(),
                          [](const Exposure& a, const Exposure& b) {
                            return a.power_w < b.power_w;
                          });
  statistics.set_min_power_w(least->power_w);
  statistics.set_max_power_w(most->power_w);
  AddContours(statistics);
}

void OvfPlaneStatistics::Update(ovf::Plane& plane) const {
  ovf::Plane::Statistics& statistics = *plane.mutable_statistics();
  if (statistics.has_jump_mm())
    statistics.set_jump_mm(TravelOf(layer_.exposures, &layer_).jump_mm);
  std::set<int> missing = patches_;
  for (const ovf::Plane::PatchEntry& patch : statistics.patches())
    missing.erase(patch.key());
  for (const int key : missing) {
    ovf::Plane::PatchEntry& patch = *statistics.add_patches();
    patch.set_key(key);
    patch.mutable_value()->set_layer(plane.number());
  }
  for (ovf::Plane::Contour& contour : *statistics.mutable_contours()) {
    google::protobuf::RepeatedField<int> blocks;
    for (const int given : contour.blocks()) {
      if (const auto found = numbers_.find(given); found != numbers_.end())
        blocks.Add(found->second.begin(), found->second.end());
    }
    contour.mutable_blocks()->Swap(&blocks);
  }
}

}  // namespace meltpath
