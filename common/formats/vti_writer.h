// VTK's XML image format, which ParaView opens.

#pragma once

#include <span>
#include <string>
#include <string_view>

#include "common/geometry/node_grid.h"

namespace meltpath {

// Appends a file piece by piece. z points up and is 0 at the surface, so values
// come row by row from the deepest plane.
class VtiWriter {
 public:
  // The file starts with the first array, which is the one shown by default.
  explicit VtiWriter(const NodeGrid& grid) : VtiWriter(grid, grid.cell_mm) {}
  // With another distance between the rows.
  VtiWriter(const NodeGrid& grid, double row_mm)
      : grid_(grid), row_mm_(row_mm) {}

  // `name` is an identifier. The array takes a value for each point.
  void StartArray(std::string_view name, std::string& out);
  void AddValues(std::span<const float> values, std::string& out);
  void Finish(std::string& out);

 private:
  void Encode(std::string_view bytes, std::string& out);
  void EndArray(std::string& out);

  NodeGrid grid_;
  double row_mm_;
  bool started_ = false;
  // The bytes that do not yet make up a group of three.
  std::string pending_;
};

}  // namespace meltpath
