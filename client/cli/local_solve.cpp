#include "client/cli/local_solve.h"

#include <unistd.h>

#include <cstdio>
#include <iostream>

#include "client/cli/checkpoint_file.h"
#include "client/cli/display.h"
#include "client/cli/format.h"
#include "client/cli/interrupt.h"
#include "proto/convert.h"
#include "solver/methods/solve.h"

namespace minlp::cli {
namespace {

/// Sends standard output to standard error while it lives: the engines' libraries print at times, unasked.
class DivertedOutput {
 public:
  DivertedOutput() { dup2(STDERR_FILENO, STDOUT_FILENO); }
  ~DivertedOutput() {
    std::fflush(stdout);
    dup2(saved_, STDOUT_FILENO);
    close(saved_);
  }
  DivertedOutput(const DivertedOutput&) = delete;
  DivertedOutput& operator=(const DivertedOutput&) = delete;

 private:
  int saved_ = dup(STDOUT_FILENO);
};

}  // namespace

Result SolveHere(const Model& model, const Command& command) {
  std::stop_source stop;
  const InterruptHandler interrupt([&stop] { stop.request_stop(); });
  const DivertedOutput diverted;
  const Options options = FromProto(command.options);
  std::optional<CheckpointFile> file;
  const auto warn = [](const std::string& text) { std::cerr << "minlp: " << Printable(text) << '\n'; };
  FrontierHost* const host = command.checkpoint.empty() ? nullptr : &file.emplace(command.checkpoint, warn);
  if (host != nullptr && model.control) warn("a control problem has no search to keep, so no checkpoint is written");
  if (command.quiet) return Solve(model, options, stop.get_token(), {}, host);

  ProgressTable table(std::cerr, command.quiet);
  table.Log("Model: " + FormatModelSummary(Summarize(model)));
  const auto show = [&table](const Progress& progress) {
    if (!progress.log.empty()) table.Log(progress.log);
    table.Show(ToProto(progress), !progress.incumbent.empty());
  };
  Result result = Solve(model, options, stop.get_token(), show, host);
  table.End();
  return result;
}

}  // namespace minlp::cli
