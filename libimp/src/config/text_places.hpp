// Where things stand in a file in Protobuf's text format.
#pragma once

#include <google/protobuf/io/tokenizer.h>
#include <google/protobuf/stubs/common.h>

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "imp/codec/error.hpp"

namespace imp::config {

/// Keeps the first error that Protobuf's parser reports.
class FirstError final : public google::protobuf::io::ErrorCollector {
 public:
#if GOOGLE_PROTOBUF_VERSION >= 4022000
  void RecordError(int line, int column, absl::string_view message) override {
    keep(line, column, {message.data(), message.size()});
  }
#else
  void AddError(int line, int column, const std::string& message) override {
    keep(line, column, message);
  }
#endif

  std::string cause;
  Position where;

 private:
  void keep(int line, int column, std::string_view message);
};

/// The place of each value of each outermost field, by the field's name. Protobuf's own record of
/// places is not used, since it has only one for a whole list.
std::map<std::string, std::vector<Position>> places_of_fields(const std::string& text);

}  // namespace imp::config
