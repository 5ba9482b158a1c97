// Statements on which a plain interior point fails in silence. Each has a value that is known from
// another method, or from a plain statement that the best-known designs vouch for.
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

class HardFormulas : public InScratchFolder {
 protected:
  struct Summary {
    double mean, feasible;
  };

  /// Fails the test if the study draws a warning.
  static Summary study(const std::string& flags) {
    EXPECT_THAT(succeed("run --scheme miso --out o --overwrite " + flags).err,
                testing::Not(HasSubstr("warning")))
        << flags;
    const CsvRow row = read_csv("o/summary.csv").at(0);
    return {std::stod(row.at("objective_mean")), std::stod(row.at("feasible_share"))};
  }

  static void expect_alike(const std::string& common, const std::string& plain,
                           std::initializer_list<const char*> others, double within = 0.005) {
    const Summary expected = study(common + " " + plain);
    for (const char* other : others) {
      const Summary found = study(common + " " + other);
      EXPECT_NEAR(found.mean / expected.mean, 1, within) << other;
      EXPECT_NEAR(found.feasible, expected.feasible, within) << other;
    }
  }

  static double replayed(const std::string& flags) {
    put("one.csv", succeed("run --scheme miso " + flags).out);
    return std::stod(read_csv("one.csv").at(0).at("objective"));
  }
};

TEST_F(HardFormulas, ConeProgramsAtHighPowerReachClarabelsOptima) {
  const std::string least = "--eves 0 --an none --minimize swing_power ";
  EXPECT_NEAR(replayed(least + "--bobs 8 --set leds.grid=4,4 --power-dbm 44 --replay 6 "
                               "--subject-to 'db(sinr) >= 10'"),
              126.7, 0.3);
  EXPECT_NEAR(replayed(least + "--bobs 4 --power-dbm 50 --replay 191 --subject-to 'sinr >= 10'"),
              20117, 40);
}

TEST_F(HardFormulas, APenaltyOnlyWidensTheChoice) {
  const std::string common = "--eves 2 --realizations 300 --maximize 'log2(1 + sinr)";
  const double capped = study(common + "' --subject-to 'eve_sinr <= 1'").mean;
  EXPECT_NEAR(capped, 6.59, 0.01);
  EXPECT_GE(study(common + " - 10 * max(0, eve_sinr - 1)^2'").mean, capped);
}

TEST_F(HardFormulas, ACapOfZeroIsZeroForcing) {
  const std::string common = "--eves 2 --realizations 100 --maximize sinr --subject-to ";
  for (const char* cap :
       {"'eve_sinr <= 0'", "'eve_sinr <= 1e-12'", "'total(eve_signal) == 0'", "'leak_rate <= 0'"})
    EXPECT_NEAR(study(common + cap).mean, 106, 1) << cap;
}

TEST_F(HardFormulas, AConstraintThatAlwaysHoldsChangesNothing) {
  expect_alike("--bobs 3 --realizations 100 --maximize 'sum(rate)'",
               "--subject-to 'rate[1] >= rate[2]' --subject-to 'rate[1] >= rate[3]'",
               {"--subject-to 'rate[1] >= rate'",
                "--subject-to 'rate[1] >= max(rate)' --subject-to 't <= 1' --let t=1"});
  EXPECT_GT(std::stod(read_csv("o/summary.csv").at(0).at("objective_mean")), 5.1);
}

TEST_F(HardFormulas, TheSizeOfAConstraintDoesNotMatter) {
  const std::string common = "--eves 2 --power-dbm 24 --realizations 200 --minimize swing_power";
  expect_alike(common, "--subject-to 'sinr >= 8 * log(5e8)'",
               {"--subject-to '0.5 * exp(-sinr / 8) - 1e-9 <= 0'"});
  expect_alike(common, "--subject-to 'secrecy_rate >= 1'",
               {"--subject-to '1e-9 * (secrecy_rate - 1) >= 0'",
                "--subject-to 'max(0, secrecy_rate) >= 1'"});
  expect_alike("--eves 2 --power-dbm 50 --realizations 200 --maximize secrecy_rate",
               "--subject-to 'swing_power <= 0.1'", {"--subject-to 'power <= 3008.1'"});
}

TEST_F(HardFormulas, ASteepObjectiveGoesAllTheWay) {
  const auto rate = [](const char* objective) {
    study(std::string("--eves 2 --power-dbm 30 --realizations 100 --subject-to 'eve_sinr <= 1' ") +
          objective);
    return std::stod(read_csv("o/statistics.csv").at(0).at("secrecy_rate_mean"));
  };
  EXPECT_NEAR(rate("--minimize '0.5 * exp(-sinr / 8)'") / rate("--maximize sinr"), 1, 1e-3);
}

TEST_F(HardFormulas, NoRowLiesBeyondAPole) {
  for (const char* flags :
       {"--eves 2 --minimize 'power / secrecy_rate'",
        "--bobs 3 --eves 0 --an none --other-bobs untrusted --set leds.grid=3,3 --power-dbm 34 "
        "--maximize '3 / sum(1 / secrecy_rate)'"}) {
    const std::string common =
        std::string("run --scheme miso --realizations 100 --per-realization --overwrite ") + flags;
    succeed(common + " --out free");
    succeed(common + " --out bounded --subject-to 'secrecy_rate >= 0.01'");
    const std::vector<CsvRow> free = read_csv("free/realizations.csv");
    const std::vector<CsvRow> bounded = read_csv("bounded/realizations.csv");
    int alike = 0;
    for (std::size_t row = 0; row < free.size(); ++row) {
      if (free[row].at("objective").empty()) continue;
      const double value = std::stod(free[row].at("objective"));
      EXPECT_GT(value, 0) << flags;
      if (!bounded[row].at("objective").empty())
        alike += std::abs(value / std::stod(bounded[row].at("objective")) - 1) < 0.01 ? 1 : 0;
    }
    EXPECT_GE(alike, 98) << flags;
  }
}

TEST_F(HardFormulas, TwoInequalitiesWithoutRoomAreAnEquality) {
  expect_alike("--eves 2 --power-dbm 30 --realizations 200 --minimize swing_power",
               "--subject-to 'secrecy_rate >= 1'",
               {"--subject-to 'secrecy_rate == 1'",
                "--subject-to 'secrecy_rate >= 1' --subject-to 'secrecy_rate <= 1'"});
}

TEST_F(HardFormulas, ASmoothMinimumRisesToTheMinimum) {
  const std::string common =
      "--bobs 4 --eves 0 --an none --set leds.grid=3,3 --power-dbm 34 --realizations 100 ";
  const double least = study(common + "--maximize 'min(rate)'").mean;
  for (const int t : {5, 50, 500}) {
    const double smooth =
        study(common + "--maximize '-log(sum(exp(-t * rate))) / t' --let t=" + std::to_string(t))
            .mean;
    EXPECT_GE(smooth, 0.999 * (least - std::log(4) / t)) << t;
    EXPECT_LE(smooth, least) << t;
  }
}

TEST_F(HardFormulas, MuchEffortLosesNoRow) {
  const std::string common =
      "--bobs 3 --eves 0 --an none --set leds.grid=3,3 --power-dbm 30 --realizations 400 "
      "--maximize 'sum(log2(1 + sinr))'";
  const double usual = study(common).mean;
  EXPECT_GE(study(common + " --effort 32").mean, usual);
  EXPECT_EQ(read_csv("o/statistics.csv").at(0).at("numerical_error"), "0");
}

TEST_F(HardFormulas, RareDrawsOfTheLeastPowerAreFound) {
  const std::string two_bobs =
      "--set leds.grid=3,3 --bobs 2 --eves 2 --power-dbm 30 --minimize swing_power "
      "--subject-to 'secrecy_rate >= 2' --replay ";
  for (const char* draw : {"189", "222"})
    EXPECT_LE(replayed(two_bobs + draw), 1.001 * replayed(two_bobs + draw + " --an none")) << draw;
  const std::string one_bob =
      "--eves 3 --minimize swing_power --subject-to 'secrecy_rate >= 1' --replay ";
  EXPECT_GT(replayed(one_bob + "1591"), 0);
  EXPECT_NEAR(replayed(one_bob + "305"), 4.06, 0.02);
}

TEST_F(HardFormulas, AbsentEvesDoNotListen) {
  // Without an Eve nobody hears the AN, and a Poisson mean of one leaves 1 / e of the draws so.
  EXPECT_NEAR(study("--maximize rate --subject-to 'worst(-eve_interference) <= -1' "
                    "--eve-density 0.04 --realizations 1000")
                  .feasible,
              1 - std::exp(-1), 0.04);
}

}  // namespace
}  // namespace luxveil::test
