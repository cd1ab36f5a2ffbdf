// Hosts of unlike word sizes exchanging checked traffic, in simulated time.
#pragma once

#include "imp/link/observer.hpp"

namespace imp::link {

/// Runs until every message has its reply. Throws `Error` for an impossible scenario.
Outcome simulate(const Scenario& scenario, const Observer& observer = {});

}  // namespace imp::link
