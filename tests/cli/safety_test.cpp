// No command loses a user's file, or a part of a user's design.
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

using Safety = InScratchFolder;

constexpr std::string_view cosine_lamp =
    "angle,intensity,remark\n0,1,ok\n30,0.87,ok\n60,0.5,ok\n90,0,ok\n";

TEST_F(Safety, NoInputIsWrittenOver) {
  fs::create_directory("m");
  put("m/snr.csv", cosine_lamp);
  put("s.csv", "seed = 2\n");
  for (const std::string command :
       {"channels --led-pattern m/snr.csv --out m/snr.csv",
        "channels --led-pattern m/snr.csv --out c.csv --positions m/snr.csv",
        "channels s.csv --out s.csv",
        "map --grid 2 --realizations 4 --led-pattern m/snr.csv --out m --overwrite"})
    EXPECT_THAT(program(command).err, HasSubstr("is also the input")) << command;
  EXPECT_EQ(contents("m/snr.csv"), cosine_lamp);
}

TEST_F(Safety, ASpreadsheetErrorInAPatternIsNoComment) {
  put("p.csv", "angle,intensity\n#DIV/0!,1\n30,0.87\n60,0.5\n90,0\n");
  EXPECT_THAT(program("channels --led-pattern p.csv --out c.csv").err,
              HasSubstr("line 2: '#DIV/0!'"));
}

TEST_F(Safety, AUsersFileInAFolderNeedsOverwrite) {
  fs::create_directory("m");
  put("m/room.csv", "mine");
  const std::string map = "map --grid 2 --realizations 4 --out m";
  EXPECT_THAT(program(map).err, HasSubstr("room.csv: luxveil did not write this file"));
  EXPECT_EQ(contents("m/room.csv"), "mine");
  succeed(map + " --overwrite");
}

TEST_F(Safety, RowsThatWereSavedAgainAreNotSpliced) {
  succeed("run --per-realization --realizations 20 --out o");
  std::string rows = contents("o/realizations.csv");
  put("o/realizations.csv", rows.insert(rows.find('\n') + 1, "a note\n"));
  EXPECT_THAT(program("run --per-realization --realizations 30 --out o --resume").err,
              HasSubstr("it has changed since"));
  EXPECT_EQ(contents("o/realizations.csv"), rows);
}

TEST_F(Safety, ADashIsStandardOutput) {
  EXPECT_THAT(succeed("channels --realizations 2 --out - | cat").out, testing::StartsWith("bob_1"));
  EXPECT_EQ(program("run --out -").status, 2);
  EXPECT_FALSE(fs::exists("-"));
}

TEST_F(Safety, NoiseIsNeverDroppedFromADesign) {
  put("c.csv", "bob_1,bob_2,eve1_1,eve1_2\n1e-5,2e-6,1e-6,9e-6\n");
  put("an.csv", "v_1,v_2,an_1,an_2\n0.1,0.1,0.01,-0.05\n");
  put("none.csv", "v_1,v_2\n0.1,0.1\n");
  const std::string flags = " --scheme miso --csi known --out s.csv";
  EXPECT_THAT(program("score c.csv an.csv" + flags).err, HasSubstr("'an_1' could be it"));
  EXPECT_THAT(succeed("score c.csv an.csv --an none" + flags).err, HasSubstr("'an_1', 'an_2'"));
  EXPECT_THAT(succeed("score c.csv none.csv" + flags).err, HasSubstr("no AN found"));
}

TEST_F(Safety, SetTakesValuesAsAStudyFileDoes) {
  succeed("channels --set 'room.size=[8,6,3]' --set 'leds.positions=[[0,0],[1,1]]' --out a.csv");
  succeed("channels --set room.size=8,6,3 --set 'leds.positions=0,0;1,1' --out b.csv");
  EXPECT_EQ(contents("a.csv"), contents("b.csv"));
}

TEST_F(Safety, EachPointOfASweepDrawsFromTheWholeTable) {
  succeed("channels --eves 0 --realizations 200 --out t.csv");
  const std::string study = "run --gain-table t.csv --csi known,zone --realizations 16 ";
  succeed(study + "--sweep sinr_floor_db=0,3 --out swept");
  succeed(study + "--sinr-floor-db 3 --out alone");
  EXPECT_EQ(read_csv("swept/summary.csv").at(3).at("see_mean"),
            read_csv("alone/summary.csv").at(1).at("see_mean"));
}

}  // namespace
}  // namespace luxveil::test
