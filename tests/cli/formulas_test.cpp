// Formulas in every command.
#include "host/formula/vocabulary.hpp"
#include "host/model/words.hpp"
#include "host/settings/formula_settings.hpp"
#include "tests/support/support.hpp"

#include <set>

namespace luxveil::test {
namespace {

using Formulas = InScratchFolder;

const std::string least_power =
    " --scheme miso --minimize swing_power --subject-to 'secrecy_rate >= target' ";

std::string header_of(const fs::path& table) {
  return contents(table).substr(0, contents(table).find('\n'));
}

TEST_F(Formulas, AStudyReportsTheObjectiveOfItsFeasibleDesigns) {
  const std::string study = "run --eves 2 --realizations 200 --per-realization" + least_power;
  EXPECT_THAT(succeed(study + "--let target=1 --sweep target=1,2 --out swept").out,
              HasSubstr("objective"));
  EXPECT_THAT(header_of("swept/summary.csv"),
              testing::EndsWith("see_ci95,target,objective_mean,objective_ci95"));
  const CsvRow summary = read_csv("swept/summary.csv").at(1);
  double total = 0;
  int feasible = 0;
  for (const CsvRow& row : read_csv("swept/realizations.csv")) {
    if (row.at("target") != "2" || row.at("objective").empty()) continue;
    EXPECT_NEAR(std::stod(row.at("secrecy_rate")), 2, 2e-3);
    total += std::stod(row.at("objective"));
    ++feasible;
  }
  EXPECT_EQ(summary.at("csi"), "known");
  EXPECT_LT(feasible, 200);
  EXPECT_NEAR(std::stod(summary.at("feasible_share")), feasible / 200.0, 1e-12);
  EXPECT_NEAR(std::stod(summary.at("objective_mean")), total / feasible, 1e-12);
  succeed(study + "--let target=2 --out alone");
  EXPECT_EQ(read_csv("alone/summary.csv").at(0).at("objective_mean"), summary.at("objective_mean"));
  for (const char* plot : {"swept/objective_vs_target.svg", "swept/feasible_vs_target.svg",
                           "alone/objective_vs_power_dbm.svg"}) {
    const std::string drawn = contents(plot);
    EXPECT_THAT(drawn, HasSubstr("Least swing_power with secrecy_rate >= target"));
    fs::remove(plot);
    succeed("plot " + fs::path(plot).parent_path().string());
    EXPECT_EQ(contents(plot), drawn);
  }
}

TEST_F(Formulas, ChunksRanksAndResumingChangeNoByte) {
  const std::string study = "run --eves 3 --sampling sobol --sweep target=1,2" + least_power;
  succeed(study + "--realizations 300 --out whole");
  succeed(study + "--realizations 100 --chunk 7 --out parts");
  succeed(study + "--realizations 300 --threads 1 --out parts --resume");
  expect_same_results("whole", "parts");
  EXPECT_THAT(
      program(study + "--subject-to 'sinr >= 1' --realizations 400 --out parts --resume").err,
      HasSubstr("subject_to was"));
  if (!has_mpi()) return;
  EXPECT_EQ(
      wait_for(start(on_ranks(2) + program_path() + " " + study + "--realizations 300 --out ranks"))
          .status,
      0);
  expect_same_results("whole", "ranks");
}

TEST_F(Formulas, ScoringADesignGivesItsObjectiveAndItsMiss) {
  succeed("channels --eves 2 --realizations 20 --out h.csv");
  succeed("solve h.csv --let target=0.5 --power-dbm 30,34 --out d.csv" + least_power);
  EXPECT_THAT(header_of("d.csv"), testing::EndsWith("power_dbm,objective"));
  succeed("score h.csv d.csv --let target=1 --out s.csv" + least_power);
  const std::vector<CsvRow> designs = read_csv("d.csv");
  const std::vector<CsvRow> scores = read_csv("s.csv");
  ASSERT_EQ(scores.size(), 40U);
  for (std::size_t row = 0; row < scores.size(); ++row) {
    EXPECT_EQ(scores[row].at("objective"), designs[row].at("objective"));
    if (designs[row].at("objective").empty()) continue;
    EXPECT_NEAR(std::stod(scores[row].at("violation")), 0.5, 1e-3);
  }
}

TEST_F(Formulas, VerifyChecksThemAndCanFail) {
  const std::string check = "verify --realizations 8 --power-dbm 30 --let target=1" + least_power;
  EXPECT_THAT(succeed(check).out, HasSubstr("Passed"));
  EXPECT_EQ(program(check + "--tolerance 0").status, 1);
}

TEST_F(Formulas, UntrustedBobsNeedNoFormulaAndNoEve) {
  const std::string study =
      "run --scheme miso --csi known --bobs 2 --realizations 100 --power-dbm 30 ";
  succeed(study + "--out trusted");
  succeed(study + "--other-bobs untrusted --eves 0,1 --out untrusted");
  EXPECT_EQ(header_of("untrusted/summary.csv"), header_of("trusted/summary.csv"));
  const auto see = [](const char* table, int row) {
    return std::stod(read_csv(table).at(row).at("see_mean"));
  };
  EXPECT_GT(see("untrusted/summary.csv", 0), see("untrusted/summary.csv", 1));
  EXPECT_GT(see("trusted/summary.csv", 0), see("untrusted/summary.csv", 1));
  EXPECT_GT(see("untrusted/summary.csv", 1), 0.5 * see("trusted/summary.csv", 0));
}

TEST_F(Formulas, ABadOneStopsBeforeAnyWork) {
  put("study.toml", "eves = 2\nsubject_to = ['sinr >= 1', 'eve_snr <= 1']\n");
  for (const auto& [arguments, said] :
       {std::pair{
            "--maximize 'min(rat)'",
            "--maximize: character 5 of 'min(rat)': unknown name 'rat'; did you mean 'rate'?"},
        {"study.toml",
         "study.toml, line 2: subject_to: character 1 of 'eve_snr <= 1': unknown name 'eve_snr'; "
         "did you mean 'eve_sinr'?"},
        {"--maximize rate --csi unknown", "csi unknown is not supported with formulas"},
        {"--maximize rate --minimize power", "one objective"},
        {"--maximize 'k * rate' --let k", "NAME=VALUE"},
        {"--bobs 2 --maximize 'sum(w * rate)' --let 'w=[2,1]'", "as in sum([2, 1] * rate)"},
        {"--maximize 'k * rate' --let k=1 --let k=2", "already set"},
        {"--maximize rate --let 'a,b=1'", "letters, digits"},
        {"--maximize 'rho * rate' --sweep rho=1,2", "sweep let.rho"}}) {
    const Finished finished = program(std::string("run --out o ") + arguments);
    EXPECT_EQ(finished.status, 2) << arguments;
    EXPECT_THAT(finished.err, HasSubstr(said));
    EXPECT_FALSE(fs::exists("o"));
  }
  EXPECT_THAT(succeed("run --realizations 2 --let k=1 --out o").err,
              HasSubstr("no formula uses k"));
}

TEST_F(Formulas, FlagsOverrideAStudyFile) {
  put("study.toml", "maximize = 'k * rate'\nrealizations = 4\n[let]\nk = 2\n");
  succeed("run study.toml --minimize 'k + swing_power' --let k=3 --out o");
  EXPECT_EQ(read_csv("o/summary.csv").at(0).at("objective_mean"), "3");
}

TEST_F(Formulas, ASweptNameNeverRepeatsAColumn) {
  const std::string study =
      "run --bobs 2 --eve-model separate,colluding --realizations 2 --per-realization --overwrite "
      "--out o ";
  succeed(study + "--maximize 'sum(rate)'");
  std::set<std::string> names;
  for (const fs::directory_entry& file : fs::directory_iterator("o")) {
    if (file.path().extension() != ".csv" || fs::exists(fs::path(file).replace_extension(".gp")))
      continue;
    for (const std::string& name : split(header_of(file), ',')) names.insert(name);
  }
  ASSERT_GT(names.size(), 40U);
  for (const std::string& name : names)
    EXPECT_TRUE(formula::is_reserved(name) || let_column(name) == "let." + name) << name;
  succeed(study + "--maximize 'target_rate * sum(rate)' --sweep target_rate=1,2");
  EXPECT_THAT(header_of("o/outage.csv"), testing::EndsWith(",let.target_rate"));
}

TEST_F(Formulas, EveryExampleRuns) {
  int examples = 0;
  for (const fs::directory_entry& file :
       fs::directory_iterator(LUXVEIL_SOURCE "/examples/formulas")) {
    succeed("run '" + file.path().string() + "' --realizations 32 --out o --overwrite");
    EXPECT_GT(std::stod(read_csv("o/summary.csv").back().at("objective_mean")), 0) << file;
    ++examples;
  }
  EXPECT_EQ(examples, 6);
}

}  // namespace
}  // namespace luxveil::test
