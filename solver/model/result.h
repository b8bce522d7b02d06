#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace minlp {

/// Any status may come with a point and a bound.
enum class Status {
  kUnknown,  ///< Neither a point nor a proof.
  kOptimal,  ///< The point is within the gap of the bound.
  kInfeasible,
  kUnbounded,
  kInfeasibleOrUnbounded,
  kFeasible,  ///< A point, and no proof that it is best.
  kTimeLimit,
  kNodeLimit,
  kMemoryLimit,
  kCancelled,
  kError,
};

enum class Convexity {
  kNotProved,
  kProved,   ///< After presolve and reformulation, only integer variables need branching.
  kAssumed,  ///< The bound rests on the option `assume_convex`.
};

/// What one reduction, cut, branching rule, heuristic or engine did.
struct TechniqueStatistics {
  std::string name;
  std::int64_t calls = 0;
  std::int64_t yield = 0;  ///< Reductions, cuts, incumbents or iterations, by the kind of technique.
  double seconds = 0;
};

/// Objective values are in the model's own sense.
struct Result {
  Status status = Status::kUnknown;
  std::optional<double> objective;  ///< Set if and only if there is a point.
  std::optional<double> bound;      ///< Finite if set.
  std::vector<double> values;       ///< In the model's variable order.
  double violation = 0;             ///< The point's worst violation, as CheckPoint measures it.
  std::string method;               ///< The method that ran.
  Convexity convexity = Convexity::kNotProved;
  std::optional<double> root_bound;  ///< The bound before any branching.
  std::int64_t nodes = 0;
  double seconds = 0;
  std::string message;  ///< Why the solve ended as it did, where the status does not say.
  std::vector<TechniqueStatistics> statistics;
};

/// A snapshot of a running solve: sent for each incumbent, each log line, and a few times a second otherwise.
struct Progress {
  double seconds = 0;
  std::int64_t nodes = 0;
  std::int64_t open_nodes = 0;
  std::optional<double> objective;
  std::optional<double> bound;
  std::vector<double> incumbent;  ///< The new point, in the snapshot that announces it; otherwise empty.
  std::string log;                ///< One line without its end, or empty.
};

/// Called by one thread at a time, not always the caller's.
using ProgressCallback = std::function<void(const Progress&)>;

/// |objective - bound| / max(|objective|, |bound|), and 0 if both are 0.
double RelativeGap(double objective, double bound);

}  // namespace minlp
