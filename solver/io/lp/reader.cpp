#include "solver/io/lp/reader.h"

#include <utility>

#include "solver/io/lp/tokens.h"
#include "solver/io/name_table.h"

namespace minlp::io::lp {
namespace {

/// Applies "... relation value" to the limits of what stands on the left.
void Limit(char relation, double value, double& lower, double& upper) {
  if (relation != '<') lower = value;
  if (relation != '>') upper = value;
}

char Mirrored(char relation) {
  if (relation == '=') return '=';
  return relation == '<' ? '>' : '<';
}

class Reader {
 public:
  explicit Reader(std::string_view text)
      : text_(text), tokens_(text), token_(tokens_.Next()), variables_(text, model_) {}

  Model Read() && {
    if (token_.text.ends_with(':') && text_.find(';') != std::string_view::npos) {
      Fail("lp_solve's LP format is not supported: give CPLEX's LP format or MPS");
    }
    model_.objective.sense = Next().section == Section::kMaximize ? Sense::kMaximize : Sense::kMinimize;
    model_.objective.name = Label();
    if (!Is(Token::kSection)) ReadTerms(model_.objective.body, /*objective=*/true);
    while (ReadSection()) {
    }
    return std::move(model_);
  }

 private:
  Token Next() { return std::exchange(token_, tokens_.Next()); }
  bool Is(Token::Kind kind) const { return token_.kind == kind; }
  bool Sees(std::string_view symbol) const { return Is(Token::kSymbol) && token_.text == symbol; }
  bool SeesSign() const { return Sees("+") || Sees("-"); }
  bool SeesInfinity() const { return Is(Token::kName) && ParseNumber(token_.text); }
  bool Accept(std::string_view symbol) {
    if (!Sees(symbol)) return false;
    Next();
    return true;
  }

  [[noreturn]] void Fail(const std::string& cause) const { FailAt(text_, token_.text, cause); }
  [[noreturn]] void FailExpecting(const std::string& what) const {
    Fail(Is(Token::kEndOfText) ? "the LP file ends before 'End'"
                               : "expected " + what + ", found " + Quoted(token_.text));
  }

  std::string Label() { return Is(Token::kLabel) ? CheckedName(text_, Next().text) : ""; }

  int ReadVariable() {
    if (!Is(Token::kName) || token_.text.starts_with(',')) FailExpecting("a variable");
    return variables_.FindOrAdd(Next().text);
  }

  double Sign() {
    double sign = 1;
    while (SeesSign()) sign *= Next().text == "-" ? -1 : 1;
    return sign;
  }

  double Number() {
    const double sign = Sign();
    if (!Is(Token::kNumber) && !SeesInfinity()) FailExpecting("a number");
    const double value = sign * ParseNumber(Next().text).value_or(0);
    if (token_.text.starts_with(',')) Fail("a number has a comma: write decimals with a point, and no separators");
    return value;
  }

  char Relation() {
    if (!Is(Token::kRelation) || token_.text.size() > 2 || token_.text == "<>")
      FailExpecting("'+', '-', '<=', '>=' or '='");
    const std::string_view text = Next().text;
    const std::size_t direction = text.find_first_of("<>");
    return direction == std::string_view::npos ? '=' : text[direction];
  }

  /// False at the end of the model.
  bool ReadSection() {
    if (!Is(Token::kSection)) FailExpecting("'+', '-' or a section such as 'Subject To'");
    if (variables_.Contains(token_.text)) Fail(Quoted(token_.text) + " could be a keyword or the variable: rename it");
    const Section section = token_.section;
    if (section == Section::kEnd) return false;
    if (section == Section::kMinimize || section == Section::kMaximize)
      Fail("several objectives are not supported: keep one");
    if (section == Section::kUnsupported) Fail("the LP section " + Quoted(token_.text) + " is not supported");
    Next();
    while (!Is(Token::kSection)) {
      if (section == Section::kConstraints) {
        ReadConstraint();
      } else if (section == Section::kBounds) {
        ReadBound();
      } else if (section == Section::kSos) {
        ReadSetEntry();
      } else {
        ReadType(section);
      }
    }
    return true;
  }

  void ReadTerms(Body& body, bool objective) {
    do {
      const double sign = Sign();
      if (Sees("[")) {
        ReadQuadraticTerms(sign, body, objective);
        continue;
      }
      const bool has_number = Is(Token::kNumber) || SeesInfinity();
      const double coefficient = sign * (has_number ? Number() : 1);
      if (has_number && !Accept("*") && !Is(Token::kName)) {
        body.constant += coefficient;
      } else {
        body.linear.push_back({ReadVariable(), coefficient});
      }
      if (Sees("^") || Sees("*")) Fail("quadratic terms go between '[' and ']'");
    } while (SeesSign());
  }

  void ReadQuadraticTerms(double sign, Body& body, bool objective) {
    const std::size_t first = body.quadratic.size();
    for (Next(); !Sees("]");) {
      if (body.quadratic.size() > first && !SeesSign()) FailExpecting("'+', '-' or ']'");
      double coefficient = sign * Sign();
      if (Is(Token::kNumber)) coefficient *= Number();
      Accept("*");
      const int left = ReadVariable();
      const bool square = Accept("^");
      if (square && ParseNumber(token_.text) != 2) FailExpecting("the exponent 2");
      if (square || Sees("*")) Next();
      body.quadratic.push_back({left, square ? left : ReadVariable(), coefficient});
    }
    Next();
    if (!Accept("/")) {
      // Some solvers halve such an objective all the same, and others do not.
      if (objective) FailExpecting("'/ 2' after the objective's quadratic terms");
      return;
    }
    if (ParseNumber(token_.text) != 2) FailExpecting("the divisor 2");
    Next();
    for (std::size_t k = first; k < body.quadratic.size(); ++k) body.quadratic[k].coefficient /= 2;
  }

  void ReadConstraint() {
    Constraint row{.name = Label()};
    if (!Is(Token::kRelation)) ReadTerms(row.body, /*objective=*/false);
    const char relation = Relation();
    if (row.body.linear.empty() && row.body.quadratic.empty() && SeesTermsNext()) {
      Limit(Mirrored(relation), AsLimit(std::exchange(row.body.constant, 0)), row.lower, row.upper);
      ReadTerms(row.body, /*objective=*/false);
      if (Is(Token::kRelation)) ReadRightSide(Relation(), row);
    } else {
      ReadRightSide(relation, row);
    }
    model_.constraints.push_back(std::move(row));
  }

  /// Tells the range "1 <= 2 x <= 3" from the empty row "0 <= 2".
  bool SeesTermsNext() const {
    Tokenizer ahead = tokens_;
    Token token = token_;
    while (token.kind == Token::kNumber || token.text == "+" || token.text == "-") token = ahead.Next();
    return (token.kind == Token::kName || token.text == "[") && OnOneLine(token_, token);
  }

  static bool OnOneLine(const Token& first, const Token& second) {
    return std::string_view(first.text.data(), second.text.data()).find('\n') == std::string_view::npos;
  }

  void ReadRightSide(char relation, Constraint& row) {
    const Token start = token_;
    Limit(relation, AsLimit(Number()), row.lower, row.upper);
    if (Sees("-") && token_.text.data() + 1 != text_.end() && token_.text.data()[1] == '>')
      Fail("indicator constraints are not supported");
    if (!Is(Token::kLabel) && !Is(Token::kEndOfText) && OnOneLine(start, token_)) {
      Fail("the right side must be one number: move " + Quoted(token_.text) + " to the left");
    }
  }

  void ReadBound() {
    std::optional<std::pair<double, char>> left;
    if (!Is(Token::kName) || SeesInfinity()) left = {AsLimit(Number()), Relation()};
    const int index = ReadVariable();
    Variable& variable = model_.variables[index];
    if (left) Limit(Mirrored(left->second), left->first, variable.lower, variable.upper);
    if (!left && Lowercase(token_.text) == "free") {
      Next();
      variable.lower = -kInfinity;
      variable.upper = kInfinity;
    } else if (!left || Is(Token::kRelation)) {
      const char relation = Relation();
      Limit(relation, AsLimit(Number()), variable.lower, variable.upper);
    }
  }

  void ReadType(Section section) {
    const Token name = token_;
    const int index = ReadVariable();
    Variable& variable = model_.variables[index];
    if (section == Section::kSemicontinuous ? variable.IsInteger() : variable.type == VariableType::kSemicontinuous) {
      FailAt(text_, name.text, "semi-integer variables are not supported");
    }
    if (section == Section::kBinaries) {
      variable.type = VariableType::kBinary;
      variable.lower = std::max(variable.lower, 0.0);
      variable.upper = std::min(variable.upper, 1.0);
    } else {
      variable.type = section == Section::kIntegers ? VariableType::kInteger : VariableType::kSemicontinuous;
    }
  }

  /// "name: S1:: x:1 y:2", one label at a time.
  void ReadSetEntry() {
    if (!Is(Token::kLabel)) FailExpecting("'S1::', 'S2::' or 'variable:weight'");
    Token label = Next();
    std::string name;
    if (Is(Token::kLabel)) name = CheckedName(text_, std::exchange(label, Next()).text);
    const std::string kind = Lowercase(label.text);
    if ((kind == "s1" || kind == "s2") && Accept(":")) {
      model_.sets.push_back({name, kind[1] - '0'});
      return;
    }
    if (model_.sets.empty() || !name.empty()) FailAt(text_, label.text, "a set starts with 'S1::' or 'S2::'");
    model_.sets.back().variables.push_back(variables_.FindOrAdd(label.text));
    model_.sets.back().weights.push_back(Number());
  }

  std::string_view text_;
  Tokenizer tokens_;
  Token token_;
  Model model_;
  NameTable variables_;
};

}  // namespace

bool Matches(std::string_view text) {
  const Token first = Tokenizer(text).Next();
  const bool objective = first.section == Section::kMinimize || first.section == Section::kMaximize;
  // An AMPL model with its objective first is better served by the errors of its own reader.
  const bool ampl = text.find(";\nvar ") != std::string_view::npos;
  return objective && !ampl;
}

Model Read(std::string_view text) { return Reader(text).Read(); }

}  // namespace minlp::io::lp
