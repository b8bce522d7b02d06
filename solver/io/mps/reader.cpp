#include "solver/io/mps/reader.h"

#include <algorithm>
#include <array>
#include <set>

#include "solver/io/name_table.h"

namespace minlp::io::mps {
namespace {

using Fields = std::vector<std::string_view>;

bool IsOneOf(std::string_view word, std::initializer_list<std::string_view> choices) {
  return std::ranges::find(choices, word) != choices.end();
}

bool IsComment(std::string_view line) { return Trim(line).empty() || Trim(line).starts_with('*'); }

/// The fields of a fixed-format line, in which a name may hold spaces.
Fields SplitColumns(std::string_view line) {
  constexpr std::array<std::size_t, 7> kStarts{1, 4, 14, 24, 39, 49, std::string_view::npos};
  Fields fields;
  for (std::size_t k = 0; k + 1 < kStarts.size() && kStarts[k] < line.size(); ++k) {
    const std::string_view field = Trim(line.substr(kStarts[k], kStarts[k + 1] - kStarts[k]));
    if (!field.empty()) fields.push_back(field);
  }
  return fields;
}

class Reader {
 public:
  Reader(std::string_view text, bool fixed_columns)
      : text_(text), fixed_columns_(fixed_columns), variables_(text, model_) {}

  Model Read() && {
    for (std::string_view rest = text_; section_ != "endata";) {
      if (rest.empty()) Fail(rest, "the MPS file ends before ENDATA");
      const std::string_view line = TakeLine(rest);
      if (IsComment(line) || StartSection(line)) continue;
      ReadEntry(fixed_columns_ ? SplitColumns(line) : SplitWords(line), Trim(line));
    }
    for (std::size_t i = 0; i < rows_.size(); ++i) SetLimits(rows_[i], model_.constraints[i]);
    // As in CPLEX and Gurobi, an integer between markers is binary unless a bound says otherwise.
    for (const int j : unbounded_integers_) model_.variables[j].upper = 1;
    return std::move(model_);
  }

 private:
  static constexpr int kObjective = -1;

  struct Row {
    char type;
    double side = 0;
    std::optional<double> range;
  };

  [[noreturn]] void Fail(std::string_view at, const std::string& cause) const { FailAt(text_, at, cause); }

  double Number(std::string_view field) const {
    std::string spelling = Lowercase(field);
    std::ranges::replace(spelling, 'd', 'e');  // Fortran's exponent.
    const std::optional<double> value = ParseNumber(spelling);
    if (!value) Fail(field, "expected a number, found " + Quoted(field));
    return *value;
  }

  int FindRow(std::string_view name) const {
    const auto entry = row_indices_.find(name);
    if (entry == row_indices_.end()) Fail(name, "unknown row " + Quoted(name));
    return entry->second;
  }

  Body& BodyOf(int row) { return row == kObjective ? model_.objective.body : model_.constraints[row].body; }

  /// Sections are told by their words, not by their column, so that an indented file reads the same.
  bool StartSection(std::string_view line) {
    const Fields words = SplitWords(line);
    const std::string word = Lowercase(words[0]);
    const std::string_view argument = Trim(Trim(line).substr(word.size()));
    if (word == "name" && section_.empty()) {
      model_.name = CheckedName(text_, argument);
    } else if (words.size() <= 2 && IsOneOf(word, {"objsense", "objsens", "objname"})) {
      section_ = word;
      if (words.size() == 2) ReadEntry({argument}, argument);
    } else if (words.size() == 2 && IsOneOf(word, {"qsection", "qcmatrix"})) {
      quadratic_row_ = FindRow(argument);
    } else if (words.size() == 1 && IsOneOf(word, {"quadobj", "qmatrix", "qsection"})) {
      quadratic_row_ = kObjective;
    } else if (IsOneOf(word, {"indicators", "gencons", "pwlobj", "csection", "scenarios"}) && !IsSpace(line[0])) {
      Fail(words[0], "the MPS section " + Quoted(words[0]) + " is not supported");
    } else if (words.size() > 1 || !IsOneOf(word, {"rows", "lazycons", "usercuts", "columns", "rhs", "ranges", "bounds",
                                                   "sos", "endata"})) {
      return false;
    }
    section_ = word;
    vector_name_ = {};
    pairs_.clear();
    return true;
  }

  void ReadEntry(const Fields& fields, std::string_view line) {
    const auto require = [&](bool holds, const char* form) {
      if (!holds) Fail(line, std::string("expected ") + form + ", found " + Quoted(line));
    };
    const std::size_t count = fields.size();
    if (section_.starts_with("objsens")) {
      const std::string sense = Lowercase(line.substr(0, 3));
      require(sense == "min" || sense == "max", "MIN or MAX");
      model_.objective.sense = sense == "max" ? Sense::kMaximize : Sense::kMinimize;
    } else if (section_ == "objname") {
      model_.objective.name = CheckedName(text_, line);
    } else if (IsOneOf(section_, {"rows", "lazycons", "usercuts"})) {
      require(count == 2 && IsOneOf(Lowercase(fields[0]), {"n", "e", "l", "g"}), "N, E, L or G and a row's name");
      AddRow(Lowercase(fields[0])[0], fields[1]);
    } else if (section_ == "columns") {
      require(count == 3 || count == 5, "a variable and one or two pairs of row and value");
      ReadColumn(fields);
    } else if (section_ == "rhs" || section_ == "ranges") {
      require(count >= 2 && count <= 5, "one or two pairs of row and value");
      ReadSides(fields);
    } else if (section_ == "bounds") {
      require(count >= 2 && count <= 4, "a kind of bound, a label, a variable and a value");
      ReadBound(fields);
    } else if (section_ == "sos") {
      require(count >= 1 && count <= 4, "S1, S2 or a variable and its weight");
      ReadSetEntry(fields);
    } else {
      require(section_.starts_with('q'), "an MPS section");
      require(count == 3, "two variables and a value");
      ReadQuadratic(fields);
    }
  }

  void AddRow(char type, std::string_view name) {
    const bool objective =
        type == 'n' && !has_objective_ && (model_.objective.name.empty() || model_.objective.name == name);
    if (!row_indices_.emplace(name, objective ? kObjective : static_cast<int>(rows_.size())).second) {
      Fail(name, "the row " + Quoted(name) + " is declared twice");
    }
    if (objective) {
      has_objective_ = true;
      model_.objective.name = CheckedName(text_, name);
    } else {
      rows_.push_back({type});
      model_.constraints.push_back({.name = CheckedName(text_, name)});
    }
  }

  void ReadColumn(const Fields& fields) {
    if (Lowercase(fields[1]) == "'marker'") {
      const std::string marker = Lowercase(fields[2]);
      if (!IsOneOf(marker, {"'intorg'", "'intend'"}))
        Fail(fields[2], "the marker " + Quoted(fields[2]) + " is not supported");
      in_integers_ = marker == "'intorg'";
      return;
    }
    const int j = variables_.FindOrAdd(fields[0]);
    if (in_integers_) {
      model_.variables[j].type = VariableType::kInteger;
      unbounded_integers_.insert(j);
    }
    for (std::size_t k = 1; k < fields.size(); k += 2) {
      BodyOf(FindRow(fields[k])).linear.push_back({j, Number(fields[k + 1])});
    }
  }

  void RequireOneVector(std::string_view name) {
    if (!vector_name_.empty() && Lowercase(name) != Lowercase(vector_name_)) {
      Fail(name, "a second set of values, " + Quoted(name) + ", is not supported in this section");
    }
    vector_name_ = name;
  }

  void ReadSides(const Fields& fields) {
    const std::size_t first = fields.size() % 2;  // The label is optional.
    if (first == 1) RequireOneVector(fields[0]);
    for (std::size_t k = first; k < fields.size(); k += 2) {
      const int row = FindRow(fields[k]);
      const double value = AsLimit(Number(fields[k + 1]));
      if (section_ == "ranges") {
        if (row == kObjective) Fail(fields[k], "the objective cannot have a range");
        rows_[row].range = value;
      } else if (row == kObjective) {
        model_.objective.body.constant = -value;
      } else {
        rows_[row].side = value;
      }
    }
  }

  static void SetLimits(const Row& row, Constraint& constraint) {
    if (row.type == 'n') return;
    const double width = std::abs(row.range.value_or(row.type == 'e' ? 0 : kInfinity));
    const bool downward = row.type == 'l' || (row.type == 'e' && row.range.value_or(0) < 0);
    (downward ? constraint.upper : constraint.lower) = row.side;
    if (std::isfinite(width)) (downward ? constraint.lower : constraint.upper) = row.side + (downward ? -width : width);
  }

  void ReadBound(const Fields& fields) {
    const std::string kind = Lowercase(fields[0]);
    const bool needs_value = IsOneOf(kind, {"up", "lo", "fx", "li", "ui", "sc"});
    if (!needs_value && !IsOneOf(kind, {"fr", "mi", "pl", "bv"})) {
      Fail(fields[0], "the kind of bound " + Quoted(fields[0]) + " is not supported");
    }
    const bool labelled = fields.size() > (needs_value ? 3 : 2);
    if (labelled) RequireOneVector(fields[1]);
    const int j = variables_.Find(fields[labelled ? 2 : 1]);
    const double value = needs_value ? AsLimit(Number(fields.back())) : 0;
    Variable& variable = model_.variables[j];
    unbounded_integers_.erase(j);

    const bool integer = IsOneOf(kind, {"li", "ui", "bv"});
    if ((kind == "sc" && variable.IsInteger()) || (integer && variable.type == VariableType::kSemicontinuous)) {
      Fail(fields[0], "semi-integer variables are not supported");
    }
    if (integer) variable.type = kind == "bv" ? VariableType::kBinary : VariableType::kInteger;
    if (kind == "sc") variable.type = VariableType::kSemicontinuous;
    if (IsOneOf(kind, {"lo", "li", "fx", "bv"})) {
      variable.lower = value;
      has_lower_.insert(j);
    }
    if (IsOneOf(kind, {"up", "ui", "fx", "sc"})) variable.upper = value;
    if (kind == "bv") variable.upper = 1;
    if (kind == "fr" || kind == "pl") variable.upper = kInfinity;
    // By custom, a negative upper bound alone lifts the lower bound of zero.
    if (kind == "fr" || kind == "mi" || (value < 0 && !has_lower_.contains(j))) variable.lower = -kInfinity;
  }

  void ReadSetEntry(Fields fields) {
    const std::string kind = Lowercase(fields[0]);
    if (IsOneOf(kind, {"s1", "s2"}) && (fields.size() != 2 || !ParseNumber(fields[1]) || model_.sets.empty())) {
      const std::size_t name = fields.size() > 2 && Lowercase(fields[1]) == "sos" ? 2 : 1;
      model_.sets.push_back({name < fields.size() ? CheckedName(text_, fields[name]) : "", kind[1] - '0'});
      return;
    }
    if (const std::size_t colon = fields.back().rfind(':'); colon != std::string_view::npos) {
      fields = {fields.back().substr(0, colon), fields.back().substr(colon + 1)};
    }
    if (model_.sets.empty() || fields.size() < 2) Fail(fields[0], "expected S1 or S2, then variables with weights");
    model_.sets.back().variables.push_back(variables_.Find(fields[fields.size() - 2]));
    model_.sets.back().weights.push_back(Number(fields.back()));
  }

  /// QCMATRIX lists all of Q in x'Qx, and QMATRIX all of Q in x'Qx/2. QUADOBJ and QSECTION list one triangle of the
  /// latter.
  void ReadQuadratic(const Fields& fields) {
    QuadraticTerm term{variables_.Find(fields[0]), variables_.Find(fields[1]), Number(fields[2])};
    const bool triangle = section_ == "quadobj" || section_ == "qsection";
    if (triangle && !pairs_.insert(std::minmax(term.first, term.second)).second) {
      Fail(fields[0], "this pair is listed twice in a section that takes one triangle: use QMATRIX for a full matrix");
    }
    if (section_ == "qmatrix" || (triangle && term.first == term.second)) term.coefficient /= 2;
    BodyOf(quadratic_row_).quadratic.push_back(term);
  }

  std::string_view text_;
  bool fixed_columns_;
  Model model_;
  NameTable variables_;
  std::string section_;
  std::string_view vector_name_;
  std::unordered_map<std::string_view, int> row_indices_;
  std::vector<Row> rows_;
  std::set<int> unbounded_integers_;
  std::set<int> has_lower_;
  std::set<std::pair<int, int>> pairs_;
  int quadratic_row_ = kObjective;
  bool has_objective_ = false;
  bool in_integers_ = false;
};

}  // namespace

bool Matches(std::string_view text) {
  while (!text.empty()) {
    const std::string_view line = TakeLine(text);
    if (!IsComment(line)) return IsOneOf(Lowercase(SplitWords(line)[0]), {"name", "rows", "objsense", "objsens"});
  }
  return false;
}

Model Read(std::string_view text) {
  try {
    return Reader(text, /*fixed_columns=*/false).Read();
  } catch (const InputError& free_format_error) {
    try {
      return Reader(text, /*fixed_columns=*/true).Read();
    } catch (const InputError&) {
      throw free_format_error;
    }
  }
}

}  // namespace minlp::io::mps
