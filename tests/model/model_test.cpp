#include "host/model/model.hpp"

#include <cmath>
#include <numeric>

#include "host/reference/instance.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

MATCHER(ToSevenDigits, "") { return std::abs(std::get<0>(arg) / std::get<1>(arg) - 1) < 1e-7; }

TEST(Model, MatchesTheWorkedExample) {
  Scenario room;
  room.bob.points = {{1, 0.5}};
  room.eves.points = {{-0.8, 1.2}};
  const Channels channels = draw_channels(room, 1, 1);
  EXPECT_THAT(channels.gains,
              testing::Pointwise(ToSevenDigits(),
                                 {2.40822041e-6, 5.86721312e-6, 11.3316760e-6, 3.57861906e-6,
                                  3.29361492e-6, 1.84476465e-6, 4.75906541e-6, 13.4026346e-6}));
  const Problem problem{.power_dbm = 30};
  const kernels::Model model = make_model(room, problem, 4, 1);
  EXPECT_NEAR(kernels::noise_variance(model, channels.gains.data()) / 6.62318685e-13, 1, 1e-7);

  const Precoders design{4, 1, {0, 0, 1.5, 0, 0.3, -0.4, 0, 0.5}};
  const reference::Instance instance = instance_of(problem, channels, 0);
  for (const Score& found : {score(room, problem, channels, design)[0],
                             instance.score(design_of(instance, design, 0))}) {
    EXPECT_THAT(
        (std::vector{found.sinr_bob, found.sinr_eve, found.rate_bob,
                     found.rate_bob - found.secrecy_rate, found.power_w, found.ee, found.see}),
        testing::Pointwise(ToSevenDigits(), {419.01715, 1.0402965, 3.33464749, 0.74729424, 43.5,
                                             0.07665856, 0.05947938}));
  }
}

TEST(Model, MatchesTheWorkedExamplesOfCollusionAndTwoBobs) {
  Scenario room;
  room.eves.points = {{1, 0.5}, {-1.5, -1}, {-0.8, 1.2}, {0, -1.5}};
  const std::vector<double> gains = draw_channels(room, 4, 1).gains;
  const Channels two{4, 2, {gains.begin() + 4, gains.end()}, 2};
  Channels one{4, 2, two.gains};
  one.gains.erase(one.gains.begin() + 4, one.gains.begin() + 8);
  const Precoders for_one{4, 1, {0, 0, 1.5, 0, 0.3, -0.4, 0, 0.5}};
  const Precoders for_two{4, 1, {-0.2, 0, 1.5, -0.3, 1.2, -0.4, 0, -0.2, 0, 0.5, -0.3, 0.4}, 2};
  const auto expect_rates = [](EveModel eves, const Channels& channels, const Precoders& design,
                               const std::vector<double>& rates) {
    const Problem problem{
        .scheme = Scheme::miso, .csi = Csi::known, .power_dbm = 30, .eve_model = eves};
    kernels::Model model = make_model({}, problem, 4, 2, channels.bobs);
    model.streams = design.streams;
    const reference::Instance instance = instance_of(problem, channels, 0);
    std::vector<double> spare(kernels::spare_size(model));
    std::vector<BobRates> each(rates.size());
    kernels::score_design(model, channels.gains.data(), design.amperes.data(), spare.data(),
                          each.data());
    for (int bob = 0; bob < channels.bobs; ++bob) {
      EXPECT_NEAR(each[bob].secrecy_rate, rates[bob], 1e-7);
      EXPECT_NEAR(instance.rates(design_of(instance, design, 0), bob).secrecy_rate, rates[bob],
                  1e-7);
    }
    EXPECT_NEAR(score({}, problem, channels, design)[0].secrecy_rate,
                std::reduce(rates.begin(), rates.end()), 2e-7);
  };
  expect_rates(EveModel::separate, one, for_one, {2.0330354});
  expect_rates(EveModel::colluding, one, for_one, {1.7348842});
  expect_rates(EveModel::separate, two, for_two, {2.5422931, 0.9326396});
  expect_rates(EveModel::colluding, two, for_two, {2.2782795, 0.0440890});
}

TEST(Model, OneEvePoolsWhatThePaperGivesHer) {
  const Channels channels = draw_channels({}, 1, 20);
  const Precoders designs = solve({}, {}, channels).precoders;
  const kernels::Model model = make_model({}, {}, 4, 1);
  std::array<double, 2> spare{};
  for (std::size_t at = 0; at < channels.gains.size(); at += 8) {
    const double* gains = &channels.gains[at];
    const double* design = &designs.amperes[at];
    EXPECT_NEAR(kernels::pooled_rate(model, gains, design, 0, true, spare.data()) -
                    kernels::pooled_rate(model, gains, design, 0, false, spare.data()),
                std::log1p(kernels::excess_of<kernels::EveBound>(
                    model, kernels::receive(model, gains + 4, design))),
                1e-12);
  }
}

TEST(Model, PhysicalNoiseRaisesTheRatesAndLeavesTheSinr) {
  const Channels channels = draw_channels({}, 1, 1);
  const Precoders design = solve({}, {}, channels).precoders;
  const Score paper = score({}, {}, channels, design)[0];
  const Score physical = score({}, {.rate_noise = RateNoise::physical}, channels, design)[0];
  EXPECT_EQ(physical.sinr_bob, paper.sinr_bob);
  EXPECT_NEAR(std::exp2(2 * physical.rate_bob) - 1, 3 * (std::exp2(2 * paper.rate_bob) - 1), 1e-6);
}

TEST(Model, CurrentLimitsBoundTheSwing) {
  Scenario room;
  room.leds.max_current = 2.5;
  EXPECT_NEAR(make_model(room, {.power_dbm = 30}, 4, 1).amplitude_limit, 2.5 - 1 / 0.44, 1e-12);
  EXPECT_THAT(refusal([&] { make_model(room, {.power_dbm = 31}, 4, 1); }),
              HasSubstr("leaves no swing"));
}

TEST(Model, ViolationSeesEveryConstraint) {
  const Channels channels{4, 0, {1e-6, 2e-6, 9e-6, 1e-6}};
  const double limit = make_model({}, {}, 4, 0).amplitude_limit;
  const auto of = [&](const Problem& problem, std::vector<double> design) {
    for (double& amplitude : design) amplitude *= limit;
    return violation({}, problem, channels, {4, 1, design})[0];
  };
  EXPECT_EQ(of({}, {0, 0, 1, 0, 0.5, 0, 0, -0.5}), 0);
  EXPECT_NEAR(of({}, {0, 0, 1.1, 0, 0.5, 0, 0, -0.5}), 0.1, 1e-12);
  EXPECT_NEAR(of({}, {0, 0.2, 1, 0, 0.5, 0, 0, -0.5}), 0.2, 1e-12);
  EXPECT_NEAR(of({}, {0, 0, 1, 0, 0, 0, 0, 0}), 1, 1e-12);
  EXPECT_NEAR(of({}, {0, 0, 0, 0, 0.5, 0, 0, -0.5}), 1, 1e-12);
  EXPECT_GT(of({.an = An::zf}, {0, 0, 1, 0, 0.5, 0, 0, 0.5}), 0.1);
  EXPECT_NEAR(of({.an = An::none}, {0, 0, 1, 0, 0.5, 0, 0, -0.5}), 0.5, 1e-12);
}

TEST(Model, RefusesSizesBeyondItsLimits) {
  EXPECT_THAT(refusal([] { solve({}, {}, {65, 0, std::vector<double>(65)}); }), HasSubstr("64"));
  EXPECT_THAT(refusal([] { draw_channels({}, 17, 1); }), HasSubstr("16"));
  EXPECT_THAT(refusal([] { solve({}, {}, {4, 1, std::vector<double>(9)}); }),
              HasSubstr("whole realizations"));
  EXPECT_THAT(
      refusal([] { score({}, {}, draw_channels({}, 1, 2), {4, 1, std::vector<double>(8)}); }),
      HasSubstr("do not match"));
}

}  // namespace
}  // namespace luxveil::test
