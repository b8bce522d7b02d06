// Conic mixed-integer rounding cuts. With f the fraction of b, phi(a) = (1 - 2 f) floor(a) + |frac(a) - f| - f is
// superadditive, so for integers x >= 0 and any y, |sum of a x + y - b| >= sum of phi(a) x - phi(b) - |y|.
#include "solver/cuts/separator.h"
#include "solver/cuts/squared_forms.h"
#include "solver/proof/propagation.h"

namespace minlp {
namespace {

constexpr double kLeastGain = 1e-6, kLargestShift = 1e6;

/// The distance of `a` from the even numbers, bent so that its kink is at the fraction `f`. Its slope is 1 or -1, so it
/// passes the error of `a` on as it is.
Rounded ConicRounding(Rounded a, double f) {
  const double below = std::floor(a.value), rest = a.value - below;
  return {(1 - 2 * f) * below + (rest < f ? -rest : rest - 2 * f), a.error + kDataError * (1 + std::abs(below))};
}

/// Conic mixed-integer rounding (Atamtuerk and Narayanan, 2010) gives a linear form below |z| at integer-feasible
/// points. A tangent of z^2 / s, or of z^2, with that form in place of z, is then a cut.
class ConicRoundingSeparator final : public Separator {
 public:
  explicit ConicRoundingSeparator(const Formulation& formulation) {
    for (const Term& term : formulation.terms) {
      if (!IsEnforcedSquare(term)) continue;
      const std::optional<LinearForm> sum = ExpandedBaseOf(term, formulation);
      if (!sum && !term.shape->IsCone()) continue;  // Its chords between integers say all there is.
      Entry entry{term.result, sum.value_or(BaseOf(term)), DivisorOf(term)};
      const auto is_integer = [&](const auto& part) { return formulation.integer[part.first] != 0; };
      if (std::ranges::any_of(entry.z.terms, is_integer)) entries_.push_back(std::move(entry));
    }
  }

  bool IsEmpty() const { return entries_.empty(); }

  void Separate(const NodeView& node, std::span<const double> x, std::vector<Proposal>& found) override {
    const ScopedCount count(node.run[Technique::kConicMirCuts]);
    for (const Entry& entry : entries_) {
      LinearForm best{{}, Exact(std::abs(entry.z.At(x)))};
      for (const auto& [j, coefficient] : entry.z.terms) {
        if (node.formulation.integer[j] == 0 || IsIntegral(x[j])) continue;
        std::optional<LinearForm> form = Round(entry.z, Exact(std::abs(coefficient.value)), node, x);
        if (form && form->At(x) > best.At(x) + kLeastGain) best = std::move(*form);
      }
      if (best.terms.empty()) continue;
      const Rounded ratio = Exact(best.At(x) / std::max(entry.s.At(x), 1e-3 * best.At(x))), twice = ratio + ratio;
      LinearSum cut;
      cut.Add(entry.result, Exact(-1));
      entry.s.AddTo(cut, -ratio * ratio);
      cut.Add(twice * best.constant);
      for (const auto& [j, coefficient] : best.terms) cut.Add(j, twice * coefficient);
      found.push_back({std::move(cut), false, Technique::kConicMirCuts});
    }
  }

 private:
  struct Entry {
    int result;
    LinearForm z;
    Affine s;
  };

  static std::optional<LinearForm> Round(const LinearForm& z, Rounded divisor, const NodeView& node,
                                         std::span<const double> x) {
    Run::Work() += 0.02 * static_cast<double>(z.terms.size());
    // Each column is measured from its nearer bound. A free integer with an integral coefficient can do without one.
    const auto origin = [&](int j, Rounded coefficient) {
      const Interval range = node.domain[j];
      if (node.formulation.integer[j] != 0 && IsExactInteger((coefficient / divisor).value))
        return std::pair(Exact(std::floor(x[j])), Exact(1));
      return x[j] - range.lo <= range.hi - x[j] ? std::pair(Datum(range.lo), Exact(1))
                                                : std::pair(Datum(range.hi), Exact(-1));
    };
    Rounded b = -z.constant / divisor;
    for (const auto& [j, coefficient] : z.terms) b -= coefficient * origin(j, coefficient).first / divisor;
    if (!(std::abs(b.value) < kLargestShift)) return std::nullopt;
    const double f = b.value - std::floor(b.value);
    LinearForm form{{}, -divisor * ConicRounding(b, f)};
    for (const auto& [j, coefficient] : z.terms) {
      const auto [bound, direction] = origin(j, coefficient);
      const Rounded slope = node.formulation.integer[j] != 0
                                ? divisor * ConicRounding(direction * coefficient / divisor, f)
                                : Rounded{-std::abs(coefficient.value), coefficient.error};
      form.terms.emplace_back(j, slope * direction);
      form.constant -= slope * direction * bound;
    }
    return form;
  }

  std::vector<Entry> entries_;
};

}  // namespace

std::unique_ptr<Separator> MakeConicRoundingSeparator(const Formulation& formulation) {
  auto separator = std::make_unique<ConicRoundingSeparator>(formulation);
  return separator->IsEmpty() ? nullptr : std::move(separator);
}

}  // namespace minlp
