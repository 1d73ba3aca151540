#include "services/planner/task/sliced_part.h"

#include "common/geometry/polygons.h"

namespace meltpath::planner {

SlicedPart::SlicedPart(v1::SlicedInput input)
    : warnings(input.warnings().begin(), input.warnings().end()) {
  const auto& xy = input.footprint_mm();
  bounds = {{xy[0], xy[1], 0}, {xy[2], xy[3], *input.tops_mm().rbegin()}};
  file = std::move(input);
}

void SlicedPart::Add(Part part, const std::string& name) {
  if (!part.bodies.empty()) {
    bounds.Add(part.bounds.min);
    bounds.Add(part.bounds.max);
  }
  for (const std::string& warning : part.warnings)
    warnings.push_back(bodies.empty() ? warning
                                      : fmt::format("{}: {}", name, warning));
  if (part.slices) slices = std::move(part.slices);
  for (PartBody& body : part.bodies) {
    if (body.name.empty()) body.name = name;
    bodies.push_back({body.Label(), body.support, body.open,
                      Slicer(std::move(body.mesh), std::move(body.cutter))});
  }
}

std::vector<MeshSlice> SlicedPart::SliceEach(double z_mm) const {
  std::vector<MeshSlice> slices(bodies.size());
  for (size_t i = 0; i < bodies.size(); ++i) {
    if (!bodies[i].open) slices[i] = bodies[i].slicer.Slice(z_mm);
  }
  return slices;
}

MeshSlice SlicedPart::Join(std::vector<MeshSlice> slices) {
  if (slices.size() == 1) return std::move(slices[0]);
  MeshSlice all;
  for (const MeshSlice& own : slices) {
    all.region.insert(all.region.end(), own.region.begin(), own.region.end());
    all.defects.widest_gap_mm =
        std::max(all.defects.widest_gap_mm, own.defects.widest_gap_mm);
    all.defects.dropped_length_mm += own.defects.dropped_length_mm;
  }
  all.region = Fill(all.region);
  return all;
}

std::map<int, std::string> SlicedPart::Labels() const {
  std::map<int, std::string> labels;
  for (const Body& body : bodies) labels.emplace(labels.size() + 1, body.label);
  for (int i = 0; file && i < file->part_numbers_size(); ++i)
    labels[file->part_numbers(i)] = file->part_names(i);
  return labels;
}

}  // namespace meltpath::planner
