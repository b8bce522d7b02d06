#include "solver/relax/shape.h"

namespace minlp {

std::vector<std::vector<double>> Shape::Seeds(Side /*side*/, std::span<const Interval> ranges,
                                              std::string_view /*tangent_rule*/) const {
  std::vector<double> middle;
  for (const Interval& range : ranges) middle.push_back(range.Width() < 1e4 ? range.Center() : range.Clamp(1));
  return {middle};
}

}  // namespace minlp
