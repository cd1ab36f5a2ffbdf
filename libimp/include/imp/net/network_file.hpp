/// @file
/// Opens the host links that a network file describes. It includes imp/config/network_file.hpp,
/// which reads the file.
#pragma once

#include "imp/config/network_file.hpp"
#include "imp/net/link.hpp"

namespace imp::net {

/// Opens the IMP's end of an attachment's host link, with its ready line down, for
/// `Server::attach`. Throws `Error` if a name does not resolve, the port cannot be bound, or the
/// peer cannot be reached from the local address.
Link open_attachment(const Executor& executor, const Attachment& attachment);

}  // namespace imp::net

// Released programs may call this without `net::`, which takes a lookup by argument.
namespace imp::config {
using net::open_attachment;
}  // namespace imp::config
