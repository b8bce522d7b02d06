#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "solver/expr/interval.h"

namespace minlp {

/// The settings of one solve. options.cpp has each one's name, help and range. None names a file.
struct Options {
  std::string method = "auto";
  double time_limit = kInfinity;
  double node_limit = kInfinity;
  double memory_limit = kInfinity;
  int threads = 1;
  double relative_gap = 1e-4;
  double absolute_gap = 1e-6;
  double feasibility_tolerance = 1e-6;
  int seed = 0;
  bool assume_convex = false;
  std::vector<double> known_solution;

  /// Sets an option from its text. Throws InputError for an unknown name or a value out of range.
  void Set(std::string_view name, std::string_view value);
};

struct OptionDescription {
  std::string name;
  std::string values;  ///< What it takes, as in "a number from 0 to 1".
  std::string default_value;
  std::string help;
};

/// Every option, in the order of the manual.
std::vector<OptionDescription> DescribeOptions();

/// Throws InputError if a field holds a value that Set would refuse.
void Validate(const Options& options);

}  // namespace minlp
