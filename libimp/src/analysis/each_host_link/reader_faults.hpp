// Turns into findings the faults that make no record, and so show only to a capture's reader.
#pragma once

#include "imp/analysis/finding.hpp"

namespace imp::analysis::detail {

/// Does nothing for a diagnostic that is about the input rather than the network. `latest` is the
/// number of the message before it.
void check_diagnostic(const Diagnostic& diagnostic, std::uint64_t latest, const Hosts& hosts,
                      Findings& findings);

}  // namespace imp::analysis::detail
