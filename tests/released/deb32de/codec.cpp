#include <imp/codec/message_file.hpp>
#include <imp/codec/padding.hpp>
#include <iostream>

int main() {
  const imp::WordSize pdp10(36);
  const imp::BitString sent = imp::parse_message("0045070000/33");

  const std::vector<imp::Word> words = imp::pad(pdp10, sent);
  for (const imp::Word word : words) std::cout << std::oct << word << ' ';

  const imp::Stripped received = imp::strip(pdp10, words);
  std::cout << "hold " << std::dec << received.message.bit_count() << " bits\n";
}
