// Disjunctive conic cuts (Belotti, Goez, Polik, Ralphs and Terlaky, 2012), in the closed forms that Modaresi, Kilinc
// and Vielma (2016) give for a split on one integer, and linearised.
//
// Take a sum of weighted squares w z^2 / s whose z, all linear, give an integer column as x = u' W z - c. Along u the
// sum is (x + c)^2 / (u' W u s). Between two integers that lies below its chord if s is constant. For a cone, |x + c|
// does.
#include <Eigen/QR>
#include <map>

#include "solver/cuts/separator.h"
#include "solver/cuts/squared_forms.h"
#include "solver/proof/propagation.h"

namespace minlp {
namespace {

constexpr std::size_t kMostSquares = 300;
constexpr double kLargestResidual = 1e-10, kLeastViolation = 1e-6, kNearApex = 1e-3;
constexpr double kWorkForEntry = 0.03, kWorkForFactoring = 2e-3;

struct Square {
  int result;
  double weight;
  LinearForm z;
};

struct SumOfSquares {
  struct Direction {
    int column;
    Eigen::VectorXd u;
  };

  std::vector<Square> squares;
  Affine divisor;
  std::vector<Direction> directions;
};

void FindDirections(const Formulation& formulation, SumOfSquares& sum) {
  std::map<int, Eigen::Index> places;
  for (const Square& square : sum.squares) {
    for (const auto& [j, coefficient] : square.z.terms) places.emplace(j, places.size());
  }
  if (places.size() > 2 * kMostSquares) return;
  Eigen::MatrixXd weighted = Eigen::MatrixXd::Zero(std::ssize(places), std::ssize(sum.squares));
  for (Eigen::Index i = 0; i < weighted.cols(); ++i) {
    for (const auto& [j, coefficient] : sum.squares[i].z.terms)
      weighted(places[j], i) += sum.squares[i].weight * coefficient.value;
  }
  const Eigen::ColPivHouseholderQR<Eigen::MatrixXd> factors(weighted);
  Run::Work() += kWorkForFactoring * static_cast<double>(weighted.size() * weighted.rows());
  for (const auto& [j, place] : places) {
    if (j >= formulation.problem->size() || formulation.integer[j] == 0) continue;
    const Eigen::VectorXd unit = Eigen::VectorXd::Unit(weighted.rows(), place), u = factors.solve(unit);
    if ((weighted * u - unit).norm() < kLargestResidual) sum.directions.push_back({j, u});
  }
}

class ConicSplitSeparator final : public Separator {
 public:
  explicit ConicSplitSeparator(const Formulation& formulation) : formulation_(formulation) {
    std::map<int, const Term*> term_of;
    for (const Term& term : formulation.terms) {
      if (IsEnforcedSquare(term)) term_of.emplace(term.result, &term);
    }
    AddSums(formulation.objective, term_of);
    for (const LinearRow& row : formulation.rows) {
      if (row.range.hi < kInfinity) AddSums(row.terms, term_of);
    }
  }

  bool IsEmpty() const { return sums_.empty(); }

  void Separate(const NodeView& node, std::span<const double> x, std::vector<Proposal>& found) override {
    const ScopedCount count(node.run[Technique::kDisjunctiveConicCuts]);
    for (const SumOfSquares& sum : sums_) {
      for (const SumOfSquares::Direction& direction : sum.directions) {
        std::optional<LinearSum> cut = IsIntegral(x[direction.column]) ? std::nullopt : CutOf(sum, direction, x);
        if (cut && cut->At(x) > kLeastViolation)
          found.push_back({*std::move(cut), true, Technique::kDisjunctiveConicCuts});
      }
    }
  }

 private:
  /// One for each divisor among the squares that `terms` add up.
  void AddSums(std::span<const LinearTerm> terms, const std::map<int, const Term*>& term_of) {
    std::map<std::tuple<int, double, double>, SumOfSquares> by_divisor;
    for (const auto& [j, weight] : terms) {
      const auto found = term_of.find(j);
      if (found == term_of.end() || weight <= 0) continue;
      const Term& term = *found->second;
      const Affine s = DivisorOf(term);
      if (s.error != 0) continue;
      SumOfSquares& sum = by_divisor[{s.column, s.scale, s.offset}];
      sum.divisor = s;
      sum.squares.push_back({term.result, weight, ExpandedBaseOf(term, formulation_).value_or(BaseOf(term))});
    }
    for (auto& [divisor, sum] : by_divisor) {
      if (sum.squares.size() < 2 || sum.squares.size() > kMostSquares) continue;
      FindDirections(formulation_, sum);
      if (!sum.directions.empty()) sums_.push_back(std::move(sum));
    }
  }

  /// Adds `sign` times the sum of 2 w g z, and returns that of w g^2. Their difference, with the second taken s times,
  /// is a tangent.
  static Rounded AddTangent(const SumOfSquares& sum, const Eigen::VectorXd& g, double sign, LinearSum& linear) {
    Rounded size;
    for (Eigen::Index i = 0; i < g.size(); ++i) {
      const Square& square = sum.squares[i];
      const Rounded weight = Exact(square.weight) * Exact(g[i]), twice = Exact(2 * sign) * weight;
      for (const auto& [j, coefficient] : square.z.terms) linear.Add(j, twice * coefficient);
      linear.Add(twice * square.z.constant);
      size += weight * Exact(g[i]);
      Run::Work() += kWorkForEntry * static_cast<double>(square.z.terms.size());
    }
    return size;
  }

  std::optional<LinearSum> CutOf(const SumOfSquares& sum, const SumOfSquares::Direction& direction,
                                 std::span<const double> x) const {
    const int k = direction.column;
    const Eigen::VectorXd& u = direction.u;
    Eigen::VectorXd z(u.size()), weights(u.size());
    for (Eigen::Index i = 0; i < u.size(); ++i) {
      weights[i] = sum.squares[i].weight;
      z[i] = sum.squares[i].z.At(x);
    }
    const double length = u.dot(weights.cwiseProduct(u));
    const double along = z.dot(weights.cwiseProduct(u)), below = std::floor(x[k]), low = along - (x[k] - below);
    const bool is_cone = sum.divisor.scale != 0;
    if (is_cone && (low >= 0 || low <= -1)) return std::nullopt;
    const double chord = -low + (x[k] - below) * (2 * low + 1);
    const std::array steps = is_cone ? std::array{-chord, chord} : std::array{low, low + 1};
    // At a cone's apex the tangent is taken where its surface passes the chord.
    const double reach = chord / std::sqrt(length), divisor = sum.divisor.At(x);
    const double s = is_cone && divisor < kNearApex * reach ? reach : divisor;
    const double slope = (is_cone ? 2 * chord : 1) * (2 * low + 1) / (length * s);

    // On each side of the split, a tangent less a multiple of the distance from it. The two nearly agree.
    LinearSum cut, difference;
    std::array<Rounded, 2> sizes;
    for (const int side : {0, 1}) {
      const Eigen::VectorXd g = (z + (steps[side] - along) / length * u) / s;
      const double sign = side == 0 ? 1 : -1, tilt = std::max(0.0, sign * (slope - 2 * steps[side] / (length * s)));
      const auto add_to = [&](LinearSum& linear) {
        sizes[side] = AddTangent(sum, g, sign, linear);
        linear.Add(k, Exact(tilt));
        linear.Add(-Exact(tilt) * (Exact(below) + Exact(side)));
      };
      add_to(difference);
      if (side == 0) add_to(cut);
    }
    if (is_cone) sizes[0] = sizes[1] = Exact(std::max(sizes[0].High(), sizes[1].High()));
    sum.divisor.AddTo(cut, -sizes[0]);
    if (!is_cone) sum.divisor.AddTo(difference, sizes[1] - sizes[0]);
    for (const Square& square : sum.squares) cut.Add(square.result, Exact(-square.weight));
    std::vector<LinearTerm> rest;
    const Rounded constant = difference.Settle(ChargeOn(formulation_.box, x), rest);
    const double excess = AddUp(Activity(rest, formulation_.box).hi, constant.High());
    if (!std::isfinite(excess)) return std::nullopt;
    cut.Add(Exact(-std::max(excess, 0.0)));
    return cut;
  }

  const Formulation& formulation_;
  std::vector<SumOfSquares> sums_;
};

}  // namespace

std::unique_ptr<Separator> MakeConicSplitSeparator(const Formulation& formulation) {
  auto separator = std::make_unique<ConicSplitSeparator>(formulation);
  return separator->IsEmpty() ? nullptr : std::move(separator);
}

}  // namespace minlp
