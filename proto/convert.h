#pragma once

#include <string_view>

#include "minlp/v1/job.pb.h"
#include "solver/model/model.h"
#include "solver/model/options.h"
#include "solver/model/result.h"

namespace minlp {

/// Throws InputError for an unknown option or a value out of range.
Options FromProto(const v1::Options& message);

/// Sets an option from its text, in its own field if it has one. Throws InputError as Options::Set does.
void SetOption(v1::Options& message, std::string_view name, std::string_view value);

/// `model` supplies the variables' names.
v1::Result ToProto(const Result& result, const Model& model);

v1::Progress ToProto(const Progress& progress);

v1::ModelSummary Summarize(const Model& model);

/// The result, without a point, of a solve that was cut off after `progress`.
v1::Result ResultSoFar(v1::Status status, const v1::Progress& progress, const std::string& message);

/// Whether `first` has a point, and `second` has a worse one or none.
bool IsBetter(const v1::Result& first, const v1::Result& second, const v1::ModelSummary& model);

/// Takes "done" as well as "STATE_DONE". False if `text` names no state.
bool ParseState(std::string_view text, v1::State& state);

inline bool HasEnded(v1::State state) {
  return state == v1::STATE_DONE || state == v1::STATE_FAILED || state == v1::STATE_CANCELLED;
}

}  // namespace minlp
