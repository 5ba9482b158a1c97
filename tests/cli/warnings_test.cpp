// What the commands say of settings that do nothing, and of results that would mislead.
#include <fstream>

#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

class Warnings : public InScratchFolder {
 protected:
  static std::string said(const std::string& flags) {
    return succeed("run --realizations 64 --out out --overwrite " + flags).err;
  }
  static std::string said_of_pattern(const std::string& table) {
    std::ofstream("pattern.csv") << table;
    return succeed("channels --realizations 1 --led-pattern pattern.csv --out channels.csv").err;
  }
};

TEST_F(Warnings, ASettingThatPlaysNoPartIsNamed) {
  for (const auto& [flags, name] : {std::pair{"--csi known --sinr-floor-db 60", "--sinr-floor-db"},
                                    {"--csi known --rho 0.9", "--rho"},
                                    {"--an none --sweep rho=0.1,0.2", "rho"},
                                    {"--bounces 4", "--bounces"},
                                    {"--set blocker.radius=0.3", "blocker.radius"},
                                    {"--eves 0 --eve-region=0,1,0,1", "--eve-region"}}) {
    EXPECT_THAT(said(flags), testing::ContainsRegex(std::string("warning: [^\n]*") + name +
                                                    "[^\n]* has no effect"))
        << flags;
  }
}

TEST_F(Warnings, OneCombinationIsEnoughToUseASetting) {
  for (const char* flags :
       {"--csi known,unknown --rho 0.3", "--bounces 2 --sweep reflectance=0,0.5"})
    EXPECT_THAT(said(flags), testing::Not(HasSubstr("warning"))) << flags;
}

TEST_F(Warnings, ARangeThatMatlabWouldNotMeanDrawsNoNote) {
  EXPECT_THAT(said("--eves 1:4:1"), testing::Not(HasSubstr("MATLAB")));
}

TEST_F(Warnings, ImpossibleHardwareIsNamed) {
  EXPECT_THAT(said("--set leds.conversion=18"), HasSubstr("more light than it takes power"));
  EXPECT_THAT(said("--set leds.conversion=12 --set leds.forward_voltage=30"),
              testing::Not(HasSubstr("more light")));
}

TEST_F(Warnings, GapsInAPatternAreNamed) {
  EXPECT_THAT(said_of_pattern("10,1\n45,0.7\n90,0\n"), HasSubstr("dark on its axis"));
  EXPECT_THAT(said_of_pattern("0,1\n30,0.87\n60,0.5\n"), HasSubstr("50% of its peak"));
  EXPECT_THAT(said_of_pattern("0,0\n90,0\n180,1\n"), HasSubstr("no light enters the room"));
  EXPECT_THAT(said_of_pattern("0,1\n45,0.7\n90,0\n"), testing::Not(HasSubstr("warning")));
}

TEST_F(Warnings, TheConstraintThatCannotBeMetIsNamed) {
  EXPECT_THAT(said("--sinr-floor-db 60"), HasSubstr("The cause is Bob's SINR floor"));
  EXPECT_THAT(said("--rho 1.5"), HasSubstr("The cause is the floor on AN power"));
  EXPECT_THAT(said("--maximize rate --subject-to 'power <= 99' --subject-to 'sinr >= 1e9'"),
              HasSubstr("The cause is 'sinr >= 1e9'"));
  EXPECT_THAT(said(""), testing::Not(HasSubstr("no feasible design")));
}

TEST_F(Warnings, RowsThatDidNotConvergeAreCountedWithARemedy) {
  const std::string problem =
      " --scheme miso --power-dbm 70 --maximize sinr --subject-to 'eve_sinr == 1'";
  const std::string of_the_study = said("--eves 3" + problem);
  const std::string count = read_csv("out/statistics.csv").at(0).at("iteration_limit");
  EXPECT_THAT(of_the_study, AllOf(HasSubstr("warning: " + count + " of "),
                                  HasSubstr("did not converge"), HasSubstr("Try --effort 4")));
  succeed("channels --eves 3 --realizations 64 --out h.csv");
  EXPECT_THAT(succeed("solve h.csv --out d.csv" + problem).err, HasSubstr("did not converge"));
  Problem stated = most("sinr", {"eve_sinr == 1"});
  stated.power_dbm = 70;
  EXPECT_THAT(solve({}, stated, draw_channels({}, 3, 64)).warnings,
              testing::ElementsAre(HasSubstr("did not converge")));
  EXPECT_THAT(solve({}, most("sinr", {"eve_sinr <= 1"}), draw_channels({}, 3, 64)).warnings,
              testing::IsEmpty());
}

TEST_F(Warnings, AProblemWithoutADraftSaysSo) {
  EXPECT_THAT(said("--scheme miso --csi known --eves 6 --effort 0"), HasSubstr("with effort 1"));
  EXPECT_THAT(said("--scheme miso --csi known --eves 3 --effort 0"),
              testing::Not(HasSubstr("with effort 1")));
}

TEST_F(Warnings, AnUnboundedObjectiveIsNamed) {
  EXPECT_THAT(said("--scheme miso --maximize 'sinr / eve_sinr'"),
              AllOf(HasSubstr("have no value"), HasSubstr("sinr / (1 + eve_sinr)")));
}

TEST_F(Warnings, ASumOverOneBobPointsToTotal) {
  EXPECT_THAT(said("--eves 2 --maximize sinr --subject-to 'sum(eve_sinr) <= 1'"),
              testing::ContainsRegex("warning: [^\n]*character 1[^\n]*total"));
}

TEST_F(Warnings, ACoarseTableOfReflectionsGivesItsError) {
  EXPECT_THAT(said("--reflectance 0.8 --posture sitting --set receiver.field_of_view_deg=10"),
              HasSubstr("expect gains to be off by"));
  EXPECT_THAT(said("--reflectance 0.8"), testing::Not(HasSubstr("warning")));
  EXPECT_THAT(succeed("map --reflectance 0.8 --posture sitting --set receiver.field_of_view_deg=10 "
                      "--grid 4 --realizations 8 --out map")
                  .err,
              HasSubstr("expect gains to be off by"));
}

}  // namespace
}  // namespace luxveil::test
