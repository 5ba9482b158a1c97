// How good the designs under uncertainty are, and that they keep their word. The judges here are
// brute force, and the best values are other solvers'.
#include <numeric>
#include <random>

#include "host/intake/gains.hpp"
#include "host/model/site.hpp"
#include "host/reference/formula.hpp"
#include "host/runtime/batch.hpp"
#include "host/runtime/engine.hpp"
#include "host/runtime/reference_backend.hpp"
#include "host/settings/values.hpp"
#include "kernels/receivers/quantiles.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

/// The first rows of a file of channels, and the best value for each.
struct UncertainCell {
  CsvRow settings;
  Scenario room;
  Problem problem{Scheme::miso, Csi::estimated};
  Channels channels;
  std::vector<double> best;  // NaN where there is no feasible design

  [[nodiscard]] Designs solve_for(const Problem& formulas) {
    problem.maximize = formulas.maximize;
    problem.minimize = formulas.minimize;
    problem.subject_to = formulas.subject_to;
    Channels first = channels;
    first.gains.resize(best.size() * channels.leds * (1 + channels.eves));
    return solve(room, problem, first, {.backend = BackendKind::cpu});
  }
};

std::vector<UncertainCell> uncertain_cells(const std::string& file) {
  const fs::path folder = LUXVEIL_SOURCE "/tests/data/cases";
  std::vector<UncertainCell> cells;
  for (const CsvRow& row : read_csv(folder / file)) {
    if (row.at("realization") == "0") {
      UncertainCell& cell = cells.emplace_back();
      cell.settings = row;
      cell.channels =
          GainReader(folder / row.at("channels"), GainFile::channels, {}, unheard).read(SIZE_MAX);
      values::read(row.at("error_model"), cell.room.errors.model);
      values::read(row.at("bob_gain_error"), cell.room.errors.bob_gain);
      values::read(row.at("eve_gain_error"), cell.room.errors.eve_gain);
      values::read(row.at("power_dbm"), cell.problem.power_dbm);
    }
    cells.back().best.push_back(row.at("best") == "infeasible" ? NAN : std::stod(row.at("best")));
  }
  return cells;
}

Problem uncertain_problem(const std::string& name) {
  return std::map<std::string, Problem>{
      {"secrecy", most("worst_case(secrecy_rate)")},
      {"power", least("swing_power", {"worst_case(secrecy_rate) >= 1"})},
      {"sinr", least("swing_power", {"worst_case(sinr) >= 100", "worst_case(eve_sinr) <= 1"})},
      {"quantile", most("quantile(secrecy_rate, 0.05)")},
      {"outage", least("swing_power", {"probability(secrecy_rate >= 1) >= 0.95"})}}
      .at(name);
}

/// 2 ln2 times a receiver's rate, with the constants of Bob's bound or of an Eve's.
double level_by_hand(const Eigen::VectorXd& gains, const Eigen::MatrixXd& design, bool is_bob) {
  const double other = std::numbers::pi * std::numbers::e / 2;
  const Eigen::VectorXd heard = design.transpose() * gains;
  return std::log((1 + heard.squaredNorm() / (is_bob ? other : 3)) /
                  (1 + heard.tail(heard.size() - 1).squaredNorm() / (is_bob ? 3 : other)));
}

constexpr double levels_in_a_bit = 2 * std::numbers::ln2;

TEST(Guarantees, TheBestKnownDesignsAreReached) {
  for (UncertainCell& cell : uncertain_cells("best-uncertain.csv")) {
    const std::string name = cell.settings.at("problem");
    const std::vector<double> found = cell.solve_for(uncertain_problem(name)).objectives;
    double ours = 0;
    double theirs = 0;
    for (std::size_t row = 0; row < found.size(); ++row) {
      if (std::isnan(cell.best[row])) continue;
      // A second AN stream may do far better, which must not make up for another row.
      ours += cell.problem.maximize ? found[row]
                                    : std::min(1.0, std::fmax(0, cell.best[row] / found[row]));
      theirs += cell.problem.maximize ? cell.best[row] : 1;
    }
    EXPECT_GE(ours / theirs, name == "outage" ? 0.95 : (name == "quantile" ? 0.98 : 0.99))
        << name << " on " << cell.settings.at("channels");
  }
}

TEST(Guarantees, TheLeastPowerForWorstCaseSinrsIsClarabels) {
  for (UncertainCell& cell : uncertain_cells("best-worst-sinr.csv")) {
    cell.problem.an = An::none;
    const std::vector<double> found =
        cell.solve_for(
                least("swing_power", {"worst_case(sinr) >= 10", "worst_case(eve_sinr) <= 1"}))
            .objectives;
    for (std::size_t row = 0; row < found.size(); ++row) {
      EXPECT_THAT(found[row], testing::NanSensitiveDoubleNear(cell.best[row],
                                                              std::fmax(0, 0.005 * cell.best[row])))
          << cell.settings.at("channels") << ", row " << row;
    }
  }
}

// Their best designs lie far along one face of the box, and the last two are only just feasible.
TEST(Guarantees, TheCornersOfABoxDoNotHoldADesignBack) {
  const Channels channels{4,
                          1,
                          {1.220855e-06,
                           6.620798e-06,
                           8.437274e-06,
                           1.34997e-06,
                           0,
                           1.57488e-06,
                           1.243096e-05,
                           2.332969e-06,
                           1.056574e-05,
                           1.390361e-06,
                           0,
                           1.622161e-06,
                           3.361992e-06,
                           0,
                           1.327588e-06,
                           1.081106e-05,
                           1.980906e-06,
                           0,
                           1.613732e-06,
                           1.222164e-05,
                           1.218216e-06,
                           3.24417e-06,
                           1.515236e-05,
                           2.707658e-06,
                           5.503478e-06,
                           9.630375e-06,
                           1.409791e-06,
                           1.116852e-06,
                           1.124739e-06,
                           2.409482e-06,
                           1.490621e-05,
                           3.215104e-06}};
  const std::vector by_clarabel{9.37456, 9.90191, 1.2905, 2.7974};
  Scenario room;
  room.errors = {0.1, 0.2, 0, 0, ErrorModel::box};
  Problem problem = least("swing_power", {"worst_case(sinr) >= 100", "worst_case(eve_sinr) <= 1"});
  std::tie(problem.csi, problem.an, problem.power_dbm) = std::tuple(Csi::estimated, An::none, 30);
  const Designs designs = solve(room, problem, channels);
  for (std::size_t row = 0; row < by_clarabel.size(); ++row)
    EXPECT_NEAR(designs.objectives[row] / by_clarabel[row], 1, 0.005) << "row " << row;
}

// Their best designs leave most LEDs at exactly 0, where the box has a corner for each.
TEST(Guarantees, ABoxWithManyCornersIsSolvedAsWellAsByClarabel) {
  const std::vector<double> by_clarabel{NAN,       0.373833,  0.00578414, 0.0261837, 0.00530799,
                                        NAN,       NAN,       0.137431,   0.0134641, 0.00633978,
                                        0.0147455, 0.0108292, 0.00936048, 0.0747253, 0.021662};
  Scenario room;
  room.leds.positions.clear();
  for (const double y : {-1.875, -0.625, 0.625, 1.875}) {
    for (const double x : {-1.875, -0.625, 0.625, 1.875}) room.leds.positions.push_back({x, y, 3});
  }
  const Channels channels = draw_channels(room, 4, by_clarabel.size(), 1042);
  room.errors = {0.2, 0.1, 0, 0, ErrorModel::box};
  Problem problem = least("swing_power", {"worst_case(sinr) >= 1", "worst_case(eve_sinr) <= 0.3"});
  std::tie(problem.csi, problem.an, problem.power_dbm) = std::tuple(Csi::estimated, An::none, 40);
  const Designs designs = solve(room, problem, channels);
  for (std::size_t row = 0; row < by_clarabel.size(); ++row) {
    EXPECT_THAT(
        designs.objectives[row],
        testing::NanSensitiveDoubleNear(by_clarabel[row], std::fmax(0, 0.005 * by_clarabel[row])))
        << "row " << row;
  }
}

// A wrong derivative would leave the design where some small step still gains.
TEST(Guarantees, NoSmallStepImprovesADesign) {
  for (const auto& [formula, shape] : {std::pair{"worst_case(secrecy_rate)", ErrorModel::box},
                                       {"worst_case(secrecy_rate)", ErrorModel::ball},
                                       {"expected(secrecy_rate)", ErrorModel::gaussian}}) {
    Scenario room;
    room.errors = {0.05, 0.1, 0, 0, shape};
    Problem problem = most(formula);
    std::tie(problem.csi, problem.power_dbm) = std::pair(Csi::estimated, 32);
    ThreadPool pool(choose_engine({.backend = BackendKind::cpu}, 0));
    const auto site = make_site(room, 2);
    const Job job = make_job(room, problem, {}, 4, 2, 1);
    const DrawRange range{12, 0, 4, 2};
    reference::Chunk chunk;
    chunk.draw(site, range);
    const Designs designs = solve_drawn(pool, job, site, range);
    Dice dice(1);
    for (std::size_t row = 0; row < range.count; ++row) {
      const reference::Instance instance = chunk.estimate(job, row);
      std::optional<reference::Doubt> doubt = chunk.doubt(job, row);
      const reference::Stated judge(instance, doubt);
      Eigen::MatrixXd design = design_of(instance, designs.precoders, row);
      const double found = judge.objective(design);
      double best = found;
      for (int trial = 0; trial < 60; ++trial) {
        Eigen::MatrixXd moved =
            design.unaryExpr([&](double entry) { return entry * dice.between(0.98, 1.02); });
        moved.array().colwise() /= moved.array().abs().rowwise().sum().max(1).eval();
        const double value = judge.objective(moved);
        if (value > best) std::tie(best, design) = std::pair(value, moved);
      }
      EXPECT_LT(best - found, 0.003) << formula << ", row " << row;
    }
  }
}

TEST(Guarantees, NoPointOfABoxIsWorseThanItsWorstCase) {
  Scenario room;
  room.errors = {0.1, 0.2, 0, 0, ErrorModel::box};
  Problem problem = most("worst_case(secrecy_rate)");
  std::tie(problem.csi, problem.power_dbm) = std::pair(Csi::estimated, 30);
  const Channels channels = draw_channels({}, 2, 12, 3);
  const Designs designs = solve(room, problem, channels);
  for (std::size_t row = 0; row < channels.realizations(); ++row) {
    const reference::Instance instance = instance_of(problem, channels, row);
    const Eigen::MatrixXd design = design_of(instance, designs.precoders, row);
    double rate = HUGE_VAL;
    double leak = 0;
    for (int point = 0; point < 9 * 9 * 9 * 9; ++point) {
      const Eigen::Array4d error =
          Eigen::Array4i(point % 9, point / 9 % 9, point / 81 % 9, point / 729).cast<double>() / 4 -
          1;
      rate = std::min(rate, level_by_hand(instance.bob.array() * (1 + 0.1 * error), design, true));
      for (const Eigen::VectorXd& eve : instance.eves)
        leak = std::max(leak, level_by_hand(eve.array() * (1 + 0.2 * error), design, false));
    }
    EXPECT_THAT((rate - leak) / levels_in_a_bit - designs.objectives[row],
                AllOf(testing::Ge(-1e-9), testing::Le(0.02)))
        << "row " << row;
  }
}

TEST(Guarantees, AnOutageHoldsOnFreshTruths) {
  constexpr int truths = 1 << 15;
  constexpr std::size_t rows = 24;
  for (const ChannelErrors& errors :
       {ChannelErrors{0.08, 0.2}, ChannelErrors{.bob_position = 0.03, .eve_position = 0.2}}) {
    Scenario room;
    room.errors = errors;
    Problem problem = uncertain_problem("outage");
    std::tie(problem.csi, problem.power_dbm) = std::pair(Csi::estimated, 33);
    ThreadPool pool(choose_engine({.backend = BackendKind::cpu}, 0));
    const auto site = make_site(room, 2);
    const Job job = make_job(room, problem, {}, 4, 2, 1);
    const DrawRange range{8, 0, rows, 2};
    reference::Chunk chunk;
    chunk.draw(site, range);
    const Designs designs = solve_drawn(pool, job, site, range);
    std::vector<double> outages;
    for (std::size_t row = 0; row < rows; ++row) {
      if (std::isnan(designs.objectives[row])) continue;
      const Eigen::MatrixXd design = design_of(chunk.estimate(job, row), designs.precoders, row);
      const auto falls_short = [&](const reference::Sample& truth) {
        return level_by_hand(truth.bobs[0], design, true) - levels_in_a_bit <
               std::max(level_by_hand(truth.eves[0], design, false),
                        level_by_hand(truth.eves[1], design, false));
      };
      outages.push_back(static_cast<double>(std::ranges::count_if(
                            chunk.samples(job, row, truths, 7), falls_short)) /
                        truths);
    }
    ASSERT_GT(outages.size(), rows / 2);
    EXPECT_LE(std::ranges::max(outages), 0.056);
    EXPECT_THAT(std::reduce(outages.begin(), outages.end()) / static_cast<double>(outages.size()),
                AllOf(testing::Ge(0.04), testing::Le(0.0505)));
  }
}

class ZoneGuarantee : public testing::Test {
 protected:
  ZoneGuarantee() {
    room.bob.region = {-2, 2, -2, 0};
    room.zone.region = {-2.5, 2.5, 1, 2.5};
    std::tie(problem.csi, problem.power_dbm) = std::pair(Csi::zone, 40);
  }

  /// The least secrecy of one row's design, on a grid of 1 cm.
  [[nodiscard]] double on_a_dense_grid(const Designs& designs, std::size_t row) const {
    const auto site = make_site(room, 0);
    const reference::Instance instance = instance_of(problem, bobs(), row);
    const Eigen::MatrixXd design = design_of(instance, designs.precoders, row);
    double leak = 0;
    for (int x = -250; x <= 250; ++x) {
      for (int y = 100; y <= 250; ++y) {
        const std::vector<double> gains = gains_at(*site, {x / 100.0, y / 100.0, 0, 0}, {}, true);
        leak = std::max(
            leak, level_by_hand(instance.model.normalised(Eigen::Vector4d(gains.data()), true),
                                design, false));
      }
    }
    return (level_by_hand(instance.bob, design, true) - leak) / levels_in_a_bit;
  }

  [[nodiscard]] Channels bobs() const { return draw_channels(room, 1, 6, 4); }

  Scenario room;
  Problem problem = most("worst_case(secrecy_rate)");
};

TEST_F(ZoneGuarantee, IsTheLeastOnADenseGrid) {
  const Designs designs = solve(room, problem, bobs());
  for (std::size_t row = 0; row < designs.objectives.size(); ++row) {
    EXPECT_THAT(on_a_dense_grid(designs, row) - designs.objectives[row],
                AllOf(testing::Ge(-1e-9), testing::Le(0.05)))
        << "row " << row;
  }
}

TEST_F(ZoneGuarantee, IsNoLowerThanThatOfSixteenKnownEves) {
  const Designs designs = solve(room, problem, bobs());
  Scenario crowded = room;
  for (const double x : {-2.5, -1.8, -1.1, -0.4, 0.4, 1.1, 1.8, 2.5}) {
    for (const double y : {1.0, 2.5}) crowded.eves.points.push_back({x, y});
  }
  Problem known = most("secrecy_rate");
  known.power_dbm = problem.power_dbm;
  const Designs rivals = solve(crowded, known, draw_channels(crowded, 16, 6, 4));
  for (std::size_t row = 0; row < designs.objectives.size(); ++row)
    EXPECT_GE(designs.objectives[row], on_a_dense_grid(rivals, row)) << "row " << row;
}

TEST(OrderStatistic, IsThatOfASortedList) {
  constexpr int count = 512;
  std::mt19937 random(1);  // NOLINT(cert-msc32-c, cert-msc51-cpp)
  std::vector<double> memory(count);
  kernels::Scratch<double> scratch{.far = memory.data(), .near_size = -1};
  kernels::Array<double, 0> values(scratch, count);
  const std::vector<std::function<double(double)>> shapes{
      [](double x) { return x; }, [](double x) { return std::exp(9 * x); },
      [](double x) { return std::max(0.0, x); }, [](double x) { return x < -1 ? -HUGE_VAL : x; },
      [](double /*x*/) { return 3.0; }};
  for (const auto& shape : shapes) {
    std::ranges::generate(memory, [&] { return shape(std::normal_distribution()(random)); });
    std::vector<double> sorted = memory;
    std::ranges::sort(sorted);
    for (const int rank : {0, 1, 25, 256, 500, count - 1})
      EXPECT_EQ(kernels::order_statistic(values, count, rank, 0), sorted[rank]) << "rank " << rank;
  }
  memory[7] = NAN;
  EXPECT_TRUE(std::isnan(kernels::order_statistic(values, count, 25, 0)));
}

}  // namespace
}  // namespace luxveil::test
