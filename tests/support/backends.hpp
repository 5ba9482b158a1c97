// The back ends that a test program runs the shared suite on.
#pragma once

#include <gtest/gtest.h>

#include "host/runtime/batch.hpp"

namespace luxveil::test {

std::vector<std::string> backend_names();
/// Null, with the reason, if this machine cannot run it.
std::unique_ptr<Backend> make_named_backend(const std::string& name, std::string& why_not);

class OnEveryBackend : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    std::string why_not;
    if (!make_named_backend(GetParam(), why_not)) GTEST_SKIP() << why_not;
  }

  static ThreadPool pool(int workers = 1) {
    return ThreadPool({GetParam(), "", "", workers, [](int /*worker*/) {
                         std::string unused;
                         return make_named_backend(GetParam(), unused);
                       }});
  }

  static Designs solve_here(const Problem& problem, const Channels& channels,
                            Method method = Method::fast, const Scenario& scenario = {},
                            int workers = 1);

  /// The reference and the sanitized build take fewer rows.
  static bool slow() { return GetParam() == "reference" || GetParam() == "thrust_host"; }
  /// A real GPU takes a few tests for which the simulator is too slow.
  static bool simulated() {
    return GetParam() == "cuda" && survey_gpus().gpus.at(0).name.starts_with("Simulated");
  }
};

#define ON_EVERY_BACKEND(suite)                                           \
  INSTANTIATE_TEST_SUITE_P(On, suite, testing::ValuesIn(backend_names()), \
                           [](const auto& run) { return run.param; })

}  // namespace luxveil::test
