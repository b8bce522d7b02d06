#pragma once

#include <string_view>
#include <unordered_map>

#include "solver/io/text.h"
#include "solver/model/model.h"

namespace minlp::io {

/// The variables of an MPS or LP file, which declares one by using it. Names are views into the file's text.
class NameTable {
 public:
  NameTable(std::string_view text, Model& model) : text_(text), model_(model) {}

  /// A new name gets a variable from 0 to infinity.
  int FindOrAdd(std::string_view name) {
    const auto [entry, added] = indices_.emplace(name, model_.variables.size());
    if (added) model_.variables.push_back({.name = CheckedName(text_, name), .lower = 0});
    return entry->second;
  }

  bool Contains(std::string_view name) const { return indices_.contains(name); }

  int Find(std::string_view name) const {
    const auto entry = indices_.find(name);
    if (entry == indices_.end()) FailAt(text_, name, "unknown variable " + Quoted(name));
    return entry->second;
  }

 private:
  std::string_view text_;
  Model& model_;
  std::unordered_map<std::string_view, int> indices_;
};

/// MPS and LP files spell "no limit" as 1e20, 1e30 or more.
inline double AsLimit(double value) { return std::abs(value) >= 1e20 ? std::copysign(kInfinity, value) : value; }

}  // namespace minlp::io
