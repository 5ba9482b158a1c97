#include "host/runtime/first_use.hpp"

#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <future>
#include <map>
#include <mutex>

#include "host/model/site.hpp"
#include "host/runtime/batch.hpp"

namespace luxveil {
namespace {

/// A build has machine code for a few cards only. For any other the driver compiles it, once.
std::string start_card(const Gpu& gpu) {
  std::future<std::string> started = std::async(std::launch::async, try_gpu, gpu.index);
  if (started.wait_for(std::chrono::seconds(3)) != std::future_status::ready) {
    fmt::print(stderr,
               "{} is starting. The driver may be compiling the kernels for it, which can take a "
               "minute and is kept for later runs\n",
               gpu.label());
  }
  return started.get();
}

/// One Eve leaves one optimum, so the two must agree closely.
std::string compare_with_cpu(const Gpu& gpu) {
  const Job job = make_job({}, {Scheme::miso, Csi::known}, {}, 4, 1);
  const auto site = make_site({}, 1);
  const auto solve_on = [&](const std::unique_ptr<Backend>& backend) {
    Solved solved;
    backend->draw(site, {1, 0, 8, 1});
    backend->solve(job, solved);
    return solved.scores;
  };
  const std::vector<Score> expected = solve_on(make_cpu_backend("portable"));
  const std::vector<Score> found = solve_on(make_cuda_backend(gpu.index));
  for (std::size_t i = 0; i < expected.size(); ++i) {
    if (!(std::abs(found[i].see - expected[i].see) <= 0.01 * expected[i].see)) {
      return fmt::format(
          "it disagrees with the CPU, with an SEE of {:.4g} for {:.4g} in a test; please send us "
          "the report of `luxveil benchmark`",
          found[i].see, expected[i].see);
    }
  }
  return "";
}

}  // namespace

std::string why_card_is_unfit(const Gpu& gpu) {
  static std::mutex mutex;
  static std::map<int, std::string> verdicts;
  const std::scoped_lock lock(mutex);
  if (std::string why = start_card(gpu); !why.empty()) return why;
  try {
    if (!verdicts.contains(gpu.index)) verdicts.emplace(gpu.index, compare_with_cpu(gpu));
  } catch (const DeviceError&) {
    return "";  // It fails again at its first task, where a pool knows what to do
  }
  return verdicts.at(gpu.index);
}

}  // namespace luxveil
