#pragma once

#include <thread>

#include "server/store/store.h"

namespace minlp::server {

/// Starts a thread that, once a second, takes jobs from vanished workers and has the pool look at the queue. If
/// `keep_days` is positive, it also deletes the jobs that ended longer ago.
std::jthread StartHousekeeper(Store& store, double keep_days);

}  // namespace minlp::server
