// Finds linking rows: those that join the user's blocks, or else by the model's repetition and by narrow cuts. Rows
// that were written as one indexed constraint look alike, so each such family, and each two, are tried as the border.
#include <algorithm>
#include <array>
#include <map>

#include "solver/decomposition/structure/hypergraph.h"
#include "solver/decomposition/structure/narrow_cuts.h"
#include "solver/runtime/run.h"

namespace minlp {
namespace {

constexpr std::size_t kMostFamilies = 14, kMostCandidates = 3, kMostLinkingRows = 1000;
/// The shares of a part's rows that a split may cut.
constexpr std::array kWidthsOfCuts{0.015, 0.03, 0.06};
/// Of all the entries of the rows.
constexpr double kLargestBorder = 0.5;
/// Of the columns.
constexpr double kLargestPart = 0.45, kLeastInParts = 0.6;
/// A candidate whose number of parts is within this factor of a better one's would fare much the same.
constexpr double kLeastDifference = 1.5;
/// Rows such as assignments lose little by being relaxed, so their entries count for this much in a border.
constexpr double kWeightOfUnitRow = 0.3;

bool HasUnitCoefficients(const Form& form) {
  const auto is_unit = [&](const LinearTerm& term) {
    return std::abs(term.coefficient) == std::abs(form.linear[0].coefficient);
  };
  return form.atoms.empty() && std::ranges::all_of(form.linear, is_unit);
}

class RowSeparator {
 public:
  explicit RowSeparator(const Problem& problem)
      : problem_(problem), graph_(problem), tied_(problem.size(), 1), is_tied_(problem.size(), 0) {
    for (const std::vector<int>& tie : graph_.ties) {
      tied_.Join(tie);
      for (const int j : tie) is_tied_[j] = 1;
    }
    for (const std::vector<int>& row : graph_.rows) entries_ += static_cast<double>(row.size());
    // The blocks of a phase equilibrium have no rows, only terms of the objective.
    for (const Operand& atom : problem.objective.atoms)
      entries_ += static_cast<double>(problem.graph.VariablesOf(atom.node).size());
  }

  std::vector<Blocks> ByMarks() {
    std::vector<char> is_shared = SharedByMarks(problem_, graph_), is_linking;
    for (int j = 0; j < problem_.size(); ++j) is_shared[j] = problem_.columns[j].block > 0 ? 0 : is_shared[j];
    JoinMarked(problem_, is_shared, tied_);
    for (const std::vector<int>& row : graph_.rows) {
      int mark = 0;
      for (const int j : row) mark = std::max(mark, problem_.columns[j].block);
      const auto is_foreign = [&](int j) {
        return is_shared[j] != 0 || (problem_.columns[j].block > 0 && problem_.columns[j].block != mark);
      };
      is_linking.push_back(mark > 0 && std::ranges::any_of(row, is_foreign) ? 1 : 0);
    }
    Blocks blocks = GroupByLabel(problem_, graph_, LabelsWithout(is_linking), Linking::kByRows);
    if (blocks.parts.size() < 2) return {};
    blocks.is_marked = true;
    return {std::move(blocks)};
  }

  std::vector<Blocks> ByStructure() {
    for (int j = 0; j < problem_.size(); ++j) {
      if (tied_.WeightOf(j) > kLargestPart * problem_.size()) return {};
    }
    std::map<double, std::vector<int>> ranked;  // Equal partitions have one score.
    const auto consider = [&](std::span<const char> is_linking) {
      std::vector<int> labels = LabelsWithout(is_linking);
      if (const double score = Score(labels); score < kInfinity) ranked.emplace(score, std::move(labels));
      if (ranked.size() > kMostCandidates) ranked.erase(std::prev(ranked.end()));
    };
    const std::vector<std::vector<int>> families = Families();
    for (std::size_t a = 0; a < families.size(); ++a) {
      for (std::size_t b = a; b < families.size(); ++b) {
        std::vector<char> is_linking(graph_.rows.size(), 0);
        for (const std::size_t family : {a, b}) {
          for (const int i : families[family]) is_linking[i] = 1;
        }
        consider(is_linking);
      }
    }
    const std::vector<double> widths = NarrowCuts(graph_, tied_, kWidthsOfCuts.back());
    for (const double widest : kWidthsOfCuts) {
      std::vector<char> is_linking;
      for (const double width : widths) is_linking.push_back(width <= widest ? 1 : 0);
      consider(is_linking);
    }
    std::vector<Blocks> found;
    for (const auto& [score, labels] : ranked) {
      Blocks blocks = GroupByLabel(problem_, graph_, labels, Linking::kByRows);
      const auto is_alike = [&](const Blocks& other) {
        const auto [fewer, more] = std::minmax({blocks.parts.size(), other.parts.size()});
        return static_cast<double>(more) < kLeastDifference * static_cast<double>(fewer);
      };
      if (std::ranges::none_of(found, is_alike)) found.push_back(std::move(blocks));
    }
    return found;
  }

 private:
  /// The largest families of rows that could be in a border.
  std::vector<std::vector<int>> Families() const {
    std::map<std::array<int, 5>, std::vector<int>> alike;
    for (int i = 0; i < graph_.rows.size(); ++i) {
      const Row& row = problem_.rows[i];
      int kinds = 0;
      for (const int j : graph_.rows[i]) kinds |= problem_.IsBinary(j) ? 1 : problem_.columns[j].integer ? 2 : 4;
      // Long rows of one family differ in length, by their zeros.
      const int length = static_cast<int>(std::lround(2 * std::log2(1 + graph_.rows[i].size())));
      alike[{length, kinds, row.range.IsPoint(), row.form.atoms.empty(), HasUnitCoefficients(row.form)}].push_back(i);
    }
    std::vector<std::vector<int>> families;
    for (auto& [look, rows] : alike) {
      if (rows.size() <= kMostLinkingRows) families.push_back(std::move(rows));
    }
    const auto entries = [this](const std::vector<int>& rows) { return rows.size() * graph_.rows[rows[0]].size(); };
    std::ranges::stable_sort(families, std::greater(), entries);
    families.resize(std::min(families.size(), kMostFamilies));
    return families;
  }

  /// A part that is an LP, or a lone column, gains nothing by being priced, and so stays in the border.
  std::vector<int> LabelsWithout(std::span<const char> is_linking) const {
    Run::Work() += 0.01 * (entries_ + problem_.size());
    DisjointSets joined = tied_;
    for (std::size_t i = 0; i < graph_.rows.size(); ++i) {
      if (is_linking[i] == 0) joined.Join(graph_.rows[i]);
    }
    std::vector<char> needs_search(problem_.size(), 0);
    for (int j = 0; j < problem_.size(); ++j) {
      if (is_tied_[j] != 0 || (problem_.columns[j].integer && joined.WeightOf(j) > 1)) needs_search[joined.Find(j)] = 1;
    }
    std::vector<int> labels(problem_.size());
    for (int j = 0; j < problem_.size(); ++j)
      labels[j] = needs_search[joined.Find(j)] != 0 ? joined.Find(j) : kInBorder;
    return labels;
  }

  /// About the share of the matrix that the border and the parts cover. Infinite if they are not worth a trial.
  double Score(std::span<const int> labels) const {
    Run::Work() += 0.005 * (entries_ + problem_.size());
    double border = 0, weighted_border = 0;
    std::size_t linking_rows = 0;
    for (std::size_t i = 0; i < graph_.rows.size(); ++i) {
      const std::vector<int>& row = graph_.rows[i];
      if (std::ranges::all_of(row, [&](int j) { return labels[j] != kInBorder && labels[j] == labels[row[0]]; }))
        continue;
      ++linking_rows;
      const double share = static_cast<double>(row.size()) / entries_;
      border += share;
      weighted_border += HasUnitCoefficients(problem_.rows[i].form) ? kWeightOfUnitRow * share : share;
    }
    std::vector<int> sizes(labels.size(), 0);
    for (const int label : labels) {
      if (label != kInBorder) ++sizes[label];
    }
    std::ranges::sort(sizes, std::greater());
    const double count = problem_.size();
    double in_parts = 0, area = 0;
    for (const int size : sizes) {
      in_parts += size / count;
      area += size / count * (size / count);
    }
    const bool is_worth = linking_rows > 0 && linking_rows <= kMostLinkingRows && border <= kLargestBorder &&
                          sizes[0] <= kLargestPart * count && in_parts >= kLeastInParts;
    return is_worth ? weighted_border + area : kInfinity;
  }

  const Problem& problem_;
  const Hypergraph graph_;
  DisjointSets tied_;
  std::vector<char> is_tied_;
  double entries_ = 0;
};

}  // namespace

std::vector<Blocks> FindRowLinkedBlocks(const Problem& problem) {
  RowSeparator separator(problem);
  return HasMarks(problem) ? separator.ByMarks() : separator.ByStructure();
}

}  // namespace minlp
