#pragma once

#include "minlp/v1/model.pb.h"
#include "solver/model/model.h"

namespace minlp {

/// Leaves out the nodes that no body uses.
v1::Model ToProto(const Model& model);

/// The model is valid. Throws InputError with the field and the cause.
Model FromProto(const v1::Model& message);

}  // namespace minlp
