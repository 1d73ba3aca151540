// Sag of a 3-D beam frame under its own weight, while struts come and go.
//
// The stiffness is kept as L D Lᵀ on the pattern of the whole frame. A strut is
// a change of rank 6, which touches only one path of the elimination tree
// (Davis and Hager, "Multiple-rank modifications of a sparse Cholesky
// factorization"). A node without struts is held by a unit spring.

#pragma once

#include <array>
#include <vector>

#include "common/route/problem.h"

namespace meltpath::route {

// An Euler-Bernoulli strut's stiffness is the sum of m mᵀ over its six modes,
// each of the translations and rotations of one end and then the other.
using StrutModes = std::array<std::array<double, 12>, 6>;
StrutModes ModesOf(Point3 from, Point3 to, const Strut& strut);

// Half of it acts on each end.
double WeightN(double length_mm, const Strut& strut);

class FrameSolver {
 public:
  // Starts with no strut built. `graph` must outlive it.
  FrameSolver(const Graph& graph, const std::vector<bool>& grounded,
              const Strut& strut);

  // Before and after either, every built strut must be joined to the ground.
  void Add(int edge) { Change(edge, 1); }
  void Remove(int edge) { Change(edge, -1); }

  // Builds the whole frame, from nothing.
  void AddAll();

  // The largest displacement of a node.
  double SagMm();
  // As of the last SagMm().
  Point3 DisplacementMm(int node) const;

  // Numbers that the factor of this frame takes, without making it.
  static int64_t FactorSize(const Graph& graph,
                            const std::vector<bool>& grounded);

 private:
  void Change(int edge, int sign);
  // Adds sign * w wᵀ for the six vectors in `change_`, which start at `place`.
  void Modify(int place, int sign);
  void HoldNode(int place, int sign);
  // Adds `sign` times a node's share of L y to the loads.
  void Apply(int place, int sign);

  const Graph& graph_;
  Strut strut_;
  // In the order of elimination; -1 for a node on the ground.
  std::vector<int> places_;
  // By place: itself, and then the later places in its columns.
  std::vector<std::vector<int>> rows_;
  // By place: six columns of L, one after another.
  std::vector<std::vector<double>> columns_;
  std::vector<int> struts_;
  // Whether the place's part of `forward_` has to be solved again.
  std::vector<bool> stale_;
  // Six numbers for each place. `loads_` is what L `forward_` leaves of the
  // weight.
  std::vector<double> pivots_;
  std::vector<double> loads_;
  std::vector<double> forward_;
  std::vector<double> solution_;
  // Six vectors like those, zero between changes.
  std::array<std::vector<double>, 6> change_;
  std::vector<double> gathered_;
};

}  // namespace meltpath::route
