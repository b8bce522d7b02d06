#include "solver/control/simulation.h"

#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/generation/generation_controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/generation/generation_runge_kutta_dopri5.hpp>

#include "solver/model/check.h"

namespace minlp::control {
namespace {

namespace odeint = boost::numeric::odeint;

constexpr double kTolerance = 1e-11;
/// The path limits are checked at least this often in each step.
constexpr int kChecksInStep = 16;
constexpr int kMostTriesInStep = 200000;

class Simulator {
 public:
  Simulator(const System& system, std::vector<double> initial) : system_(system), x_(std::move(initial)) {
    for (const System::State& state : system.states) y_.push_back(x_[state.variable]);
    y_.push_back(0);
    result_.path_ranges.assign(system.path_limits.size(), Interval::Empty());
  }

  bool Advance(const Step& step, Run& run) {
    for (const int j : system_.controls) {
      x_[j] = step.end[j];
      Check(x_[j], system_.bounds[j]);
    }
    for (int s = 0; s < system_.switched.size(); ++s) x_[system_.switched[s]] = system_.modes[step.Mode()].values[s];
    Record(system_, step, time_, x_, result_.trajectory);
    CheckPath();
    const auto rates = [this](const State& y, State& slopes, double /*time*/) {
      const std::vector<double> nodes = Evaluate(y);
      for (int k = 0; k < system_.states.size(); ++k) slopes[k] = nodes[system_.states[k].derivative];
      slopes.back() = nodes[system_.integrand];
    };
    // A new stepper for each step, since it would carry the old controls' slopes over.
    auto stepper = odeint::make_controlled<odeint::runge_kutta_dopri5<State>>(kTolerance, kTolerance);
    double elapsed = 0, size = step.duration;
    for (int tries = 0; step.duration - elapsed > 1e-14 * step.duration; ++tries) {
      if (tries == kMostTriesInStep || run.ShouldStop() || result_.violation == kInfinity) return false;
      size = std::min({size, step.duration / kChecksInStep, step.duration - elapsed});
      if (stepper.try_step(rates, y_, elapsed, size) == odeint::success) CheckPath();
    }
    time_ += step.duration;
    Evaluate(y_);
    Record(system_, step, time_, x_, result_.trajectory);
    return true;
  }

  std::optional<Simulation> Finish() && {
    const std::vector<double> nodes = Evaluate(y_);
    for (const System::Limit& limit : system_.end_limits) Check(nodes[limit.node], limit.range);
    Check(time_, system_.end_time);
    result_.objective = y_.back() + nodes[system_.end_cost];
    result_.end = x_;
    if (!std::isfinite(result_.objective) || result_.violation == kInfinity) return std::nullopt;
    return std::move(result_);
  }

 private:
  using State = std::vector<double>;

  std::vector<double> Evaluate(const State& y) {
    for (int k = 0; k < system_.states.size(); ++k) x_[system_.states[k].variable] = y[k];
    return system_.graph.Evaluate(x_);
  }

  void Check(double value, Interval range) {
    result_.violation = std::max(result_.violation, RelativeViolation(value, range.lo, range.hi));
  }

  void CheckPath() {
    for (const double value : y_) Check(value, {});
    if (system_.path_limits.empty()) return;
    const std::vector<double> nodes = Evaluate(y_);
    for (int i = 0; i < system_.path_limits.size(); ++i) {
      const double value = nodes[system_.path_limits[i].node];
      Check(value, system_.path_limits[i].range);
      result_.path_ranges[i] = Hull(result_.path_ranges[i], Interval::Point(value));
    }
  }

  const System& system_;
  std::vector<double> x_;  // The variables.
  State y_;                // The states, and then the integral.
  double time_ = 0;
  Simulation result_;
};

}  // namespace

std::optional<Simulation> Simulate(const System& system, const Schedule& schedule, Run& run) {
  Simulator simulator(system, schedule.initial);
  for (const Step& step : schedule.steps) {
    if (!simulator.Advance(step, run)) return std::nullopt;
  }
  return std::move(simulator).Finish();
}

}  // namespace minlp::control
