#include "solver/io/nl/solution.h"

#include <algorithm>

#include "solver/io/encoding.h"
#include "solver/io/gzip.h"
#include "solver/io/text.h"

namespace minlp::io::nl {
namespace {

struct Outcome {
  int code;  ///< AMPL's solve_result_num, with the finer codes of its MP library.
  std::string words;
};

Outcome OutcomeOf(const v1::Result& result) {
  // JuMP looks for the very words "time limit, feasible solution".
  const auto limit = [&](int code, int code_without_point, const std::string& words) -> Outcome {
    if (result.has_objective()) return {code, words + ", feasible solution"};
    return {code_without_point, words + ", no solution"};
  };
  switch (result.status()) {
    case v1::STATUS_OPTIMAL:
      return {0, "optimal solution"};
    case v1::STATUS_INFEASIBLE:
      return {200, "infeasible problem"};
    case v1::STATUS_UNBOUNDED:
      return {result.has_objective() ? 300 : 350, "unbounded problem"};
    case v1::STATUS_INFEASIBLE_OR_UNBOUNDED:
      return {450, "infeasible or unbounded problem"};
    case v1::STATUS_FEASIBLE:  // Not 100, which Pyomo reports as optimal.
    case v1::STATUS_UNKNOWN:
      return limit(400, 470, "no proof");
    case v1::STATUS_CANCELLED:
      return limit(401, 471, "interrupted");
    case v1::STATUS_TIME_LIMIT:
      return limit(402, 472, "time limit");
    case v1::STATUS_NODE_LIMIT:
      return limit(404, 474, "node limit");
    case v1::STATUS_MEMORY_LIMIT:
      return limit(410, 480, "memory limit");
    default:
      return {500, "failure"};
  }
}

std::string BoundSuffixes(const Header& header, const v1::Result& result) {
  constexpr int kRealOnObjective = 6;
  constexpr int kRealOnProblem = 7;
  std::string text;
  const auto add = [&](const std::string& name, double value) {
    for (const int kind : {kRealOnObjective, kRealOnProblem}) {
      if (kind == kRealOnObjective && header.objectives == 0) continue;
      text += "suffix " + std::to_string(kind) + " 1 " + std::to_string(name.size() + 1) + " 0 0\n";
      text += name + "\n0 " + FormatNumber(value) + "\n";
    }
  };
  if (result.has_bound()) add("bestbound", result.bound());
  if (result.has_gap()) {
    add("absmipgap", std::abs(result.objective() - result.bound()));
    add("relmipgap", result.gap());
  }
  return text;
}

}  // namespace

Header HeaderOf(std::string_view bytes) {
  std::string plain = IsGzip(bytes) ? Gunzip(bytes) : std::string(bytes);
  if (!IsBinaryNl(plain)) {
    plain = DecodeText(plain);
    if (!IsTextNl(Trim(plain))) throw InputError("the model is not an AMPL .nl file");
  }
  Scanner scanner(plain);
  return ReadHeader(scanner);
}

std::string SolveMessage(const v1::Result& result) {
  std::string message = "minlp " MINLPD_VERSION ": " + OutcomeOf(result).words;
  if (result.has_objective()) message += "; objective " + FormatNumber(result.objective());
  if (result.has_bound()) message += "; bound " + FormatNumber(result.bound());
  if (!result.message().empty()) message += "; " + result.message();
  std::ranges::replace_if(message, IsSpace, ' ');
  return message;
}

std::string WriteSolution(const Header& header, const v1::Result& result) {
  std::vector<int> options = header.options;
  if (options.size() < 2) options = {1, 1, 0};
  if (options[1] == 3) options[1] = 1;  // 3 would announce a tolerance, which is not sent.

  std::string text = SolveMessage(result) + "\n\nOptions\n" + std::to_string(options.size()) + "\n";
  for (const int option : options) text += std::to_string(option) + "\n";
  for (const int count : {header.constraints, 0, header.variables, result.values_size()})
    text += std::to_string(count) + "\n";
  for (const double value : result.values()) text += FormatNumber(value) + "\n";
  return text + "objno 0 " + std::to_string(OutcomeOf(result).code) + "\n" + BoundSuffixes(header, result);
}

}  // namespace minlp::io::nl
