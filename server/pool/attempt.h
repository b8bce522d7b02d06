#pragma once

#include <stop_token>

#include "server/base/metrics.h"
#include "server/child/child_process.h"
#include "server/store/store.h"

namespace minlp::server {

/// Has `child` solve the claimed job, and writes its progress and its end to the store. Whatever the child does, this
/// returns: it is killed if it falls silent, outgrows its memory, or does not stop when it should.
/// A `shutdown` request stops the solve and puts the job back in the queue, or a helper's part back in the store.
void RunAttempt(Claim claim, ChildProcess& child, Store& store, Metrics& metrics, const std::stop_token& shutdown);

}  // namespace minlp::server
