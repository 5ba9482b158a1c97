// What formulas mean, and how bad ones are refused.
#include <fmt/format.h>

#include <cstring>
#include <numbers>

#include "host/formula/syntax.hpp"
#include "host/reference/formula.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

/// Two Bobs and two Eves, and a design with two AN streams that all of them hear.
class Language : public testing::Test {
 protected:
  [[nodiscard]] double value(const Problem& problem) const {
    return objective({}, problem, channels_, design_).at(0);
  }
  [[nodiscard]] double value(const std::string& formula) const { return value(most(formula)); }
  [[nodiscard]] std::string fault(const Problem& problem) const {
    return refusal([&] { solve({}, problem, channels_); });
  }

  Channels channels_ = draw_realizations({}, 2, 2, 1, Sampling::random, 3);
  Precoders design_{
      4, 2, {.3, -.1, .2, .1, -.2, .3, .1, -.2, .1, .1, -.1, .2, .05, -.1, .02, .1}, 2};
};

TEST_F(Language, ArithmeticReadsAsInMathematics) {
  for (const auto& [formula, expected] :
       {std::pair{"1 + 2 * 3 - 4 / 8", 6.5},
        {"-2^2", -4.0},
        {"2^3^2", 512.0},
        {"2^-1", 0.5},
        {"8 / 4 / 2 - 1 - 1", -1.0},
        {"+.5e1*(1+1)", 10.0},
        {"log2(8) + log10(100) + db(100) + log(exp(1)) + sqrt(9)", 29.0},
        {"sum([2, 1] * [3, 4])", 10.0},
        {"mean([2, 1]) + [5, 7][2]", 8.5},
        {"sum(max([1, 5], 3)) + min([4, 2])", 10.0},
        {"sum(3)", 3.0},
        {"abs(-2) + abs(3) + prod([2, 5])", 15.0},
        {"log1p(1e-20) * 1e20 + pi", 1 + std::numbers::pi},
        {"qfunc(0) + qfunc(1)", 0.658655253931457},
        {"qfunc(10) * 1e24", 7.619853024160527},
        {"sum(total(1)) + sum(eve(2, 5))", 14.0}}) {
    EXPECT_NEAR(value(formula), expected, 1e-12) << formula;
  }
}

TEST_F(Language, SymbolsFromAPaperOrFromMatlabAreRead) {
  for (const auto& [pasted, typed] :
       {std::pair{"sum(rate − leak_rate) ÷ power", "sum(rate - leak_rate) / power"},
        {"sum(rate\u00A0-\u2009leak_rate)", "sum(rate - leak_rate)"},
        {"sum(log₂(1 + 2·sinr ∕ π)) × power²", "sum(log2(1 + 2 * sinr / pi)) * power^2"},
        {"sum(rate ./ power .* 2.^sinr)", "sum(rate / power * 2^sinr)"}}) {
    EXPECT_EQ(value(pasted), value(typed)) << pasted;
  }
  const auto miss = [&](const char* constraint) {
    return violation({}, most("1", {constraint}), channels_, design_)[0];
  };
  EXPECT_EQ(miss("swing_power ≤ 0.1"), miss("swing_power <= 0.1"));
  EXPECT_EQ(miss("swing_power ≥ 9"), miss("swing_power >= 9"));
  EXPECT_THAT(fault(most("π × rat")), HasSubstr("character 5 of"));
}

TEST_F(Language, AUsersNumberHidesANameThatCameLater) {
  for (const char* name : {"pi", "see", "ee", "abs", "total", "eve", "prod", "log1p", "qfunc"}) {
    Problem problem = most(fmt::format("2 * {} + abs(-1)", name));
    problem.let = {{name, 3}};
    EXPECT_EQ(value(problem), 7) << name;
    const reference::Instance instance = instance_of(problem, channels_, 0);
    EXPECT_EQ(reference::Stated(instance).objective(design_of(instance, design_, 0)), 7) << name;
  }
}

TEST_F(Language, EvesAreCountedInTheOrderOfTheFile) {
  std::vector<double> alone;
  for (const int eve : {0, 1}) {
    Channels own = channels_;
    own.eves = 1;
    own.gains.erase(own.gains.end() - 4L * (1 + eve), own.gains.end() - 4L * eve);
    alone.push_back(objective({}, most("sum(eve_sinr * [1, 3])"), own, design_)[0]);
    EXPECT_NEAR(value(fmt::format("sum(eve({}, eve_sinr) * [1, 3])", eve + 1)), alone.back(),
                1e-12);
  }
  EXPECT_NEAR(value("sum(total(eve_sinr) * [1, 3])"), alone[0] + alone[1], 1e-12);
}

TEST_F(Language, AnAbsentEveIsNoListener) {
  Channels padded = channels_;
  padded.eves = 4;
  padded.gains.insert(padded.gains.begin() + 8, 4, 0.0);
  padded.gains.resize(24);
  for (const OtherBobs others : {OtherBobs::trusted, OtherBobs::untrusted}) {
    for (const char* formula :
         {"sum(worst(-eve_interference))", "sum(total(1))", "sum(total(log(eve_sinr)))",
          "sum(total(leak_rate) + worst(1 / eve_signal))", "sum(leak_rate + eve_sinr)"}) {
      Problem problem = least(formula);
      problem.other_bobs = others;
      EXPECT_NEAR(objective({}, problem, padded, design_)[0] / value(problem), 1, 1e-12) << formula;
      const reference::Instance instance = instance_of(problem, padded, 0);
      EXPECT_NEAR(
          reference::Stated(instance).objective(design_of(instance, design_, 0)) / value(problem),
          1, 1e-11)
          << formula;
    }
  }
}

TEST_F(Language, TheQuantitiesAreThoseOfTheScores) {
  for (const RateNoise noise : {RateNoise::paper, RateNoise::physical}) {
    Problem problem = most("0");
    problem.rate_noise = noise;
    const auto of = [&](const char* formula) {
      problem.maximize = formula;
      return value(problem);
    };
    const Score scores = score({}, problem, channels_, design_).at(0);
    EXPECT_NEAR(of("sum(max(0, rate))"), scores.rate_bob, 1e-12);
    EXPECT_NEAR(of("sum(max(0, rate - leak_rate)) / power"), scores.see, 1e-12);
    EXPECT_NEAR(of("see"), scores.see, 1e-12);
    EXPECT_NEAR(of("ee"), scores.ee, 1e-12);
    EXPECT_NEAR(of("max(sinr)"), scores.sinr_bob, 1e-12);
    EXPECT_NEAR(of("max(signal / (interference + 1))"), scores.sinr_bob, 1e-12);
    EXPECT_NEAR(of("max(eve_sinr)"), scores.sinr_eve, 1e-12);
    EXPECT_NEAR(of("max(worst(eve_signal / (eve_interference + 1)))"), scores.sinr_eve, 1e-12);
  }
  EXPECT_NEAR(value("swing_power"), 2 * (0.15 + 0.18 + 0.07 + 0.0229), 1e-12);
  EXPECT_NEAR(value("an_power"), 2 * (0.07 + 0.0229), 1e-12);
}

TEST_F(Language, TheReferenceReadsEveryFormulaAlike) {
  for (const EveModel model : {EveModel::separate, EveModel::colluding}) {
    for (const OtherBobs others : {OtherBobs::trusted, OtherBobs::untrusted}) {
      for (const char* formula :
           {"min(secrecy_rate) * k", "sum(leak_rate^1.5 * [1, k]) / power^2",
            "sinr[2]^rate[1] - an_power", "mean(db(interference) + sqrt(signal))",
            "max(min(sinr, 0.5)) / exp(swing_power)", "see + 2 * ee + pi * prod(abs(rate - 1))",
            "sum(qfunc(sinr - 1) + log1p(signal))", "sum(total(leak_rate * eve_interference))",
            "sum(eve(2, eve_sinr + leak_rate) - eve(1, eve_signal))"}) {
        if (model == EveModel::colluding && std::strstr(formula, "eve") != nullptr) continue;
        Problem problem = most(formula);
        problem.eve_model = model;
        problem.other_bobs = others;
        problem.let = {{"k", -0.5}};
        const reference::Instance instance = instance_of(problem, channels_, 0);
        const Eigen::MatrixXd design = design_of(instance, design_, 0);
        EXPECT_NEAR(value(problem), reference::Stated(instance).objective(design), 1e-11)
            << formula;
        EXPECT_NEAR(score({}, problem, channels_, design_)[0].sinr_eve,
                    instance.score(design).sinr_eve, 1e-11);
      }
    }
  }
}

TEST_F(Language, AnUntrustedBobKnowsTheOtherMessages) {
  const Channels bobs = draw_realizations({}, 3, 0, 1, Sampling::random, 3);
  const Precoders beams{4, 0, {design_.amperes.begin(), design_.amperes.begin() + 12}, 3};
  Problem problem = most("leak_rate[1]");
  problem.other_bobs = OtherBobs::untrusted;
  const reference::Instance instance = instance_of(problem, bobs, 0);
  const auto heard = [&](int bob) {
    return std::pow(instance.bobs[bob].dot(design_of(instance, beams, 0).col(0)), 2);
  };
  EXPECT_NEAR(objective({}, problem, bobs, beams)[0],
              std::log2(1 + std::max(heard(1), heard(2)) / 3) / 2, 1e-12);
  problem.eve_model = EveModel::colluding;
  EXPECT_NEAR(objective({}, problem, bobs, beams)[0], std::log2(1 + (heard(1) + heard(2)) / 3) / 2,
              1e-12);
}

TEST_F(Language, WhatIsUndefinedStaysSoInsideAMaximum) {
  EXPECT_TRUE(std::isnan(value("max(1, log(-power))")));
  EXPECT_TRUE(std::isnan(value("min([sqrt(-power), 1])")));
  EXPECT_EQ(violation({}, most("1", {"log(-power) <= 1"}), channels_, design_)[0], INFINITY);
}

TEST_F(Language, AMissIsAShareOfItsBound) {
  const double swing = value("swing_power");
  EXPECT_NEAR(violation({}, most("1", {"swing_power <= 0.1"}), channels_, design_)[0],
              swing / 0.1 - 1, 1e-12);
  EXPECT_NEAR(violation({}, most("1", {"swing_power <= 0"}), channels_, design_)[0], swing, 1e-12);
  EXPECT_EQ(violation({}, most("1", {"swing_power >= 0.1"}), channels_, design_)[0], 0);
  for (const char* spelling : {"1e-9 * (swing_power - 0.1) <= 0", "swing_power + 1e3 <= 1000.1",
                               "log(swing_power) <= log(0.1)", "swing_power == 0.1"}) {
    EXPECT_NEAR(violation({}, most("1", {spelling}), channels_, design_)[0], swing / 0.1 - 1, 1e-9)
        << spelling;
  }
  EXPECT_NEAR(violation({}, most("1", {"swing_power == 10"}), channels_, design_)[0],
              1 - swing / 10, 1e-12);
}

TEST_F(Language, ABadFormulaIsRefusedAtItsPlace) {
  for (const auto& [formula, place, cause] :
       {std::tuple{"min(secrecy_rat)", 5, "did you mean 'secrecy_rate'?"},
        {"mim(rate)", 1, "did you mean 'min'?"},
        {"", 1, "expected a number, a name or '(', not the end"},
        {"sum(rate", 9, "expected ')'"},
        {"2 power", 3, "expected an operator"},
        {"power ** 2", 7, "'^'"},
        {"power >= 1", 7, "subject_to"},
        {"rate", 1, "take their sum"},
        {"rate[3]", 6, "from 1 to 2"},
        {"rate[0.5]", 6, "from 1 to 2"},
        {"rate[power]", 6, "from 1 to 2"},
        {"power[1]", 6, "is one number"},
        {"rate(1)", 1, "rate[1]"},
        {"sum([1, 2, 3])", 5, "each of the 2 Bob(s)"},
        {"sum([rate, 1])", 6, "an item of a list"},
        {"log(1, 2)", 1, "one argument"},
        {"sum + 1", 1, "is a function"},
        {"eve_signal", 1, "inside worst"},
        {"sum(worst(worst(1)))", 11, "inside worst"},
        {"power / 0", 7, "not a finite number"},
        {"1e999", 1, "not a finite number"},
        {"1e60 * power", 1, "1e+50"},
        {"sum(total(eve(1, 1)))", 11, "inside worst, total or eve"},
        {"sum(eve(3, eve_sinr))", 9, "from 1 to 2"},
        {"sum(eve(eve_sinr))", 5, "two arguments"},
        {"db2pow(15)", 1, "there are log, log2,"},
        {"pow(power, 2)", 1, "'^'"},
        {"snr_bob", 1, "there are rate, leak_rate,"},
        {"POWER", 1, "did you mean 'power'?"},
        {"power \xC3\xA9", 7, "expected"}}) {
    EXPECT_THAT(fault(most(formula)),
                AllOf(testing::StartsWith(fmt::format("maximize: character {} of", place)),
                      HasSubstr(cause)))
        << formula;
  }
  EXPECT_THAT(fault(least("power", {"rate > 1"})),
              AllOf(HasSubstr("subject_to: character 6"), HasSubstr("'>=' or '<='")));
  EXPECT_THAT(fault(least("power", {"0 <= rate <= 1"})), HasSubstr("one comparison"));
  EXPECT_THAT(fault(least("power", {"sinr >= 10 dB"})), HasSubstr("write 10^(10 / 10)"));
  EXPECT_THAT(fault(least("power", {"rate >= 1, eve_sinr <= 1"})),
              HasSubstr("its own --subject-to"));
}

TEST_F(Language, LengthNestingAndCasesHaveLimits) {
  const auto nested = [](int depth) {
    return std::string(depth, '(') + "power" + std::string(depth, ')');
  };
  EXPECT_EQ(fault(least(nested(formula::deepest_nesting))), "");
  EXPECT_THAT(fault(least(nested(formula::deepest_nesting + 1))), HasSubstr("nests at most 32"));
  std::string longest = "sum(rate)";
  while (longest.size() + 6 <= formula::longest_formula) longest += "-power";
  longest.resize(formula::longest_formula, ' ');
  EXPECT_EQ(fault(most(longest)), "");
  EXPECT_THAT(fault(most(longest + " ")), HasSubstr("at most 2000 characters"));
  EXPECT_THAT(fault(most("1", std::vector<std::string>(65, "power <= 30"))),
              HasSubstr("at most 64"));
  std::string choices = "0";
  for (int i = 1; i <= 4; ++i) choices += fmt::format(" + sum(max(rate, {}))", i);
  EXPECT_EQ(fault(most(choices)), "");
  EXPECT_THAT(fault(most(choices + " + max(rate)")), HasSubstr("more than 256 cases"));
}

TEST_F(Language, WhatCannotGoTogetherIsRefusedByName) {
  Problem problem = most("sum(eve_sinr)");
  problem.eve_model = EveModel::colluding;
  EXPECT_THAT(fault(problem), HasSubstr("collude"));
  problem = most("sum(rate)");
  problem.minimize = "power";
  EXPECT_THAT(fault(problem), HasSubstr("either this or maximize"));
  problem = most("sum(rate)");
  problem.let = {{"power", 1}};
  EXPECT_THAT(fault(problem), HasSubstr("let: 'power'"));
  EXPECT_THAT(
      refusal([&] { solve({}, most("rate"), draw_channels({}, 1, 1), {.method = Method::paper}); }),
      HasSubstr("paper is not supported with formulas"));
  problem = most("rate");
  problem.csi = Csi::unknown;
  EXPECT_THAT(refusal([&] { solve({}, problem, draw_channels({}, 1, 1)); }),
              HasSubstr("give csi = known, estimated or zone"));
}

}  // namespace
}  // namespace luxveil::test
