#pragma once

#include "solver/methods/solve.h"
#include "solver/model/run.h"

namespace minlp {

/// Further solves that an option asks for once a model is solved. They share that solve's clock and stop token.
class FollowUp {
 public:
  FollowUp(const Options& options, Run& run, std::stop_token stop, std::function<void(std::string)> log)
      : options_(options), run_(run), stop_(std::move(stop)), log_(std::move(log)) {
    options_.explain_infeasibility = options_.duals = false;
    options_.known_solution.clear();
    // The variants are not the model that the user chose a method for.
    options_.method = "auto";
    options_.solutions = 1;
  }

  bool ShouldStop() const { return run_.ShouldStop(); }
  void Log(std::string line) const { log_(std::move(line)); }

  /// Solves a variant of the model, and follows that up with nothing.
  Result Solve(const Model& model, double seconds = kInfinity) const {
    Options options = options_;
    options.time_limit = std::clamp(run_.SecondsLeft(), 0.0, seconds);
    return minlp::Solve(model, options, stop_);
  }

 private:
  Options options_;
  Run& run_;
  std::stop_token stop_;
  std::function<void(std::string)> log_;
};

}  // namespace minlp
