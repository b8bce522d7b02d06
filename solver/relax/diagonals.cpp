#include "solver/relax/diagonals.h"

#include <array>
#include <cmath>
#include <map>

namespace minlp {
namespace {

/// Outside this range, the weights of a diagonal would spoil the LP's scaling.
constexpr Interval kWidths{1e-4, 1e6};

class Triangular final : public Shape {
 public:
  Triangular(double a, double b) : a_(a), b_(b) {}

  double Value(std::span<const double> at) const override { return at[0] * at[1]; }

  // With p and q the distances from a corner, the triangle is P + Q <= 1 for P = a p / room and Q = |b| q / room. There
  // P Q <= P Q / (P + Q) <= (1 - t)^2 P + t^2 Q for any t.
  bool Estimate(Side side, std::span<const Interval> ranges, Sample sample,
                std::span<double> estimator) const override {
    const Interval x = Widened(ranges[0]), y = Widened(ranges[1]), d = Widened(ranges[2]);
    if ((side == kOver) != (b_ > 0) || !x.IsBounded() || !y.IsBounded() || !d.IsBounded()) return false;
    const double sign = b_ > 0 ? 1 : -1, size = std::abs(b_);
    double least_error = kInfinity;
    for (const double inward : {1.0, -1.0}) {
      const std::array corner{inward > 0 ? x.lo : x.hi, inward * sign > 0 ? y.lo : y.hi, 0.0};
      const Rounded at_corner = Exact(a_) * Exact(corner[0]) + Exact(b_) * Exact(corner[1]);
      const double room = (Exact(inward) * (Exact(inward > 0 ? d.hi : d.lo) - at_corner)).High();
      const double p = std::abs(sample.at[0] - corner[0]), q = std::abs(sample.at[1] - corner[1]);
      const double t = a_ * p / (a_ * p + size * q), error = p * q * (room / (a_ * p + size * q) - 1);
      const double error_of_box = std::min(p * (y.Width() - q), q * (x.Width() - p));
      if (!(room >= 0 && error < std::min(least_error, error_of_box))) continue;
      const Rounded rest = Exact(1) - Exact(t), reach = Exact(inward * room);
      const std::array slopes{Exact(corner[1]) + reach * rest * rest / Exact(b_),
                              Exact(corner[0]) + reach * Exact(t) * Exact(t) / Exact(a_), Exact(0)};
      const bool is_written =
          WriteEstimator(side, Exact(corner[0]) * Exact(corner[1]), slopes, corner, ranges, estimator);
      least_error = is_written ? error : kInfinity;
    }
    return least_error < kInfinity;
  }

  void Narrow(Interval& result, std::span<Interval> ranges) const override { result = ranges[0] * ranges[1]; }
  bool IsConvex(Side /*side*/, std::span<const Interval> /*ranges*/) const override { return false; }

 private:
  double a_, b_;
};

/// Short enough to be exact.
double InverseOfWidth(Interval range) { return static_cast<float>(1 / range.Width()); }

void AddDiagonal(const ProductColumn& product, Side side, Formulation& formulation) {
  const auto [w, x, y] = product;
  const double a = InverseOfWidth(formulation.box[x]),
               b = (side == kOver ? 1 : -1) * InverseOfWidth(formulation.box[y]);
  const int d = formulation.size();
  formulation.box.push_back(a * Widened(formulation.box[x]) + b * Widened(formulation.box[y]));
  formulation.integer.push_back(0);
  formulation.definitions.push_back(formulation.graph.Sum(
      std::array{Operand{formulation.definitions[x], a}, Operand{formulation.definitions[y], b}}));
  LinearSum row;
  row.Add(x, Exact(a));
  row.Add(y, Exact(b));
  row.Add(d, Exact(-1));
  formulation.rows.push_back(row.RowWithin(Interval::Point(0), formulation.box));
  formulation.terms.push_back({w, {{x}, {y}, {d}}, MakeTriangular(a, b), Sides::Only(side), Sides::Only(side)});
}

}  // namespace

std::unique_ptr<Shape> MakeTriangular(double a, double b) { return std::make_unique<Triangular>(a, b); }

int AddDiagonals(Formulation& formulation) {
  std::map<int, Sides> enforced;
  for (const Term& term : formulation.terms) enforced[term.result] = enforced[term.result] | term.enforced;
  const auto suits = [&](int j) { return formulation.integer[j] == 0 && kWidths.Contains(formulation.box[j].Width()); };
  const int before = formulation.size();
  for (const ProductColumn& product : formulation.products) {
    if (product.x == product.y || !suits(product.x) || !suits(product.y)) continue;
    for (const Side side : {kUnder, kOver}) {
      if (enforced[product.column].Has(side)) AddDiagonal(product, side, formulation);
    }
  }
  return formulation.size() - before;
}

}  // namespace minlp
