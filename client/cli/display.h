#pragma once

#include <ostream>
#include <string_view>

#include "client/cli/command_line.h"

namespace minlp::cli {

/// The live table of a solve: a row for each incumbent, and one a second otherwise.
class ProgressTable {
 public:
  ProgressTable(std::ostream& out, bool quiet) : out_(out), quiet_(quiet) {}

  void Log(std::string_view line);
  void Show(const v1::Progress& progress, bool new_incumbent);

  /// Sets the table apart from what follows it.
  void End();

 private:
  std::ostream& out_;
  bool quiet_;
  int rows_ = 0;
  double last_row_seconds_ = 0;
};

/// Prints `result` in the form that `command` asks for, and returns the exit code that goes with it.
int PrintResult(const v1::Result& result, const Command& command);

}  // namespace minlp::cli
