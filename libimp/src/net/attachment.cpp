// Opens the host link that an `Attachment` describes.
#include "imp/net/network_file.hpp"

namespace imp::net {

Link open_attachment(const Executor& executor, const Attachment& attachment) {
  const LinkOptions options{.ready = false, .bits_per_second = attachment.bits_per_second};
  return attachment.is_tcp
             ? listen_tcp(executor, attachment.addresses, options)
             : open_udp(executor, attachment.addresses, options, simh::Framing::pieces);
}

}  // namespace imp::net
