#include "solver/cuts/separator.h"
#include "solver/model/row_bounds.h"

namespace minlp {
namespace {

struct LinearForm {
  std::vector<LinearTerm> terms;
  double constant = 0;

  double At(std::span<const double> x) const { return constant + Dot(terms, x); }
};

/// The distance of `a` from the even numbers, bent so that its kink is at the fraction `f`.
double ConicRounding(double a, double f) {
  const double below = std::floor(a), rest = a - below;
  return (1 - 2 * f) * below + (rest < f ? -rest : rest - 2 * f);
}

/// Conic mixed-integer rounding (Atamtuerk and Narayanan, 2010) gives a linear form below |z| at whole points. A
/// tangent of z^2 / s, or of z^2, with that form in place of z, is then a cut.
class ConicRoundingSeparator final : public Separator {
 public:
  explicit ConicRoundingSeparator(const Formulation& formulation) {
    const Graph& graph = formulation.graph;
    for (const Term& term : formulation.terms) {
      const bool is_square = term.function == &PowerFunction() && term.parameter == 2;
      if ((!is_square && !term.shape->IsCone()) || !term.enforced.under) continue;
      const Affine z = term.arguments[0];
      const NodeId id = formulation.definitions[z.column];
      Entry entry{term.result, {{{z.column, z.scale}}, z.offset}, is_square ? Affine{0, 0, 1} : term.arguments[1]};
      const auto is_variable = [&](const Operand& operand) { return graph[operand.node].variable >= 0; };
      if (graph[id].kind == NodeKind::kSum && std::ranges::all_of(graph.Operands(id), is_variable)) {
        entry.z = {{}, z.offset + z.scale * graph[id].value};
        for (const Operand& part : graph.Operands(id))
          entry.z.terms.push_back({graph[part.node].variable, z.scale * part.weight});
      } else if (is_square) {
        continue;  // Its chords between integers say all there is.
      }
      const auto is_integer = [&](const LinearTerm& part) { return formulation.integer[part.variable] != 0; };
      if (std::ranges::any_of(entry.z.terms, is_integer)) entries_.push_back(std::move(entry));
    }
  }

  bool IsEmpty() const { return entries_.empty(); }

  void Separate(Workspace& work, std::span<const double> x, std::vector<Proposal>& found) override {
    const ScopedCount count(work.run[Technique::kConicMirCuts]);
    for (const Entry& entry : entries_) {
      LinearForm best{{}, std::abs(entry.z.At(x))};
      for (const LinearTerm& part : entry.z.terms) {
        if (work.formulation.integer[part.variable] == 0 || IsWhole(x[part.variable])) continue;
        std::optional<LinearForm> form = Round(entry.z, std::abs(part.coefficient), work, x);
        if (form && form->At(x) > best.At(x) + 1e-6) best = std::move(*form);
      }
      if (best.terms.empty()) continue;
      const double ratio = best.At(x) / std::max(entry.s.At(x), 1e-3 * best.At(x)), square = ratio * ratio;
      LinearRow cut{{{entry.result, -1}, {entry.s.column, -square * entry.s.scale}},
                    {-kInfinity, square * entry.s.offset - 2 * ratio * best.constant}};
      for (const LinearTerm& part : best.terms) cut.terms.push_back({part.variable, 2 * ratio * part.coefficient});
      found.push_back({std::move(cut), false, Technique::kConicMirCuts});
    }
  }

 private:
  struct Entry {
    int result;
    LinearForm z;
    Affine s;
  };

  static std::optional<LinearForm> Round(const LinearForm& z, double divisor, const Workspace& work,
                                         std::span<const double> x) {
    Run::Work() += 0.02 * static_cast<double>(z.terms.size());
    // Each column is measured from its nearer bound. A free integer with a whole coefficient can do without one.
    const auto origin = [&](const LinearTerm& part) {
      const Interval range = work.domain[part.variable];
      const double value = x[part.variable], a = part.coefficient / divisor;
      if (work.formulation.integer[part.variable] != 0 && a == std::round(a)) return std::pair(std::floor(value), 1.0);
      return value - range.lo <= range.hi - value ? std::pair(range.lo, 1.0) : std::pair(range.hi, -1.0);
    };
    double b = -z.constant / divisor;
    for (const LinearTerm& part : z.terms) b -= part.coefficient * origin(part).first / divisor;
    if (!(std::abs(b) < 1e6)) return std::nullopt;
    const double f = b - std::floor(b);
    LinearForm form{{}, -divisor * (ConicRounding(b, f) + 1e-9)};
    for (const LinearTerm& part : z.terms) {
      const auto [bound, direction] = origin(part);
      const double slope = work.formulation.integer[part.variable] != 0
                               ? divisor * ConicRounding(direction * part.coefficient / divisor, f)
                               : -std::abs(part.coefficient);
      form.terms.push_back({part.variable, slope * direction});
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
