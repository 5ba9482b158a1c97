// From a study to a paper: baselines, other people's designs, stronger Eves, light and figures.
#include <cmath>
#include <regex>

#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

class Publishing : public InScratchFolder {
 protected:
  static double cell(const fs::path& table, std::size_t row, const std::string& column) {
    return std::stod(read_csv(table).at(row).at(column));
  }
};

TEST_F(Publishing, BaselinesArePairedWithTheOptimum) {
  succeed(
      "run --scheme miso --csi known --eves 2 --method fast,mrt,zero-forcing,isotropic-an --out o");
  for (std::size_t row = 0; row < 3; ++row) {
    EXPECT_GT(cell("o/differences.csv", row, "see_mean"),
              3 * cell("o/differences.csv", row, "see_ci95"));
    EXPECT_GT(cell("o/differences.csv", row, "secrecy_rate_ci95"), 0);
  }
  EXPECT_EQ(read_csv("o/differences.csv").at(1).at("minus_method"), "zero-forcing");
  EXPECT_THAT(contents("o/manifest.json"), HasSubstr("combination_seconds"));
  EXPECT_THAT(program("run --method mrt --out p").err, HasSubstr("it needs scheme = miso"));
  EXPECT_THAT(program("run --scheme miso --method zero-forcing --out p").err,
              HasSubstr("it needs the Eves' channels"));
}

TEST_F(Publishing, ADesignCannotWinByBreakingALimit) {
  put("c.csv", "bob_1,bob_2,eve1_1,eve1_2\n1e-5,2e-6,1e-6,9e-6\n8e-6,1e-6,1e-6,5e-6\n");
  put("=loud.csv", "v_1,v_2,w1_1,w1_2\n50,0,0,1\n50,1,0,0\n");
  succeed("compare c.csv =loud.csv --scheme fixed-siso --csi known --out o");
  EXPECT_EQ(read_csv("o/summary.csv").at(1).at("method"), "_loud");
  EXPECT_EQ(cell("o/summary.csv", 1, "scaled_back"), 2);
  EXPECT_EQ(cell("o/summary.csv", 1, "feasible_share"), 0.5);
  EXPECT_THAT(cell("o/summary.csv", 1, "share_of_optimum"),
              AllOf(testing::Gt(0), testing::Lt(0.7)));
  succeed("plot o --latex");
  EXPECT_THAT(contents("o/summary.tex"), HasSubstr("\\_loud"));
}

TEST_F(Publishing, TheNumberOfEvesIsPoissonAndTheyKeepTheirDistance) {
  succeed(
      "channels --eve-density 0.08 --guard-radius 2 --realizations 4000 --out c.csv --positions "
      "p.csv");
  double eves = 0;
  double empty = 0;
  for (const CsvRow& row : read_csv("p.csv")) {
    empty += row.at("eve1_x").empty() ? 1 : 0;
    for (int eve = 1; row.contains("eve" + std::to_string(eve) + "_x"); ++eve) {
      const std::string name = "eve" + std::to_string(eve);
      if (row.at(name + "_x").empty()) break;
      ++eves;
      ASSERT_GE(std::hypot(std::stod(row.at(name + "_x")) - std::stod(row.at("bob_x")),
                           std::stod(row.at(name + "_y")) - std::stod(row.at("bob_y"))),
                2);
    }
  }
  EXPECT_NEAR(eves / 4000, 2, 0.08);
  EXPECT_NEAR(empty / 4000, std::exp(-2), 0.02);
  EXPECT_THAT(program("run --eve-density 0.2 --out o").err, HasSubstr("more than 16"));
  EXPECT_THAT(program("run --guard-radius 4 --out o").err, HasSubstr("somewhere to stand"));
}

TEST_F(Publishing, StrongerEvesPassVerify) {
  const std::string eves =
      "--set eve.receiver.height=1.2 --set eve.receiver.area=4e-4 --set eve.receiver.tilt_deg=20 "
      "--set eve.receiver.amplifier_noise=1e-12 --guard-radius 1";
  succeed(
      "verify --scheme miso --power-dbm 26 --realizations 24 --eve-density 0.01 --sampling sobol "
      "--reflectance 0.5 " +
      eves);
  succeed("run --scheme miso --csi known --sweep eve.receiver.area=1e-4,1e-3 --out o");
  succeed("run --scheme miso --csi known --out alike");
  EXPECT_EQ(cell("o/summary.csv", 0, "see_mean"), cell("alike/summary.csv", 0, "see_mean"));
  EXPECT_LT(cell("o/summary.csv", 1, "see_mean"), cell("alike/summary.csv", 0, "see_mean"));
}

// The share of a cosine lamp's light that falls on a rectangle is the view factor of its corners.
TEST_F(Publishing, IlluminanceMatchesItsClosedForm) {
  const auto corner = [](double a, double b) {
    const auto part = [](double x, double y) {
      return x / std::hypot(x, 2.5) * std::atan(y / std::hypot(x, 2.5));
    };
    return (part(a, b) + part(b, a)) / (2 * std::numbers::pi);
  };
  const double near = 2.5 - std::numbers::sqrt2;
  const double far = 2.5 + std::numbers::sqrt2;
  const double lux_for_a_watt =
      4 * 300 * (corner(near, near) + 2 * corner(near, far) + corner(far, far)) / 25;
  EXPECT_THAT(succeed("run --illuminance 500 --realizations 8 --out o").out, HasSubstr("500 lx"));
  EXPECT_NEAR(std::pow(10, cell("o/light.csv", 0, "power_dbm") / 10 - 3) * lux_for_a_watt, 500,
              0.1);
  EXPECT_NEAR(cell("o/light.csv", 0, "lux_mean"), 500, 1e-9);
}

TEST_F(Publishing, EulumdatSymmetriesPutTheLightOnTheRightSide) {
  // Four planes of two angles; the lamp is brightest towards 180°, which is −x.
  const auto lamp = [](int symmetry, const std::string& intensities) {
    std::string text = "maker\n3\n" + std::to_string(symmetry) + "\n4\n90\n2\n90\n";
    for (int line = 8; line < 26; ++line) text += "0\n";
    text += "1\n";
    for (int line = 0; line < 16; ++line) text += "0,5\n";
    return text + std::regex_replace("0 90 180 270 0 90 " + intensities, std::regex(" "), "\r\n");
  };
  put("whole.ldt", lamp(0, "9 1 9 2 9 8 9 2"));
  put("half.ldt", lamp(2, "9 1 9 2 9 8"));
  put("turned.ldt", lamp(3, "9 2 9 1 9 8"));
  put("its_whole.ldt", lamp(0, "9 1 9 8 9 1 9 2"));
  const auto drawn = [](const std::string& name) {
    return succeed("channels --realizations 9 --out - --led-pattern " + name + ".ldt | cat").out;
  };
  EXPECT_EQ(drawn("half"), drawn("whole"));
  EXPECT_EQ(drawn("turned"), drawn("its_whole"));
  EXPECT_NE(drawn("turned"), drawn("whole"));
}

TEST_F(Publishing, TheRecipesRunAsTheyAreWritten) {
  fs::create_directory("build");
  fs::create_symlink(std::regex_replace(program_path(), std::regex("'"), ""), "build/luxveil");
  fs::create_directory_symlink(LUXVEIL_SOURCE "/examples", "examples");
  const std::string page = contents(LUXVEIL_SOURCE "/docs/recipes.md");
  const std::regex block("```sh\n([^`]*)```");
  int blocks = 0;
  for (std::sregex_iterator found(page.begin(), page.end(), block); found != std::sregex_iterator();
       ++found, ++blocks) {
    put("recipe.sh", (*found)[1].str());
    const Finished finished = wait_for(start("sh -e recipe.sh"));
    EXPECT_EQ(finished.status, 0) << finished.err;
  }
  EXPECT_EQ(blocks, 4);
  for (const char* plot : {"baselines/secrecy_rate_vs_power_dbm", "office/see_vs_illuminance",
                           "measured/see_cdf", "meeting/least_secrecy_by_eve_position"})
    EXPECT_TRUE(fs::exists("results/" + std::string(plot) + ".gp")) << plot;
}

}  // namespace
}  // namespace luxveil::test
