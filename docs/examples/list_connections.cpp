// Prints the service and the length of each connection in a capture.
#include <imp/analysis/analyzer.hpp>
#include <imp/capture/reader.hpp>
#include <iostream>

namespace {

void print(const imp::analysis::Connection& connection) {
  std::cout << imp::analysis::service_name(connection.service_socket.value_or(0)) << ' '
            << connection.bits << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  imp::analysis::Analyzer analyzer({.on_connection = print});
  imp::capture::Reader reader(argc > 1 ? argv[1] : "trace.pcap", {},
                              [&](const imp::Diagnostic& said) {
                                std::cerr << said.cause << '\n';
                                analyzer.add(said);
                              });
  imp::Record record;
  imp::Decoded decoded;
  while (reader.next(record, decoded)) analyzer.add(reader.number(), record, decoded);
  analyzer.finish();
}
