#include <imp/capture/reader.hpp>
#include <imp/message/decode.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  imp::Decoder decoder;
  std::size_t data_bits = 0;
  for (const imp::Record& record : imp::capture::Reader(argc > 1 ? argv[1] : "trace.pcap")) {
    const imp::Decoded decoded = decoder.decode(record);
    if (decoded.ncp && decoded.leader->link != 0) data_bits += decoded.ncp->data.bit_count();
  }
  std::cout << data_bits << " bits of NCP data\n";
} catch (const imp::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
