#include "solver/io/nl/reader.h"

#include <algorithm>
#include <map>

#include "solver/io/expression.h"
#include "solver/io/nl/expression_reader.h"
#include "solver/io/suffixes.h"
#include "solver/io/text.h"

namespace minlp::io::nl {
namespace {

class Reader {
 public:
  explicit Reader(std::string_view bytes)
      : scanner_(bytes), header_(ReadHeader(scanner_)), expressions_(scanner_, header_, model_.graph) {}

  Model Read() && {
    DeclareVariables();
    model_.constraints.resize(header_.constraints);
    has_expression_.resize(header_.constraints + header_.objectives);
    while (!scanner_.AtEnd()) ReadSegment(scanner_.Key());
    RequireAllSegments();
    for (Variable& variable : model_.variables) {
      if (variable.IsInteger() && variable.lower == 0 && variable.upper == 1) variable.type = VariableType::kBinary;
    }
    ApplySuffixes();
    expressions_.CheckBranches(model_.variables);
    return std::move(model_);
  }

 private:
  void DeclareVariables() {
    model_.variables.resize(header_.variables);
    const auto mark = [&](Header::IntegerTail run, VariableType type) {
      for (int j = run.end - run.count; j < run.end; ++j) model_.variables[j].type = type;
    };
    for (const Header::IntegerTail run : header_.integers) mark(run, VariableType::kInteger);
    mark(header_.binaries, VariableType::kBinary);
  }

  void ReadSegment(char key) {
    switch (key) {
      case 'C':
        return ReadExpression(scanner_.Index(header_.constraints, "constraint"));
      case 'O':
        scanner_.Index(header_.objectives, "objective");
        model_.objective.sense = scanner_.Integer() != 0 ? Sense::kMaximize : Sense::kMinimize;
        return ReadExpression(header_.constraints);
      case 'J':
        return ReadLinearTerms(model_.constraints[scanner_.Index(header_.constraints, "constraint")].body);
      case 'G':
        scanner_.Index(header_.objectives, "objective");
        return ReadLinearTerms(model_.objective.body);
      case 'V':
        return expressions_.ReadDefinition();
      case 'r':
        return ReadRanges();
      case 'b':
        return ReadBounds();
      case 'x':
        for (const auto& [j, value] : ReadValues(scanner_.Count(), header_.variables))
          model_.variables[j].start = value;
        return;
      case 'd':  // Starts for the duals.
        ReadValues(scanner_.Count(), header_.constraints);
        return;
      case 'k':
      case 'K':  // Column lengths, which the J segments repeat.
        for (int left = scanner_.Count(); left > 0; --left) scanner_.Integer();
        return;
      case 'S':
        return ReadSuffix();
      case 'F':
        for (int left = 3; left > 0; --left) scanner_.Integer();
        scanner_.Fail("the imported function " + Quoted(scanner_.Name()) + " is not supported");
      case 'L':
        scanner_.Fail("logical constraints are not supported");
      default:
        scanner_.Fail("expected a segment of the .nl file, found " + Quoted({&key, 1}));
    }
  }

  /// The objective is the row after the constraints.
  void ReadExpression(int row) {
    if (has_expression_[row]) scanner_.Fail("this row already has an expression");
    has_expression_[row] = true;
    AddToBody(model_.graph, expressions_.Read(),
              row < header_.constraints ? model_.constraints[row].body : model_.objective.body);
  }

  void ReadLinearTerms(Body& body) {
    for (int left = scanner_.Count(); left > 0; --left, ++linear_terms_) {
      const LinearTerm term{scanner_.Index(header_.variables, "variable"), scanner_.Real()};
      if (term.coefficient != 0) body.linear.push_back(term);
    }
  }

  void ReadLimits(char kind, double& lower, double& upper) {
    if (kind < '0' || kind > '4') scanner_.Fail("expected a kind of bound from 0 to 4, found " + Quoted({&kind, 1}));
    if (kind == '0' || kind == '2') lower = scanner_.Real();
    if (kind == '0' || kind == '1') upper = scanner_.Real();
    if (kind == '4') lower = upper = scanner_.Real();
  }

  void ReadBounds() {
    has_bounds_ = true;
    for (Variable& variable : model_.variables) ReadLimits(scanner_.Key(), variable.lower, variable.upper);
  }

  void ReadRanges() {
    has_ranges_ = true;
    for (Constraint& row : model_.constraints) {
      if (const char kind = scanner_.Key(); kind != '5') {
        ReadLimits(kind, row.lower, row.upper);
        continue;
      }
      scanner_.Integer();  // Which of the variable's bounds are finite.
      const int position = scanner_.Integer();
      if (position < 1 || position > header_.variables) scanner_.Fail("the complementary variable is out of range");
      row.complements = position - 1;
    }
  }

  Suffix ReadValues(int count, int size, bool real = true) {
    Suffix values;
    for (int k = 0; k < count; ++k) {
      const int index = scanner_.Index(size, "index");
      values[index] = real ? scanner_.Real() : scanner_.Integer();
      if (std::isnan(values[index])) scanner_.Fail("a value is not a number");
    }
    return values;
  }

  void ReadSuffix() {
    constexpr int kTargetBits = 3;
    constexpr int kRealBit = 4;
    const int kind = scanner_.Integer();
    const int count = scanner_.Count();
    const std::string name(scanner_.Name());
    const std::array sizes{header_.variables, header_.constraints, header_.objectives, 1};
    Suffix values = ReadValues(count, sizes[kind & kTargetBits], (kind & kRealBit) != 0);
    if ((kind & kTargetBits) == 0) variable_suffixes_[name] = std::move(values);
  }

  /// A file cut between two segments would otherwise read as another model.
  void RequireAllSegments() const {
    const auto require = [&](bool present, const std::string& what) {
      if (!present) scanner_.Fail("the .nl file ends early: it lacks " + what);
    };
    require(std::ranges::find(has_expression_, false) == has_expression_.end(), "a C or O segment");
    require(has_ranges_ || header_.constraints == 0, "the r segment");
    require(has_bounds_ || header_.variables == 0, "the b segment");
    require(linear_terms_ >= header_.linear_terms, "some of the J and G entries that the header declares");
  }

  void ApplySuffixes() {
    for (const auto& [j, value] : variable_suffixes_["priority"]) {
      model_.variables[j].priority = static_cast<int>(std::clamp(value, -1e9, 1e9));
    }
    AddSosSets(variable_suffixes_["sosno"], variable_suffixes_["ref"], /*positive_type=*/1, model_);
    // AMPL's own sets, from the piecewise-linear terms that it has linearized.
    AddSosSets(variable_suffixes_["sos"], variable_suffixes_["sosref"], /*positive_type=*/2, model_);
  }

  Model model_;
  Scanner scanner_;
  Header header_;
  ExpressionReader expressions_;
  std::map<std::string, Suffix> variable_suffixes_;
  std::vector<bool> has_expression_;
  bool has_ranges_ = false;
  bool has_bounds_ = false;
  int linear_terms_ = 0;
};

std::vector<std::string> ReadNames(std::string_view text, std::size_t needed) {
  std::vector<std::string> names;
  for (std::string_view rest = Trim(text); !rest.empty();) {
    const std::string_view name = Trim(TakeLine(rest));
    if (!name.empty()) names.push_back(CheckedName(text, name));
  }
  if (names.size() < needed) {
    throw InputError("it has " + std::to_string(names.size()) + " names, but the model needs " +
                     std::to_string(needed));
  }
  return names;
}

}  // namespace

Model Read(std::string_view bytes) { return Reader(bytes).Read(); }

void NameVariables(std::string_view text, Model& model) {
  const std::vector<std::string> names = ReadNames(text, model.variables.size());
  for (std::size_t j = 0; j < model.variables.size(); ++j) model.variables[j].name = names[j];
}

void NameRows(std::string_view text, Model& model) {
  const std::size_t count = model.constraints.size();
  const std::vector<std::string> names = ReadNames(text, count);
  for (std::size_t i = 0; i < count; ++i) model.constraints[i].name = names[i];
  if (names.size() > count) model.objective.name = names[count];
}

}  // namespace minlp::io::nl
