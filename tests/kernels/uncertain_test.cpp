// Designs under uncertainty, on every back end. The reference judges them by its own code.
#include <numeric>

#include "host/model/site.hpp"
#include "host/study/verify.hpp"
#include "kernels/rates/scores.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

class UnderUncertainty : public OnEveryBackend {
 protected:
  static std::size_t few_rows(std::size_t usually) {
    return slow() ? 1 : (simulated() ? 2 : usually);
  }

  static Scenario room_with(ChannelErrors errors) {
    Scenario room;
    room.errors = errors;
    return room;
  }

  static Problem estimated(Problem problem, double power_dbm = 34) {
    problem.csi = Csi::estimated;
    problem.power_dbm = power_dbm;
    return problem;
  }

  /// Each design meets its constraints, and has the objective that is reported.
  static Designs solve_and_judge(const Scenario& room, const Problem& problem, int eves,
                                 std::size_t count, int bobs = 1) {
    SCOPED_TRACE(label(problem));
    ThreadPool own = pool();
    const auto site = make_site(room, eves, bobs);
    Job job = make_job(room, problem, {}, site->layout.leds, eves, bobs);
    add_zone(job, room, site);
    const DrawRange range{5, 0, count, eves, bobs};
    reference::Chunk channels;
    channels.draw(site, range);
    Designs designs = solve_drawn(own, job, site, range);
    const Comparison judged = compare(job, channels, designs, designs);
    EXPECT_LE(judged.violation, violation_tolerance);
    EXPECT_LE(judged.score_error, score_tolerance);
    EXPECT_TRUE(std::ranges::any_of(designs.status, kernels::has_design));
    return designs;
  }
};
ON_EVERY_BACKEND(UnderUncertainty);

TEST_P(UnderUncertainty, AWorstCaseHoldsInEverySchemeAndKindOfNoise) {
  bool in_a_ball = false;
  for (const Problem& design : all_designs(Csi::estimated)) {
    if (slow() && design.an != An::general) continue;
    Problem problem = estimated(most("worst_case(rate)", {"worst_case(leak_rate) <= 0.5"}));
    std::tie(problem.scheme, problem.an) = std::pair(design.scheme, design.an);
    in_a_ball = !in_a_ball;
    const Designs designs = solve_and_judge(
        room_with({0.05, 0.1, 0, 0, in_a_ball ? ErrorModel::ball : ErrorModel::box}), problem, 2,
        few_rows(16));
    // In fixed SISO, Bob may not see his LED.
    for (const double rate : designs.objectives)
      EXPECT_TRUE(rate > 0 || design.scheme == Scheme::fixed_siso);
  }
}

TEST_P(UnderUncertainty, TheFourWordsMix) {
  if (GetParam() == "reference") GTEST_SKIP() << "it takes minutes";
  const Problem problem =
      estimated(most("expected(rate) + probability(sinr >= 10)",
                     {"worst_case(eve_sinr) <= 4", "quantile(eve_sinr, 0.5) <= 2"}));
  solve_and_judge(room_with({0.05, 0.1, 0, 0, ErrorModel::box}), problem, 1, few_rows(8));
}

TEST_P(UnderUncertainty, EachOfSeveralBobsHasHisOwnGuarantee) {
  if (GetParam() == "reference") GTEST_SKIP() << "it takes minutes";
  Scenario room = room_with({0.03, 0, 0, 0, ErrorModel::box});
  room.bob_seats = {{-1.5, -1}, {1.5, 1}};
  Problem problem = estimated(least("swing_power", {"worst_case(sinr) >= 10"}));
  solve_and_judge(room, problem, 0, few_rows(2), 2);
  room.errors = {.bob_position = 0.1};
  problem.subject_to = {"probability(sinr >= 10) >= 0.9"};
  solve_and_judge(room, problem, 0, 1, 2);
}

TEST_P(UnderUncertainty, AZoneMayBeAFewPoints) {
  Scenario room;
  room.bob.points = {{0, 0}};
  room.zone.points = {{2, 1}, {-2, 0.5}, {0.5, -2}};
  Problem problem = most("worst_case(secrecy_rate)");
  problem.csi = Csi::zone;
  const double guaranteed = solve_and_judge(room, problem, 1, 1).objectives[0];
  room.eves.points = room.zone.points;
  EXPECT_NEAR(guaranteed / solve_and_judge(room, most("secrecy_rate"), 3, 1).objectives[0], 1,
              0.005);
}

TEST_P(UnderUncertainty, TinyErrorsGiveTheDesignForKnownChannels) {
  if (slow() || simulated()) GTEST_SKIP() << "a mean needs many rows";
  const auto mean_of_objective = [](const Scenario& room, const Problem& problem) {
    const std::vector<double> values =
        solve_here(problem, draw_channels({}, 2, 64, 9), Method::fast, room).objectives;
    return std::reduce(values.begin(), values.end());
  };
  for (const double power_dbm : {-30.0, 26.0, 40.0}) {
    Problem known = most("secrecy_rate");
    known.power_dbm = power_dbm;
    const double expected = mean_of_objective({}, known);
    for (const char* formula :
         {"worst_case(secrecy_rate)", "expected(secrecy_rate)", "quantile(secrecy_rate, 0.1)"}) {
      EXPECT_NEAR(mean_of_objective(room_with({1e-6, 1e-6, 0, 0, ErrorModel::ball}),
                                    estimated(most(formula), power_dbm)) /
                      expected,
                  1, 0.005)
          << formula << " at " << power_dbm << " dBm";
    }
  }
}

TEST_P(UnderUncertainty, ARowDoesNotDependOnItsNeighbours) {
  if (slow() || simulated()) GTEST_SKIP() << "it takes minutes";
  Channels channels = draw_channels({}, 3, 20, 2);
  channels.gains[0] = NAN;
  const Channels last{4, 3, {channels.gains.end() - 16, channels.gains.end()}};
  const Scenario room = room_with({0.05, 0.15, 0, 0, ErrorModel::box});
  for (const Problem& stated :
       {most("worst_case(secrecy_rate)"), most("see"),
        least("swing_power", {"probability(secrecy_rate >= 0.5) >= 0.9"})}) {
    const Designs all = solve_here(estimated(stated, 42), channels, Method::fast, room);
    EXPECT_EQ(all.status[0], Status::numerical_error);
    EXPECT_EQ(all.objectives.back(),
              solve_here(estimated(stated, 42), last, Method::fast, room).objectives[0])
        << label(stated);
  }
}

}  // namespace
}  // namespace luxveil::test
