#pragma once

#include "server/store/session.h"

namespace minlp::server {

/// Brings the tables up to this version's schema. Throws, having changed nothing, if they are of a later one.
void Migrate(Transaction& transaction);

}  // namespace minlp::server
