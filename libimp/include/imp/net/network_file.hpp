// The network file, and the links that it describes.
#pragma once

#include "imp/config/network_file.hpp"
#include "imp/net/link.hpp"

namespace imp::net {

/// The IMP's end of the attachment, for `Server::attach`. Throws `Error`.
Link open_attachment(const Executor& executor, const Attachment& attachment);

}  // namespace imp::net

// Released programs may call this without `net::`, which takes a lookup by argument.
namespace imp::config {
using net::open_attachment;
}  // namespace imp::config
