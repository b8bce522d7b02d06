#include "solver/io/nl/expression_reader.h"

#include <algorithm>

#include "solver/io/expression.h"
#include "solver/io/text.h"

namespace minlp::io::nl {
namespace {

NodeId Sign(Graph& graph, NodeId a) { return graph.Apply(*FindFunction("signpower"), a, 0); }

bool IsDefinedOn(const Function& function, double parameter, Interval x) {
  const Interval domain = function.Domain(parameter);
  if (x.lo < domain.lo || x.hi > domain.hi) return false;
  // Poles lie on breaks and on the ends of the domain.
  constexpr int kMostBreaks = 64;
  double at = x.lo;
  for (int k = 0; k < kMostBreaks; ++k) {
    if (std::isfinite(at) && !std::isfinite(function.Value(at, parameter))) return false;
    if (at >= x.hi) return true;
    at = std::min(function.NextBreak(at, parameter), x.hi);
  }
  return std::isfinite(function.Range(parameter).hi);
}

}  // namespace

ExpressionReader::ExpressionReader(Scanner& scanner, const Header& header, Graph& graph)
    : scanner_(scanner),
      graph_(graph),
      variable_count_(header.variables),
      defined_(header.defined_variables, kNoNode) {}

NodeId ExpressionReader::Read() {
  std::vector<Pending> pending;
  std::vector<NodeId> stack;
  do {
    if (const char key = scanner_.Key(); key == 'o') {
      pending.push_back(ReadOperator(stack.size()));
    } else {
      stack.push_back(ReadLeaf(key));
    }
    while (!pending.empty() && stack.size() == pending.back().first + pending.back().count) {
      const NodeId result = Build(*pending.back().op, std::span(stack).subspan(pending.back().first));
      stack.resize(pending.back().first);
      stack.push_back(result);
      pending.pop_back();
    }
  } while (!pending.empty());
  return stack[0];
}

NodeId ExpressionReader::ReadVariable() {
  const int index = scanner_.Index(variable_count_ + defined_.size(), "variable");
  if (index < variable_count_) return graph_.Variable(index);
  const NodeId defined = defined_[index - variable_count_];
  if (defined == kNoNode) scanner_.Fail("defined variable " + std::to_string(index) + " is used before its V segment");
  return defined;
}

void ExpressionReader::ReadDefinition() {
  const int index = scanner_.Index(variable_count_ + defined_.size(), "defined variable") - variable_count_;
  if (index < 0 || defined_[index] != kNoNode) scanner_.Fail("this V segment redefines a variable");
  const int count = scanner_.Count();
  scanner_.Integer();  // Which row uses it.
  std::vector<Operand> terms;
  for (int k = 0; k < count; ++k) terms.push_back({ReadVariable(), scanner_.Real()});
  terms.push_back({Read()});
  defined_[index] = graph_.Sum(terms);
}

ExpressionReader::Pending ExpressionReader::ReadOperator(std::size_t first) {
  const int opcode = scanner_.Opcode();
  const auto* op = std::ranges::find(kOperators, opcode, &Operator::opcode);
  if (op == kOperators.end()) scanner_.Fail("unknown operator o" + std::to_string(opcode));
  if (op->arity == kUnsupported) scanner_.Fail("the operator " + Quoted(op->name) + " is not supported");
  const std::size_t count = op->arity == kCounted ? scanner_.Count() : op->arity;
  if (count == 0 && opcode != kSum) scanner_.Fail(std::string(op->name) + " needs at least one operand");
  return {op, first, opcode == kPiecewiseLinear ? 2 * count : count};
}

NodeId ExpressionReader::ReadLeaf(char key) {
  switch (key) {
    case 'n':
      return graph_.Constant(scanner_.Real());
    case 's':
      return graph_.Constant(scanner_.Short());
    case 'l':
      return graph_.Constant(scanner_.Integer());
    case 'v':
      return ReadVariable();
    case 'f':
      scanner_.Fail("imported functions are not supported");
    case 'h':
      scanner_.Fail("strings in expressions are not supported");
    default:
      scanner_.Fail("expected an expression, found " + Quoted({&key, 1}));
  }
}

NodeId ExpressionReader::Build(const Operator& op, std::span<const NodeId> operands) {
  if (op.opcode == kSum || op.opcode == kPlus) {
    std::vector<Operand> terms;
    for (const NodeId id : operands) terms.push_back({id});
    return graph_.Sum(terms);
  }
  const NodeId a = operands.front();
  const NodeId b = operands.back();
  switch (op.opcode) {
    case kMinus:
      return graph_.Subtract(a, b);
    case kNegate:
      return graph_.Scale(-1, a);
    case kPositivePart:
      return PositivePart(graph_.Subtract(a, b));
    case kSquare:
      return graph_.PowerOf(a, 2);
    case kLogistic:
      return graph_.PowerOf(graph_.Add(graph_.Constant(1), graph_.Apply(ExpFunction(), graph_.Scale(-1, a))), -1);
    case kPiecewiseLinear:
      return BuildPiecewiseLinear(operands);
    case kIf:
      return BuildIf(a, operands[1], b);
    case kOr:
      return graph_.Max(operands);
    case kAnd:
      return graph_.Min(operands);
    case kNot:
      return Not(a);
    case kLess:
      return IsLess(a, b);
    case kGreater:
      return IsLess(b, a);
    case kLessOrEqual:
      return Not(IsLess(b, a));
    case kGreaterOrEqual:
      return Not(IsLess(a, b));
    case kEqual:
      return Not(Differs(a, b));
    case kNotEqual:
      return Differs(a, b);
    default:
      try {
        return BuildCall(graph_, op.name, operands);
      } catch (const InputError& error) {
        scanner_.Fail(error.what());
      }
  }
}

NodeId ExpressionReader::BuildPiecewiseLinear(std::span<const NodeId> operands) {
  const NodeId x = operands.back();
  std::vector<double> numbers;  // Slopes and breakpoints in turn.
  for (const NodeId id : operands.first(operands.size() - 1)) {
    if (graph_[id].kind != NodeKind::kConstant)
      scanner_.Fail("a piecewise-linear term needs constant slopes and breakpoints");
    numbers.push_back(graph_[id].value);
  }
  std::vector<Operand> terms{{x, numbers[0]}};
  double at_zero = 0;  // AMPL's term passes through the origin.
  for (std::size_t k = 1; k < numbers.size(); k += 2) {
    const double bend = numbers[k + 1] - numbers[k - 1];
    terms.push_back({PositivePart(graph_.Add(x, graph_.Constant(-numbers[k]))), bend});
    at_zero += bend * std::max(-numbers[k], 0.0);
  }
  return graph_.Sum(terms, -at_zero);
}

NodeId ExpressionReader::BuildIf(NodeId condition, NodeId then, NodeId otherwise) {
  if (graph_[condition].kind == NodeKind::kConstant) return graph_[condition].value != 0 ? then : otherwise;
  branches_.insert(branches_.end(), {then, otherwise});
  const NodeId taken = graph_.Multiply(condition, then);
  return graph_.Add(taken, graph_.Multiply(Not(condition), otherwise));
}

NodeId ExpressionReader::IsLess(NodeId a, NodeId b) { return PositivePart(Sign(graph_, graph_.Subtract(b, a))); }

NodeId ExpressionReader::Differs(NodeId a, NodeId b) {
  return graph_.Apply(AbsFunction(), Sign(graph_, graph_.Subtract(a, b)));
}

NodeId ExpressionReader::Not(NodeId a) { return graph_.Sum(std::array{Operand{a, -1}}, 1); }

NodeId ExpressionReader::PositivePart(NodeId a) { return graph_.Max(std::array{a, graph_.Constant(0)}); }

void ExpressionReader::CheckBranches(std::span<const Variable> variables) const {
  if (branches_.empty()) return;
  std::vector<Interval> box;
  for (const Variable& variable : variables) box.push_back({variable.lower, variable.upper});
  std::vector<Interval> ranges(graph_.size());
  for (const NodeId id : graph_.Reach(branches_)) {
    const Node& node = graph_[id];
    const bool undefined = node.kind == NodeKind::kFunction
                               ? !IsDefinedOn(*node.function, node.value, ranges[graph_.Argument(id)])
                               : node.kind == NodeKind::kPower && ranges[graph_.Argument(id)].lo <= 0;
    if (undefined) {
      throw InputError(
          "if-then-else is not supported where a branch may be undefined within the variables' bounds, as " +
          Quoted(node.function != nullptr ? node.function->Name() : "power") + " may be here");
    }
    ranges[id] = graph_.Enclose(id, ranges, box);
  }
}

}  // namespace minlp::io::nl
