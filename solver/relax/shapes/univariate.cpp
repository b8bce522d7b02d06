#include "solver/relax/shape.h"

namespace minlp {
namespace {

class Univariate final : public Shape {
 public:
  Univariate(const Function& function, double parameter, Lattice lattice)
      : function_(function),
        p_(parameter),
        lattice_(lattice),
        is_square_(&function == &PowerFunction() && parameter == 2) {}

  double Value(std::span<const double> at) const override { return function_.Value(at[0], p_); }

  bool Estimate(Side side, std::span<const Interval> ranges, Sample sample, std::span<double> plane) const override {
    const Interval x = ranges[0];
    const double at = sample.at[0];
    std::optional<Line> line;
    if (lattice_.step > 0 && IsConvex(side, ranges)) line = ChordBetweenIntegers(x, at);
    if (!line && is_square_ && side == kUnder) line = Line{2 * at, -at * at};
    if (!line && is_square_ && x.IsBounded()) line = Line{x.lo + x.hi, -x.lo * x.hi};
    if (!line) line = function_.Estimator(side, x, at, p_);
    if (!line) return false;
    plane[0] = line->slope;
    plane[1] = line->intercept;
    return true;
  }

  void Narrow(Interval& result, std::span<Interval> ranges) const override {
    Interval& x = ranges[0];
    const Interval image = is_square_ ? Square(x) : function_.Image(x, p_);
    // The preimage is the dearer half, and adds nothing but the domain unless the result was narrower.
    const Interval preimage =
        result.Contains(image) ? Intersect(x, function_.Domain(p_)) : function_.Preimage(result, x, p_);
    result = image;
    if (!preimage.IsEmpty()) x = preimage;
  }

  bool IsConvex(Side side, std::span<const Interval> ranges) const override {
    if (is_square_) return side == kUnder;
    const Curvature curvature = function_.CurvatureOn(ranges[0], p_);
    return side == kUnder ? curvature.convex : curvature.concave;
  }

  std::vector<std::vector<double>> Seeds(Side side, std::span<const Interval> ranges,
                                         std::string_view rule) const override {
    const Interval x = Intersect(ranges[0], function_.Domain(p_));
    if (x.IsEmpty()) return {};
    // Tangents far out have huge coefficients and are rarely of use.
    const double middle = x.Clamp(0), reach = std::max(1.0, std::abs(middle)) * (x.IsBounded() ? 1e3 : 10);
    const Interval near = Intersect(x, {middle - reach, middle + reach});
    std::vector<double> points{near.lo, near.Center(), near.hi};
    if (IsConvex(side, ranges) && !near.IsPoint()) points = SandwichPoints(function_, p_, near, 4, rule);
    std::vector<std::vector<double>> seeds;
    for (const double point : points) seeds.push_back({point});
    return seeds;
  }

 private:
  static Interval Square(Interval x) {
    const double nearest = x.Clamp(0), furthest = x.Magnitude();
    return Outward(nearest * nearest, furthest * furthest);
  }

  /// The chord through two neighbouring values of the argument leaves all its other values on the convex side.
  std::optional<Line> ChordBetweenIntegers(Interval x, double at) const {
    double a = lattice_.offset + lattice_.step * std::floor((at - lattice_.offset) / lattice_.step + 1e-9);
    if (a + 0.5 * lattice_.step > x.hi) a -= lattice_.step;
    const double b = a + lattice_.step;
    if (a + 0.5 * lattice_.step < x.lo || std::abs(at) > 1e6 * lattice_.step) return std::nullopt;
    const double slope = (function_.Value(b, p_) - function_.Value(a, p_)) / lattice_.step;
    if (!(std::abs(slope) < 1e9)) return std::nullopt;
    return Line{slope, function_.Value(a, p_) - slope * a};
  }

  const Function& function_;
  double p_;
  Lattice lattice_;
  bool is_square_;
};

}  // namespace

std::unique_ptr<Shape> MakeUnivariate(const Function& function, double parameter, Lattice lattice) {
  return std::make_unique<Univariate>(function, parameter, lattice);
}

}  // namespace minlp
