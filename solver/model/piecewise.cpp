#include "solver/model/piecewise.h"

#include <numeric>

namespace minlp {

Triangulation::Triangulation(const PiecewiseFunction& function) : function_(function) {
  const int rows = static_cast<int>(function.axes.front().breakpoints.size());
  const int width = static_cast<int>(function.axes.back().breakpoints.size());
  for (int i = 0; i + 1 < rows; ++i) {
    if (function.axes.size() == 1) {
      simplices_.push_back({i, i + 1});
      continue;
    }
    const int even_row = (i + i % 2) * width, odd_row = (i + 1 - i % 2) * width;
    for (int j = 0; j + 1 < width; ++j) {
      const int even = j + j % 2, odd = j + 1 - j % 2;
      simplices_.push_back({even_row + odd, odd_row + odd, even_row + even});
      simplices_.push_back({odd_row + even, even_row + even, odd_row + odd});
    }
  }
}

int Triangulation::Position(int vertex, int axis) const {
  const int width = static_cast<int>(function_.axes.back().breakpoints.size());
  return axis + 1 == function_.axes.size() ? vertex % width : vertex / width;
}

Triangulation::Location Triangulation::Locate(std::span<const double> x) const {
  std::vector<double> at;
  int cell = 0;
  for (const auto& [variable, points] : function_.axes) {
    at.push_back(std::clamp(x[variable], points.front(), points.back()));
    const auto segment = std::upper_bound(points.begin() + 1, points.end() - 1, at.back()) - points.begin() - 1;
    cell = static_cast<int>(cell * (std::ssize(points) - 1) + segment);
  }
  const auto mix = [&](int simplex) {
    const std::vector<int>& vertices = simplices_[simplex];
    Location location{simplex, std::vector<double>(function_.values.size(), 0)};
    location.weights[vertices[0]] = 1;
    for (int axis = 0; axis < at.size(); ++axis) {
      const double from = Coordinate(vertices[0], axis);
      const double share = (at[axis] - from) / (Coordinate(vertices[axis + 1], axis) - from);
      location.weights[vertices[axis + 1]] = share;
      location.weights[vertices[0]] -= share;
    }
    return location;
  };
  if (at.size() == 1) return mix(cell);
  const Location first = mix(2 * cell);
  return first.weights[simplices_[first.simplex][0]] >= 0 ? first : mix(2 * cell + 1);
}

double Triangulation::ValueAt(std::span<const double> x) const {
  const std::vector<double> weights = Locate(x).weights;
  return std::inner_product(weights.begin(), weights.end(), function_.values.begin(), 0.0);
}

}  // namespace minlp
