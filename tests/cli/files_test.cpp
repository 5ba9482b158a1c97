// Channel files as other programs save them.
#include <fmt/format.h>

#include <cmath>

#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

class UsersFiles : public InScratchFolder {
 protected:
  void SetUp() override {
    InScratchFolder::SetUp();
    fs::copy(LUXVEIL_SOURCE "/tests/data/files", ".");
  }

  static std::vector<double> first_sees(const std::string& arguments) {
    succeed("solve --scheme miso --csi known --out d.csv " + arguments);
    const std::vector<CsvRow> rows = read_csv("d.csv");
    return {std::stod(rows.at(0).at("see")), std::stod(rows.at(1).at("see"))};
  }

  static auto as_the_clean_file() {
    return testing::Pointwise(testing::DoubleNear(1e-7), first_sees("clean.npy"));
  }
};

TEST_F(UsersFiles, GiveTheDesignsOfACleanFile) {
  const auto alike = as_the_clean_file();
  for (const char* file :
       {"struct.mat", "struct.mat --variable ch.H", "cell.mat", "H.npz", "H.xlsx",
        "v73_from_python.mat", "two_rows.csv", "ws.mat --variable hB,hE",
        "ws.mat --variable hB --variable hE", "leds_by_users.npy --axes realizations,leds,users",
        "users_by_leds.mat --axes users,leds,realizations"}) {
    EXPECT_THAT(first_sees(file), alike) << file;
  }
  EXPECT_EQ(first_sees("bob1_eve1.csv"), first_sees("clean.npy --columns 1:8 --leds 4"));
}

TEST_F(UsersFiles, MayHoldDecibels) {
  for (const auto& [unit, factor] : {std::pair{"db", 10}, {"db20", 20}}) {
    std::string text;
    for (const CsvRow& row : read_csv("bob1_eve1.csv")) {
      for (const auto& [column, gain] : row)
        text += fmt::format("{} ", factor * std::log10(std::stod(gain)));
      text += "\n";
    }
    put("db.txt", text);
    EXPECT_THAT(first_sees(fmt::format("db.txt --leds 4 --gain-unit {}", unit)),
                testing::Pointwise(testing::DoubleNear(1e-7), first_sees("bob1_eve1.csv")));
  }
  EXPECT_THAT(program("solve db.txt --leds 4 --out d.csv").err, HasSubstr("--gain-unit"));
}

TEST_F(UsersFiles, AreDescribedAsTheyWereRead) {
  EXPECT_THAT(succeed("solve struct.mat --out d.csv").err,
              HasSubstr("'ch.H' as 2 realizations × 3 users × 4 LEDs"));
}

TEST_F(UsersFiles, ThatAreAmbiguousNameTheFlagThatSettlesIt) {
  for (const auto& [command, advice] :
       {std::pair{"solve users_by_leds.mat --out o.csv",
                  "--axes users,leds,realizations for 4 LEDs"},
        {"solve ws.mat --out o.csv", "(hB,hE)"},
        {"run --gain-table struct_and_positions.mat --out o", "--variable"},
        {"solve H.xlsx --sheet 2 --out o.csv", "--sheet takes 'Sheet1'"}}) {
    const Finished refused = program(command);
    EXPECT_EQ(refused.status, 2) << command;
    EXPECT_THAT(refused.err, HasSubstr(advice));
  }
}

TEST_F(UsersFiles, ThatAreCutShortAreRefused) {
  for (const char* file : {"struct.mat", "cell.mat", "H.npz", "H.xlsx", "v73_from_python.mat"}) {
    fs::resize_file(file, fs::file_size(file) - 40);
    const Finished refused = program(fmt::format("solve {} --out d.csv", file));
    EXPECT_EQ(refused.status, 2) << file;
    EXPECT_THAT(refused.err, AllOf(HasSubstr(file), HasSubstr("truncated")));
  }
}

}  // namespace
}  // namespace luxveil::test
