// Boost's categories for libimp's errors, and the conversion of codes to them.
#include "imp/net/error_code.hpp"

#include <map>
#include <mutex>

namespace imp::net {
namespace {

// Boost's base class has a protected destructor that is not virtual.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wnon-virtual-dtor"
/// The category of an `Errc`.
class ErrcCategory final : public boost::system::error_category {
 public:
  [[nodiscard]] const char* name() const noexcept override { return "imp"; }
  [[nodiscard]] std::string message(int code) const override { return error_text(code); }
};

/// The category of a `host::Failure`.
class FailureCategory final : public boost::system::error_category {
 public:
  [[nodiscard]] const char* name() const noexcept override { return "imp.host"; }
  [[nodiscard]] std::string message(int code) const override {
    return std::string(describe(static_cast<host::Failure>(code)));
  }
};

/// Stands for a program's own `std` category, where Boost is too old to hold one.
class ForeignCategory final : public boost::system::error_category {
 public:
  explicit ForeignCategory(const std::error_category& original) noexcept : original_(original) {}
  [[nodiscard]] const char* name() const noexcept override { return original_.name(); }
  [[nodiscard]] std::string message(int code) const override { return original_.message(code); }

 private:
  const std::error_category& original_;
};
#pragma GCC diagnostic pop

template <class Category>
const boost::system::error_category& instance() noexcept {
  static const Category category;
  return category;
}

/// Makes libimp's `std::error_code`s use these categories too, so that the two kinds of code
/// compare equal. It runs ahead of the program's static objects, which may make such a code
/// themselves.
[[gnu::constructor(101)]] void offer_categories() {
  detail::settle_category(detail::CodeFamily::errc, instance<ErrcCategory>());
  detail::settle_category(detail::CodeFamily::host_failure, instance<FailureCategory>());
}

template <class Code>
Code from_foreign(const std::error_code& code) {
  if constexpr (std::is_constructible_v<Code, std::error_code>) {
    return code;
  } else {
    static std::mutex mutex;
    static std::map<const std::error_category*, ForeignCategory> known;
    const std::lock_guard lock(mutex);
    return {code.value(), known.try_emplace(&code.category(), code.category()).first->second};
  }
}

}  // namespace

ErrorCode error_code(Errc code) noexcept {
  return {static_cast<int>(code), instance<ErrcCategory>()};
}

ErrorCode error_code(host::Failure failure) noexcept {
  if (failure == host::Failure::none) return {};
  return {static_cast<int>(failure), instance<FailureCategory>()};
}

ErrorCode error_code(const std::error_code& code) {
  const std::error_category& category = code.category();
  const int value = code.value();
  if (category == error_category()) return {value, instance<ErrcCategory>()};
  if (category == host::failure_category()) return {value, instance<FailureCategory>()};
  if (category == std::generic_category()) return {value, boost::system::generic_category()};
  if (category == std::system_category()) return {value, boost::system::system_category()};
  return from_foreign<ErrorCode>(code);
}

}  // namespace imp::net
