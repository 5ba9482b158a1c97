// The problem that docs/development.md works through, on a back end of its own.
#include "worked_example.hpp"

#include "kernels/cpu/executor.hpp"
#include "kernels/cpu/pack.hpp"
#include "kernels/stages/pipeline.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

TEST(WorkedExample, AgreesWithTheSameProblemAsAFormula) {
  using Kernels = kernels::LoudestBeam::Kernels;
  using Arch = xsimd::default_arch;
  kernels::Pipeline<kernels::CpuExecutor<Kernels>, kernels::TypeList<kernels::LoudestBeam>> backend(
      kernels::CpuDevice{
          kernels::launch_packs<Arch, kernels::Part<kernels::Fixed::none, 0, 1, Kernels>>,
          xsimd::batch<float, Arch>::size});
  const Channels channels = draw_channels({}, 0, 50);
  const Job job = make_job({}, {.scheme = Scheme::miso, .an = An::none}, {}, 4, 0);
  const Designs own = solve_in_chunks(backend, job, view_of(channels));

  Problem stated = most("sinr", {"swing_power <= budget"});
  stated.let = {
      {"budget", 2 * job.model.swing_resistance * std::pow(job.model.amplitude_limit, 2)}};
  const Designs general = solve({}, stated, channels);
  EXPECT_THAT(own.status, testing::Each(Status::optimal));
  EXPECT_THAT(violation({}, stated, channels, own.precoders), testing::Each(testing::Le(1e-4)));
  for (std::size_t row = 0; row < channels.realizations(); ++row)
    EXPECT_NEAR(own.scores[row].sinr_bob / general.objectives[row], 1, 1e-3);
}

}  // namespace
}  // namespace luxveil::test
