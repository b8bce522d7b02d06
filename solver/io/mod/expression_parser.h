#pragma once

#include <string_view>
#include <unordered_map>

#include "solver/expr/graph.h"
#include "solver/io/mod/lexer.h"

namespace minlp::io::mod {

/// What each name stands for. kNoNode marks a name that several variables share.
using Symbols = std::unordered_map<std::string_view, NodeId>;

/// Parses one arithmetic expression, and stops at the first token that cannot continue it.
NodeId ParseExpression(Lexer& lexer, const Symbols& symbols, Graph& graph);

}  // namespace minlp::io::mod
