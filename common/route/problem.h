// A graph, and the process that is to print it.

#pragma once

#include <vector>

#include "common/graph/graph.h"
#include "common/graph/raster_graph.h"

namespace meltpath::route {

enum class Process { kWireframe, kFibre, kMetal };

// Round and solid.
struct Strut {
  double diameter_mm = 2;
  double modulus_mpa = 3336;
  double shear_modulus_mpa = 3150;
  double density_kg_m3 = 1250;
};

// A cone with its tip at the nozzle, and a cylinder on it.
struct Head {
  double cone_mm = 41;
  double radius_mm = 32;
  double body_mm = 150;
  // Each is tried at 12 azimuths, besides the vertical.
  std::vector<double> tilts_deg = {29, 42, 55};
};

struct Problem {
  Process process = Process::kWireframe;
  Graph graph;
  // Of a wire-frame.
  std::vector<bool> grounded;
  Strut strut;
  Head head;
  // Of metal.
  Pixels pixels;

  // Most times that an edge may be printed.
  int passes() const { return process == Process::kFibre ? 2 : 1; }
};

// What a method finds: the moves that print, and for metal the jumps as well.
using Steps = std::vector<NodePair>;

inline constexpr Point3 kUp{0, 0, 1};

}  // namespace meltpath::route
