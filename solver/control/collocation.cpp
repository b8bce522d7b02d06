#include "solver/control/collocation.h"

#include <array>
#include <set>

#include "solver/engines/ipopt_nlp.h"

namespace minlp::control {
namespace {

// The Radau IIA method of order 5. Its last point is the step's end, and its last row is also its quadrature rule.
constexpr int kPoints = 3;
constexpr double kRoot6 = 2.449489742783178;
constexpr std::array<double, kPoints> kTimes{(4 - kRoot6) / 10, (4 + kRoot6) / 10, 1};
constexpr std::array<std::array<double, kPoints>, kPoints> kWeights{
    {{(88 - 7 * kRoot6) / 360, (296 - 169 * kRoot6) / 1800, (-2 + 3 * kRoot6) / 225},
     {(296 + 169 * kRoot6) / 1800, (88 + 7 * kRoot6) / 360, (-2 - 3 * kRoot6) / 225},
     {(16 - kRoot6) / 36, (16 + kRoot6) / 36, 1.0 / 9}}};

enum class Freedom : std::uint8_t { kShares, kSwitchingTimes };

/// The NLP of a schedule. Every quantity is a node of its graph: a column, a constant, or an expression.
class Transcription {
 public:
  Transcription(const System& system, const Schedule& guess, Freedom freedom) : system_(system), guess_(guess) {
    initial_.assign(system.bounds.size(), graph_.Constant(0));
    for (const System::State& state : system.states) {
      initial_[state.variable] = Unknown(state.initial, guess.initial[state.variable]);
    }
    steps_.resize(guess.steps.size());
    AddDurations(freedom == Freedom::kSwitchingTimes);
    for (int k = 0; k < steps_.size(); ++k) {
      AddShares(k, freedom == Freedom::kShares);
      AddStep(k);
    }
    const StepNodes& last = steps_.back();
    for (const System::Limit& limit : system.end_limits) AddRow(Mixed(limit.node, last.end, last), limit.range);
    nlp_.objective.atoms.push_back({Mixed(system.end_cost, last.end, last)});
  }

  std::optional<Collocated> Solve(Run& run) const {
    if (std::ranges::any_of(nlp_.box, &Interval::IsEmpty)) return std::nullopt;
    for (const auto solve : {SolveNlp, SolveByIpopt}) {
      if (run.ShouldStop()) break;
      const NlpResult result = solve(nlp_, nlp_.start, 1000, run);
      if (result.x.size() != nlp_.size() || !(nlp_.ViolationAt(result.x) <= 1e-6)) continue;
      if (result.status == NlpStatus::kLocallyOptimal) return Collocated{Read(result.x), nlp_.ObjectiveAt(result.x)};
    }
    return std::nullopt;
  }

 private:
  struct StepNodes {
    NodeId duration = kNoNode;
    std::vector<NodeId> shares;  // kNoNode for a mode that is not in use.
    std::vector<NodeId> end;
  };

  NodeId Unknown(Interval range, double start) {
    if (range.IsPoint()) return graph_.Constant(range.lo);
    const int column = nlp_.AddColumn(range);
    nlp_.start[column] = range.Clamp(start);
    return graph_.Variable(column);
  }

  /// A row without unknowns is left to the simulation to judge.
  void AddRow(NodeId node, Interval range) {
    if (graph_[node].kind != NodeKind::kConstant) nlp_.rows.push_back({{.atoms = {{node}}}, range});
  }

  void AddDurations(bool free_switching_times) {
    std::vector<Operand> stretches;
    for (int first = 0, end = 0; first < steps_.size(); first = end) {
      double length = 0;
      while (end < steps_.size() && (!free_switching_times || guess_.steps[end].Mode() == guess_.steps[first].Mode())) {
        length += guess_.steps[end++].duration;
      }
      const bool is_all = end - first == steps_.size();
      stretches.push_back({Unknown(is_all ? system_.end_time : Interval{0, system_.end_time.hi}, length)});
      for (int k = first; k < end; ++k) {
        steps_[k].duration = graph_.Scale(guess_.steps[k].duration / length, stretches.back().node);
      }
    }
    if (stretches.size() > 1) AddRow(graph_.Sum(stretches), system_.end_time);
  }

  void AddShares(int k, bool free) {
    std::vector<NodeId>& shares = steps_[k].shares;
    shares.assign(system_.modes.size(), kNoNode);
    if (!free || shares.size() == 1) {
      shares[guess_.steps[k].Mode()] = graph_.Constant(1);
      return;
    }
    std::vector<Operand> total;
    for (int m = 0; m < shares.size(); ++m) {
      shares[m] = Unknown({0, kInfinity}, guess_.steps[k].shares[m]);
      total.push_back({shares[m]});
    }
    AddRow(graph_.Sum(total), {1, 1});
  }

  /// The system's node `root`, with `at` for its variables.
  NodeId Substituted(NodeId root, const std::vector<NodeId>& at) {
    const Graph& source = system_.graph;
    moved_.resize(source.size());
    for (const NodeId id : source.Reach(root)) {
      std::vector<Operand> operands;
      for (const Operand& operand : source.Operands(id)) operands.push_back({moved_[operand.node], operand.weight});
      moved_[id] = source[id].variable >= 0 ? at[source[id].variable] : graph_.Rebuild(source[id], operands);
    }
    return moved_[root];
  }

  /// The mean of `root` over the modes, weighted by their shares.
  NodeId Mixed(NodeId root, std::vector<NodeId> at, const StepNodes& step) {
    std::vector<NodeId> values;
    std::vector<NodeId> shares;
    for (int m = 0; m < step.shares.size(); ++m) {
      if (step.shares[m] == kNoNode) continue;
      for (int s = 0; s < system_.switched.size(); ++s) {
        at[system_.switched[s]] = graph_.Constant(system_.modes[m].values[s]);
      }
      values.push_back(Substituted(root, at));
      shares.push_back(step.shares[m]);
    }
    if (std::ranges::count(values, values[0]) == values.size()) return values[0];
    std::vector<Operand> terms;
    for (int k = 0; k < values.size(); ++k) terms.push_back({graph_.Multiply(shares[k], values[k])});
    return graph_.Sum(terms);
  }

  void AddStep(int k) {
    StepNodes& step = steps_[k];
    const std::vector<double>& from = k == 0 ? guess_.initial : guess_.steps[k - 1].end;
    const std::vector<double>& to = guess_.steps[k].end;
    std::vector<NodeId> start = k == 0 ? initial_ : steps_[k - 1].end;
    for (const int j : system_.controls) start[j] = Unknown(system_.bounds[j], to[j]);
    std::array<std::vector<NodeId>, kPoints> points{start, start, start};
    for (int p = 0; p < kPoints; ++p) {
      for (const System::State& state : system_.states) {
        const int j = state.variable;
        points[p][j] = Unknown(system_.bounds[j], std::lerp(from[j], to[j], kTimes[p]));
      }
    }
    step.end = points.back();
    // The integral of `root` from the step's start to each point.
    const auto integrals = [&](NodeId root) {
      std::array<NodeId, kPoints> rates{}, sums{};
      for (int p = 0; p < kPoints; ++p) rates[p] = Mixed(root, points[p], step);
      for (int p = 0; p < kPoints; ++p) {
        std::array<Operand, kPoints> terms{};
        for (int q = 0; q < kPoints; ++q) terms[q] = {rates[q], kWeights[p][q]};
        sums[p] = graph_.Multiply(step.duration, graph_.Sum(terms));
      }
      return sums;
    };
    for (const System::State& state : system_.states) {
      const std::array<NodeId, kPoints> changes = integrals(state.derivative);
      for (int p = 0; p < kPoints; ++p) {
        AddRow(graph_.Subtract(graph_.Add(start[state.variable], changes[p]), points[p][state.variable]), {0, 0});
      }
    }
    nlp_.objective.atoms.push_back({integrals(system_.integrand).back()});
    for (const System::Limit& limit : system_.path_limits) {
      AddPathLimit(Mixed(limit.node, start, step), limit.range);
      for (const std::vector<NodeId>& point : points) AddPathLimit(Mixed(limit.node, point, step), limit.range);
    }
  }

  /// A limit that does not depend on the controls comes twice at a step's end, and a repeated row hurts the NLP.
  void AddPathLimit(NodeId node, Interval range) {
    if (const int column = graph_[node].variable; column >= 0 && !Intersect(nlp_.box[column], range).IsEmpty()) {
      nlp_.box[column] = Intersect(nlp_.box[column], range);
    } else if (limited_.emplace(node, range.lo, range.hi).second) {
      AddRow(node, range);
    }
  }

  Schedule Read(std::span<const double> x) const {
    const std::vector<double> values = graph_.Evaluate(x);
    const auto read = [&](const std::vector<NodeId>& nodes) {
      std::vector<double> numbers;
      for (const NodeId node : nodes) numbers.push_back(node == kNoNode ? 0 : values[node]);
      return numbers;
    };
    Schedule schedule{read(initial_), {}};
    for (const StepNodes& step : steps_) {
      schedule.steps.push_back({std::max(0.0, values[step.duration]), read(step.shares), read(step.end)});
    }
    return schedule;
  }

  const System& system_;
  const Schedule& guess_;
  Problem nlp_;
  Graph& graph_ = nlp_.graph;
  std::vector<NodeId> initial_, moved_;
  std::vector<StepNodes> steps_;
  std::set<std::tuple<NodeId, double, double>> limited_;
};

}  // namespace

std::optional<Collocated> SolveRelaxed(const System& system, const Schedule& guess, Run& run) {
  return Transcription(system, guess, Freedom::kShares).Solve(run);
}

std::optional<Collocated> SolveInModes(const System& system, const Schedule& guess, Run& run) {
  return Transcription(system, guess, Freedom::kSwitchingTimes).Solve(run);
}

}  // namespace minlp::control
