#include "solver/control/control.h"

#include <sstream>
#include <utility>

#include "solver/control/collocation.h"
#include "solver/control/rounding.h"
#include "solver/control/simulation.h"
#include "solver/model/check.h"

namespace minlp::control {
namespace {

constexpr int kMostPasses = 6;

void RefuseOtherOptions(const System& system, const ControlProblem& problem, const Options& options) {
  const auto refuse = [](bool given, const std::string& name) {
    if (given) throw InputError("option " + name + ": it does not apply to a control problem");
  };
  refuse(options.Method() != NamedMethod::kAuto, "method");
  refuse(options.solutions > 1, "solutions");
  refuse(options.duals, "duals");
  refuse(options.explain_infeasibility, "explain_infeasibility");
  refuse(!options.known_solution.empty(), "known_solution");
  const auto is_binary = [&](int j) { return system.bounds[j] == Interval{0, 1}; };
  if (Chosen<ControlRounding>(options.control_rounding) == ControlRounding::kSeparate &&
      (!problem.modes.empty() || problem.max_switches || !std::ranges::all_of(system.switched, is_binary))) {
    throw InputError(
        "option control_rounding: separate needs binary controls, no list of modes and no limit on switches");
  }
}

/// An even grid, on which the modes have equal shares and each state runs from its initial value to its guess.
Schedule FirstGuess(const System& system, const Model& model, int intervals) {
  Schedule guess{system.guess, {}};
  for (const System::State& state : system.states) {
    guess.initial[state.variable] = state.initial.Clamp(system.guess[state.variable]);
  }
  const std::vector<double> shares(system.modes.size(), 1.0 / static_cast<double>(system.modes.size()));
  for (int k = 1; k <= intervals; ++k) {
    Step step{system.end_time.Center() / intervals, shares, guess.initial};
    for (int j = 0; j < step.end.size(); ++j) {
      step.end[j] = std::lerp(step.end[j], model.variables[j].start.value_or(step.end[j]), 1.0 * k / intervals);
    }
    guess.steps.push_back(std::move(step));
  }
  return guess;
}

/// Drops the steps that have all but vanished, and splits those that are longer than `longest`.
Schedule Remeshed(const Schedule& schedule, double longest) {
  Schedule finer{schedule.initial, {}};
  std::vector<double> from = schedule.initial;
  for (const Step& step : schedule.steps) {
    const int parts = static_cast<int>(std::ceil(step.duration / longest - 1e-3));
    for (int part = 1; part <= parts; ++part) {
      Step piece{step.duration / parts, step.shares, step.end};
      for (int j = 0; j < from.size(); ++j) piece.end[j] = std::lerp(from[j], step.end[j], 1.0 * part / parts);
      finer.steps.push_back(std::move(piece));
    }
    from = step.end;
  }
  return finer.steps.empty() ? schedule : finer;
}

class Decomposition {
 public:
  Decomposition(const Model& model, const ControlProblem& problem, const Options& options, const std::stop_token& stop,
                const ProgressCallback& progress)
      : model_(model),
        problem_(problem),
        options_(options),
        progress_(progress),
        sign_(model.objective.sense == Sense::kMaximize ? -1 : 1),
        system_(model),
        run_(options, stop) {
    RefuseOtherOptions(system_, problem, options);
  }

  Result Solve() && {
    result_.method = "control";
    try {
      Search();
      result_.status = run_.StopReason();
      if (result_.status == Status::kUnknown && result_.objective) result_.status = Status::kFeasible;
    } catch (const std::bad_alloc&) {
      result_.status = Status::kMemoryLimit;
    }
    result_.statistics = run_.Statistics();
    result_.seconds = run_.Seconds();
    return std::move(result_);
  }

 private:
  void Search() {
    const std::optional<Collocated> relaxed =
        SolveRelaxed(system_, FirstGuess(system_, model_, options_.control_intervals), run_);
    if (!relaxed) {
      if (run_.ShouldStop()) return;
      result_.message =
          "the local solve of the relaxed control problem failed; the problem may be infeasible, or need start values";
      return;
    }
    DescribeRelaxed(*relaxed);
    Log("Relaxed objective ", details_.relaxed_objective, ".");
    const Schedule rounded = Rounded(relaxed->schedule);
    Log("Rounded the modes, with an error of ", details_.rounding_error, ".");
    Judge(rounded);
    if (options_.switching_times) Improve(rounded);
    result_.control = std::move(details_);
    if (!result_.objective && !run_.ShouldStop()) {
      result_.message =
          "no integer control was found whose simulation meets the constraints; try more control_intervals";
    }
  }

  void DescribeRelaxed(const Collocated& relaxed) {
    details_.relaxed_objective = sign_ * relaxed.objective;
    const std::vector<double>* start = &relaxed.schedule.initial;
    double time = 0;
    for (const Step& step : relaxed.schedule.steps) {
      Record(system_, step, time, *start, details_.relaxed);
      Record(system_, step, time += step.duration, step.end, details_.relaxed);
      start = &step.end;
    }
  }

  /// The relaxed value of each switched variable, given the shares of the modes.
  Shares BinaryControls(const Shares& modes) const {
    Shares binaries(modes.size(), std::vector<double>(system_.switched.size(), 0));
    for (int k = 0; k < modes.size(); ++k) {
      for (int m = 0; m < modes[k].size(); ++m) {
        for (int s = 0; s < binaries[k].size(); ++s) binaries[k][s] += modes[k][m] * system_.modes[m].values[s];
      }
    }
    return binaries;
  }

  Schedule Rounded(Schedule schedule) {
    Shares relaxed;
    for (const Step& step : schedule.steps) relaxed.push_back(step.shares);
    const bool separate = Chosen<ControlRounding>(options_.control_rounding) == ControlRounding::kSeparate;
    if (separate) relaxed = BinaryControls(relaxed);
    const Shares rounded = separate                ? RoundSeparately(relaxed)
                           : problem_.max_switches ? RoundWithFewSwitches(relaxed, *problem_.max_switches, run_)
                                                   : RoundToOneMode(relaxed);
    details_.rounding_error = RoundingError(relaxed, rounded) * schedule.steps[0].duration;
    for (int k = 0; k < rounded.size(); ++k) {
      for (int m = 0; m < system_.modes.size(); ++m) {
        schedule.steps[k].shares[m] = separate ? (system_.modes[m].values == rounded[k] ? 1 : 0) : rounded[k][m];
      }
    }
    return schedule;
  }

  /// Optimises the switching times until the simulation agrees with the collocation. Between passes the steps get
  /// shorter, and a path limit that was passed between collocation points gets tighter.
  void Improve(Schedule schedule) {
    System tightened = system_;
    double longest = schedule.steps[0].duration;
    for (int pass = 0; pass < kMostPasses; ++pass) {
      const std::optional<Collocated> next = SolveInModes(tightened, schedule, run_);
      if (!next) return;
      const auto vanished = [&](const Step& step) { return step.duration <= 1e-3 * longest; };
      const bool settled = std::ranges::none_of(next->schedule.steps, vanished);
      const std::optional<Simulation> simulation = Judge(next->schedule);
      const bool feasible = simulation && simulation->violation <= options_.feasibility_tolerance;
      if (feasible && settled &&
          std::abs(simulation->objective - next->objective) <=
              std::max(options_.absolute_gap, options_.relative_gap * std::abs(next->objective))) {
        return;
      }
      if (simulation && pass > 0) Tighten(*simulation, tightened);
      if (settled && pass <= 3) longest /= 2;
      schedule = Remeshed(next->schedule, longest);
    }
  }

  void Tighten(const Simulation& simulation, System& tightened) const {
    for (int i = 0; i < system_.path_limits.size(); ++i) {
      const Interval wanted = system_.path_limits[i].range, seen = simulation.path_ranges[i];
      Interval range = tightened.path_limits[i].range;
      if (RelativeViolation(seen.lo, wanted.lo, kInfinity) > options_.feasibility_tolerance)
        range.lo += wanted.lo - seen.lo;
      if (RelativeViolation(seen.hi, -kInfinity, wanted.hi) > options_.feasibility_tolerance)
        range.hi -= seen.hi - wanted.hi;
      if (!range.IsEmpty()) tightened.path_limits[i].range = range;
    }
  }

  /// Simulates `schedule`, and keeps it if it is the best feasible one, or the least infeasible while there is none.
  std::optional<Simulation> Judge(const Schedule& schedule) {
    std::optional<Simulation> simulation = Simulate(system_, schedule, run_);
    if (!simulation) return simulation;
    const bool feasible = simulation->violation <= options_.feasibility_tolerance;
    // An earlier control may owe a slight lead to stages that have all but vanished.
    const bool better = result_.objective
                            ? feasible && simulation->objective <= sign_ * *result_.objective + options_.absolute_gap
                            : details_.stages.empty() || simulation->violation < result_.violation;
    const std::vector<ControlResult::Stage> stages = Stages(schedule);
    if (better) {
      result_.violation = simulation->violation;
      details_.simulated = simulation->trajectory;
      details_.stages = stages;
    }
    if (better && feasible) {
      result_.objective = sign_ * simulation->objective;
      result_.values = simulation->end;
    }
    Log("Simulated ", stages.size() - 1, " switches on ", schedule.steps.size(), " steps: objective ",
        sign_ * simulation->objective, ", violation ", simulation->violation, ".");
    return simulation;
  }

  std::vector<ControlResult::Stage> Stages(const Schedule& schedule) const {
    std::vector<ControlResult::Stage> stages;
    int mode = -1;
    for (const Step& step : schedule.steps) {
      const double time = stages.empty() ? 0 : stages.back().end;
      if (std::exchange(mode, step.Mode()) != step.Mode()) stages.push_back({system_.modes[mode].name, time, time});
      stages.back().end += step.duration;
    }
    return stages;
  }

  template <typename... Parts>
  void Log(Parts... parts) const {
    if (!progress_) return;
    std::ostringstream line;
    (line << ... << parts);
    progress_({.seconds = run_.Seconds(), .objective = result_.objective, .log = line.str()});
  }

  const Model& model_;
  const ControlProblem& problem_;
  const Options& options_;
  const ProgressCallback& progress_;
  double sign_;
  System system_;
  Run run_;
  Result result_;
  ControlResult details_;
};

}  // namespace

Result Solve(const Model& model, const Options& options, const std::stop_token& stop,
             const ProgressCallback& progress) {
  if (!model.control) throw InputError("the model has no control problem");
  return Decomposition(model, *model.control, options, stop, progress).Solve();
}

}  // namespace minlp::control
