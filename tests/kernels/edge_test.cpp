// Channels and settings at the edges.
#include <cmath>

#include "kernels/rates/scores.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

using Edges = OnEveryBackend;
ON_EVERY_BACKEND(Edges);

using Gains = std::array<double, 4>;
constexpr Gains near_bob{2.4e-6, 5.9e-6, 11.3e-6, 3.6e-6};
constexpr Gains elsewhere{3.3e-6, 1.8e-6, 4.8e-6, 13.4e-6};
constexpr Gains dark{};

Channels with_three_eves(std::initializer_list<Gains> users) {
  Channels channels{4, 3, {}};
  for (const Gains& gains : users)
    channels.gains.insert(channels.gains.end(), gains.begin(), gains.end());
  return channels;
}

void expect_sound(const Scenario& room, const Problem& problem, const Channels& channels,
                  const Designs& designs) {
  const std::vector<double> violations = violation(room, problem, channels, designs.precoders);
  for (std::size_t row = 0; row < designs.status.size(); ++row) {
    SCOPED_TRACE(label(problem) + ", row " + std::to_string(row));
    EXPECT_NE(designs.status[row], Status::numerical_error);
    if (!kernels::has_design(designs.status[row])) continue;
    EXPECT_LE(violations[row], 1e-6);
    EXPECT_TRUE(std::isfinite(designs.scores[row].ee));
    EXPECT_GE(designs.scores[row].see, 0);
  }
}

TEST_P(Edges, DegenerateChannelsGiveSensibleAnswersAtAnyPower) {
  const Channels channels =
      with_three_eves({dark, dark, dark, dark,                     // Nobody sees an LED
                       near_bob, near_bob, elsewhere, dark,        // An Eve stands on Bob
                       near_bob, elsewhere, elsewhere, elsewhere,  // Identical Eves
                       near_bob, dark, dark, dark});               // No Eve hears anything
  for (const double power : {-30, 26, 70}) {
    for (const Csi csi : {Csi::unknown, Csi::known}) {
      for (const Problem& problem : all_designs(csi, power)) {
        const Designs designs = solve_here(problem, channels);
        expect_sound({}, problem, channels, designs);
        if (csi == Csi::unknown) {
          EXPECT_EQ(designs.status[0], Status::infeasible);
          continue;
        }
        EXPECT_EQ(designs.scores[0].see, 0);
        EXPECT_EQ(designs.scores[1].see, 0);
        EXPECT_GT(designs.scores[3].see, 0);
        EXPECT_GE(designs.scores[3].see, designs.scores[2].see);
      }
    }
  }
}

TEST_P(Edges, IdenticalEvesCountAsOne) {
  Channels one = with_three_eves({near_bob, elsewhere});
  one.eves = 1;
  const Problem problem{Scheme::miso, Csi::known};
  const double alone = solve_here(problem, one).scores[0].see;
  EXPECT_NEAR(solve_here(problem, with_three_eves({near_bob, elsewhere, elsewhere, elsewhere}))
                  .scores[0]
                  .see,
              alone, 1e-3 * alone);
}

TEST_P(Edges, ABadRealizationLeavesItsNeighboursAlone) {
  const Problem problem{Scheme::miso, Csi::known};
  Channels channels = draw_channels({}, 2, 5);
  const Designs clean = solve_here(problem, channels);
  channels.gains[12 + 5] = NAN;
  channels.gains[36] = -1e-6;
  const Designs spoiled = solve_here(problem, channels);
  for (const std::size_t row : {1, 3}) EXPECT_EQ(spoiled.status[row], Status::numerical_error);
  for (const std::size_t row : {0, 2, 4}) EXPECT_EQ(spoiled.scores[row].see, clean.scores[row].see);
}

TEST_P(Edges, InfeasibleIsProvedAndHasNoDesign) {
  const Channels channels = draw_channels({}, 1, 3);
  for (const Problem& problem :
       {Problem{.rho = 1.01}, Problem{.scheme = Scheme::miso, .sinr_floor_db = 60}}) {
    const Designs designs = solve_here(problem, channels);
    EXPECT_THAT(designs.status, testing::Each(Status::infeasible));
    EXPECT_THAT(designs.precoders.amperes, testing::Each(testing::IsNan()));
  }
}

TEST_P(Edges, TheSmallestAndLargestRoomsWork) {
  Scenario pair;
  pair.leds.positions.resize(2);
  const Channels few = draw_channels(pair, 3, 4);
  for (const Csi csi : {Csi::unknown, Csi::known}) {
    for (const Problem& problem : all_designs(csi))
      expect_sound(pair, problem, few, solve_here(problem, few, Method::fast, pair));
  }
  const Scenario hall = grid_room(8);
  const Channels many = draw_channels(hall, 16, slow() ? 1 : 20);
  const Problem problem{Scheme::miso, Csi::known,
                        GetParam() == "reference" ? An::none : An::general};
  const Designs designs = solve_here(problem, many, Method::fast, hall);
  expect_sound(hall, problem, many, designs);
  EXPECT_GT(designs.scores[0].see, 0);
}

TEST_P(Edges, ThePapersMethodIsFeasibleAndNoBetterThanTheFastOne) {
  const Channels channels = draw_channels({}, 2, slow() ? 3 : 40, 4);
  for (const Csi csi : {Csi::unknown, Csi::known}) {
    for (const Problem& problem : all_designs(csi)) {
      const Designs published = solve_here(problem, channels, Method::paper);
      const Designs fast = solve_here(problem, channels);
      expect_sound({}, problem, channels, published);
      const auto total = [&](const Designs& designs) {
        double sum = 0;
        for (const Score& one : designs.scores)
          sum += std::fmax(0, csi == Csi::known ? one.see : one.ee);
        return sum;
      };
      EXPECT_LE(total(published), total(fast) * 1.001) << label(problem);
      // The paper's one start often ends at a poorer optimum in SISO, and seldom in MISO.
      const double known_share = problem.scheme == Scheme::miso ? 0.96 : 0.85;
      EXPECT_GE(total(published), total(fast) * (csi == Csi::known ? known_share : 0.99))
          << label(problem);
    }
  }
}

TEST_P(Edges, TheMostBobsAndColludingEvesWork) {
  if (GetParam() == "reference") GTEST_SKIP() << "it would try 255 sets of Bobs";
  const Scenario room = grid_room(3);
  const int eves = simulated() ? 2 : max_eves;  // All would take the simulator minutes
  const Channels channels = draw_realizations(room, max_bobs, eves, 1, Sampling::random);
  for (const Scheme scheme : {Scheme::fixed_siso, Scheme::miso}) {
    const Problem problem{
        .scheme = scheme, .csi = Csi::known, .an = An::zf, .eve_model = EveModel::colluding};
    const Designs designs = solve_here(problem, channels, Method::fast, room);
    expect_sound(room, problem, channels, designs);
    EXPECT_EQ(designs.bob_rates.size(), max_bobs);
  }
}

}  // namespace
}  // namespace luxveil::test
