// Every back end against the reference path.
#include "host/model/site.hpp"
#include "host/study/verify.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

class AgainstReference : public OnEveryBackend {
 protected:
  void SetUp() override {
    OnEveryBackend::SetUp();
    if (GetParam() == "reference") GTEST_SKIP() << "the best-known cases check the reference";
  }

  static ThreadPool reference_crew() {
    return ThreadPool(
        {"reference", "", "", 1, [](int /*worker*/) { return reference::make_backend(); }});
  }

  static void expect_as_good(const Scenario& room, const Problem& problem, int eves,
                             std::size_t count, int bobs = 1, Method method = Method::fast) {
    SCOPED_TRACE(label(problem));
    ThreadPool own = pool();
    ThreadPool checker = reference_crew();
    const auto site = make_site(room, eves, bobs);
    Job job = make_job(room, problem, {.method = method}, site->layout.leds, eves, bobs);
    add_zone(job, room, site);
    const DrawRange range{11, 0, count, eves, bobs};
    reference::Chunk channels;
    channels.draw(site, range);
    const Comparison result = compare(job, channels, solve_drawn(own, job, site, range),
                                      solve_drawn(checker, job, site, range));
    EXPECT_TRUE(result.passes(0.005)) << "shortfall " << result.mean_shortfall << ", violation "
                                      << result.violation << ", score error " << result.score_error;
  }
};
ON_EVERY_BACKEND(AgainstReference);

TEST_P(AgainstReference, KnownEves) {
  for (const Problem& problem : all_designs(Csi::known)) expect_as_good({}, problem, 3, 12);
  expect_as_good({}, {Scheme::miso, Csi::known, An::general, 22, 0.2, 0, RateNoise::physical}, 2,
                 12);
}

TEST_P(AgainstReference, UnknownEves) {
  for (const double rho : {0.2, 0.8}) {
    for (const Problem& problem : all_designs(Csi::unknown, 30, rho))
      expect_as_good({}, problem, 1, 12);
  }
  expect_as_good({}, {Scheme::miso, Csi::unknown, An::general, 30, 0.3, 28, RateNoise::physical}, 1,
                 12);
}

TEST_P(AgainstReference, Zone) {
  expect_as_good({}, {Scheme::miso, Csi::zone, An::general, 25}, 1, 4);
  expect_as_good({}, {Scheme::selective_siso, Csi::zone, An::zf, 25}, 2, 3);
  expect_as_good({}, {Scheme::miso, Csi::zone, An::none, 25}, 1, 3);
}

TEST_P(AgainstReference, LargerRoom) {
  expect_as_good(grid_room(3), {Scheme::miso, Csi::known}, 6, 3);
  expect_as_good(grid_room(3), {Scheme::miso, Csi::unknown}, 1, 6);
}

TEST_P(AgainstReference, FollowsTheSameRuleForTheNoiseDirection) {
  const Channels channels = draw_channels({}, 1, 40, 3);
  for (const Problem& problem : {Problem{}, Problem{Scheme::miso, Csi::unknown, An::general, 36},
                                 Problem{Scheme::fixed_siso, Csi::unknown, An::zf, 30, 0.85}}) {
    ThreadPool checker = reference_crew();
    const Designs expected =
        solve_batch(checker, make_job({}, problem, {}, 4, 1), view_of(channels));
    const Designs designs = solve_here(problem, channels);
    EXPECT_EQ(designs.status, expected.status) << label(problem);
    EXPECT_THAT(designs.precoders.amperes, testing::Pointwise(testing::NanSensitiveDoubleNear(1e-3),
                                                              expected.precoders.amperes))
        << label(problem);
  }
}

TEST_P(AgainstReference, TheEndsOfThePowerRange) {
  for (const double power : {-30, 70}) {
    expect_as_good({}, {Scheme::miso, Csi::known, An::general, power}, 2, 6);
    expect_as_good({}, {Scheme::selective_siso, Csi::known, An::general, power}, 2, 6);
    const double floor_db = power < 0 ? -100 : 0;
    expect_as_good({}, {Scheme::miso, Csi::unknown, An::general, power, 0.7, floor_db}, 1, 6);
    expect_as_good({}, {Scheme::miso, Csi::zone, An::general, power, 0.2, floor_db}, 1, 1);
  }
}

TEST_P(AgainstReference, ZeroForcingFindsRoomForMuchNoise) {
  expect_as_good({}, {Scheme::miso, Csi::unknown, An::zf, 30, 1.05}, 1, 30);
}

TEST_P(AgainstReference, ThePapersMethodAtHighPower) {
  expect_as_good({}, {Scheme::miso, Csi::known, An::general, 40}, 1, 4, 1, Method::paper);
  expect_as_good({}, {Scheme::miso, Csi::known, An::general, 55}, 3, 2, 1, Method::paper);
}

TEST_P(AgainstReference, ColludingEvesAndSeveralBobs) {
  for (Problem problem : all_designs(Csi::known)) {
    expect_as_good({}, problem, 1, 2, 2);
    problem.eve_model = EveModel::colluding;
    expect_as_good({}, problem, 2, 3);
  }
  expect_as_good({}, {.scheme = Scheme::miso, .csi = Csi::known, .eve_model = EveModel::colluding},
                 2, 2, 2);
}

TEST_P(AgainstReference, EstimatedChannels) {
  Scenario room;
  room.errors = {.bob_gain = 0.1, .eve_gain = 0.3, .eve_position = 0.2};
  expect_as_good(room, {Scheme::miso, Csi::estimated}, 2, 2);
  expect_as_good(room, {Scheme::selective_siso, Csi::estimated, An::zf}, 1, 2);
}

}  // namespace
}  // namespace luxveil::test
