#pragma once

#include <span>

#include "solver/model/model.h"

namespace minlp {

/// The grid of a valid piecewise-linear function, cut into simplices: segments or triangles.
class Triangulation {
 public:
  explicit Triangulation(const PiecewiseFunction& function);

  /// A point of the grid's range as a mix of the vertices of one simplex.
  struct Location {
    int simplex = 0;
    std::vector<double> weights;  ///< For each vertex of the grid.
  };

  /// Each lists first the vertex at its right angle, and then that vertex's neighbour along each axis.
  const std::vector<std::vector<int>>& Simplices() const { return simplices_; }
  /// Which breakpoint of `axis` a vertex lies on.
  int Position(int vertex, int axis) const;
  double Coordinate(int vertex, int axis) const { return function_.axes[axis].breakpoints[Position(vertex, axis)]; }
  /// Locates the arguments in `x`, a point of the model, after moving them into the grid's range.
  Location Locate(std::span<const double> x) const;
  double ValueAt(std::span<const double> x) const;

 private:
  const PiecewiseFunction& function_;
  std::vector<std::vector<int>> simplices_;
};

}  // namespace minlp
