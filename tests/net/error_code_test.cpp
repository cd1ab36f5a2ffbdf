#include "imp/net/error_code.hpp"

#include <future>

#include "support/testing.hpp"

namespace error_code_test {

using imp::Errc;
using imp::host::Failure;
using imp::net::ErrorCode;

const std::error_code made_before_main = Errc::damaged;

template <class Code>
void expect_equal_everywhere(Code code, Code other) {
  const ErrorCode of_boost = imp::net::error_code(code);
  const std::error_code of_std = code;
  BOOST_CHECK(of_boost == code);
  BOOST_CHECK(code == of_boost);
  BOOST_CHECK(of_boost != other);
  BOOST_CHECK(of_boost == of_std);
  BOOST_CHECK(of_std == of_boost);
  BOOST_CHECK(static_cast<std::error_code>(of_boost) == code);
  BOOST_CHECK(static_cast<std::error_code>(of_boost) != other);
  BOOST_TEST(imp::net::error_code(of_std) == of_boost);
  BOOST_TEST(of_boost.value() == static_cast<int>(code));
  BOOST_TEST(of_std.message() == of_boost.message());
}

BOOST_AUTO_TEST_CASE(codes_are_equal_through_std_and_boost) {
  expect_equal_everywhere(Errc::damaged, Errc::not_ready);
  expect_equal_everywhere(Failure::refused, Failure::no_imp);
  BOOST_CHECK(made_before_main == imp::net::error_code(Errc::damaged));
  // Both have the value 1.
  BOOST_CHECK(imp::net::error_code(Errc::bad_word_size) != Failure::no_imp);
  BOOST_TEST(!std::error_code(Failure::none));
  BOOST_CHECK(ErrorCode() == Failure::none);
}

BOOST_AUTO_TEST_CASE(a_code_of_another_category_keeps_its_meaning) {
  const ErrorCode missing =
      imp::net::error_code(make_error_code(std::errc::no_such_file_or_directory));
  BOOST_CHECK(missing == boost::system::errc::no_such_file_or_directory);
  const std::error_code foreign = std::future_errc::broken_promise;
  const std::error_code returned = imp::net::error_code(foreign);
  BOOST_TEST(returned.value() == foreign.value());
  BOOST_TEST(returned.message() == foreign.message());
  BOOST_TEST(returned.category().name() == std::string("future"));
}

}  // namespace error_code_test
