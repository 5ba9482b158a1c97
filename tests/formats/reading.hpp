#pragma once

#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include <sstream>

#include "host/intake/gains.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {

struct Read {
  Channels channels;
  std::string messages;
};

using Open = decltype(&open_text);

inline Read read_bytes(Open open, const std::string& bytes, const ReadOptions& options = {},
                       GainFile kind = GainFile::channels) {
  Read read;
  GainReader reader(
      "file",
      [&](const ReadOptions& how) {
        return open(std::make_unique<std::istringstream>(bytes), how);
      },
      kind, options, [&](const std::string& message) { read.messages += message; });
  read.channels = reader.read(SIZE_MAX);
  return read;
}

/// A property test with a fixed seed.
template <class Property>
void expect_property(Property property) {
  rc::detail::TestListenerAdapter quiet;
  const auto result =
      rc::detail::checkTestable(property, rc::detail::TestMetadata{},
                                rc::detail::TestParams{.seed = 1, .maxSuccess = 300}, quiet);
  std::ostringstream why;
  rc::detail::printResultMessage(result, why);
  EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << why.str();
}

inline int any_below(int end) { return *rc::gen::resize(100, rc::gen::inRange(0, end)); }

inline Channels any_channels() {
  Channels channels{2 + any_below(4), any_below(3), {}};
  channels.gains.resize(static_cast<std::size_t>(channels.leds) * (1 + channels.eves) *
                        (2 + any_below(4)));
  for (double& gain : channels.gains)
    gain = any_below(10) == 0 ? 0 : (1000.5 + any_below(9000)) * 0x1p-30;
  return channels;
}

}  // namespace luxveil::test
