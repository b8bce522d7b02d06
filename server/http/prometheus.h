#pragma once

#include "server/base/metrics.h"
#include "server/store/store.h"

namespace minlp::server::http {

/// This process's metrics and the store's counts of jobs, in Prometheus's text format.
std::string PrometheusText(const Metrics& metrics, Store& store);

}  // namespace minlp::server::http
