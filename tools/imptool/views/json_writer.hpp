// Writes JSON's punctuation, for the views that nest. Field names are our own, and are not escaped.
#pragma once

#include <optional>
#include <ranges>
#include <string_view>
#include <utility>

#include "io/escape.hpp"

namespace imptool {

/// Writes one object: the opening brace when it is made, and the closing one when it is destroyed.
class JsonObject {
 public:
  explicit JsonObject(Text& out) : out_(out) { out_ << '{'; }
  JsonObject(const JsonObject&) = delete;
  JsonObject& operator=(const JsonObject&) = delete;
  // NOLINTNEXTLINE(bugprone-exception-escape): one character; with no memory for it, we are done.
  ~JsonObject() { out_ << '}'; }

  /// Starts a field, whose value the caller then writes.
  Text& name(std::string_view name) {
    return out_ << std::exchange(separator_, ",") << '"' << name << "\":";
  }

  /// Writes a field: a number, a bool, a text or a range of those. An empty optional is left out.
  template <class Value>
  JsonObject& operator()(std::string_view field, const Value& value) {
    write(name(field), value);
    return *this;
  }
  template <class Value>
  JsonObject& operator()(std::string_view field, const std::optional<Value>& value) {
    return value ? (*this)(field, *value) : *this;
  }

  /// A list with an object for each item, which `fill(JsonObject&, item)` fills.
  template <class Items, class Fill>
  JsonObject& objects(std::string_view field, const Items& items, Fill fill) {
    name(field) << '[';
    std::string_view separator;
    for (const auto& item : items) {
      JsonObject object(out_ << std::exchange(separator, ","));
      fill(object, item);
    }
    out_ << ']';
    return *this;
  }

 private:
  template <class Value>
  static void write(Text& out, const Value& value) {
    if constexpr (std::is_same_v<Value, bool>) {
      out << (value ? "true" : "false");
    } else if constexpr (std::is_convertible_v<Value, std::string_view>) {
      escape(out << '"', value, Medium::json);
      out << '"';
    } else if constexpr (std::ranges::range<Value>) {
      out << '[';
      std::string_view separator;
      for (const auto& item : value) write(out << std::exchange(separator, ","), item);
      out << ']';
    } else {
      out << value;
    }
  }

  Text& out_;
  std::string_view separator_;
};

}  // namespace imptool
