#pragma once

#include <array>
#include <string_view>

namespace minlp::io::nl {

/// The operators that the reader or the writer treats one by one.
enum Opcode : int {
  kPlus = 0,
  kMinus = 1,
  kTimes = 2,
  kDivide = 3,
  kPower = 5,
  kPositivePart = 6,
  kMax = 12,
  kAbs = 15,
  kNegate = 16,
  kOr = 20,
  kAnd = 21,
  kLess = 22,
  kLessOrEqual = 23,
  kEqual = 24,
  kGreaterOrEqual = 28,
  kGreater = 29,
  kNotEqual = 30,
  kNot = 34,
  kIf = 35,
  kSum = 54,
  kPiecewiseLinear = 64,
  kSquare = 77,
  kLogistic = 79,
};

inline constexpr int kCounted = -1;     ///< The number of operands follows the opcode.
inline constexpr int kUnsupported = 0;  ///< Listed only to be refused by name.

struct Operator {
  int opcode;
  std::string_view name;  ///< As BuildCall knows it, where it does.
  int arity = kUnsupported;
};

// clang-format off
inline constexpr auto kOperators = std::to_array<Operator>({
    {kPlus, "+", 2}, {kMinus, "-", 2}, {kTimes, "product", 2}, {kDivide, "divide", 2}, {kPower, "power", 2},
    {kPositivePart, "less", 2}, {11, "min", kCounted}, {kMax, "max", kCounted}, {13, "floor", 1}, {14, "ceil", 1},
    {kAbs, "abs", 1}, {kNegate, "-", 1}, {kOr, "or", 2}, {kAnd, "and", 2}, {kLess, "<", 2}, {kLessOrEqual, "<=", 2},
    {kEqual, "==", 2}, {kGreaterOrEqual, ">=", 2}, {kGreater, ">", 2}, {kNotEqual, "!=", 2}, {kNot, "not", 1},
    {kIf, "if", 3}, {37, "tanh", 1}, {38, "tan", 1}, {39, "sqrt", 1}, {40, "sinh", 1}, {41, "sin", 1},
    {42, "log10", 1}, {43, "log", 1}, {44, "exp", 1}, {45, "cosh", 1}, {46, "cos", 1}, {47, "atanh", 1},
    {49, "atan", 1}, {50, "asinh", 1}, {51, "asin", 1}, {52, "acosh", 1}, {53, "acos", 1}, {kSum, "sum", kCounted},
    {kPiecewiseLinear, "piecewise-linear term", kCounted}, {76, "power", 2}, {kSquare, "square", 1},
    {78, "power", 2}, {kLogistic, "logistic", 1}, {80, "signpower", 2},

    {4, "mod"}, {48, "atan2"}, {55, "div"}, {56, "precision"}, {57, "round"}, {58, "trunc"}, {59, "count"},
    {60, "numberof"}, {61, "symbolic numberof"}, {62, "atleast"}, {63, "atmost"}, {65, "symbolic if"},
    {66, "exactly"}, {67, "not atleast"}, {68, "not atmost"}, {69, "not exactly"}, {70, "forall"}, {71, "exists"},
    {72, "==>"}, {73, "<==>"}, {74, "alldiff"}, {75, "not alldiff"},
});
// clang-format on

}  // namespace minlp::io::nl
