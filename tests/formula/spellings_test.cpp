// Problems that are rewritten at random keep their answers. The reference judges every design by
// the plain problem.
#include <fmt/format.h>

#include "host/reference/formula.hpp"
#include "kernels/rates/scores.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/random_formulas.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

struct Side {
  std::string formula;
  bool is_positive = true;
};

struct Bound {
  Side left;
  bool is_floor;
  double value;
};

struct PlainProblem {
  int bobs, eves;
  bool maximizes;
  Side objective;
  std::vector<Bound> bounds{};
};

/// A function of "{0}".
struct Rewrite {
  std::string pattern;
  bool rises = true;

  [[nodiscard]] std::string of(const std::string& formula) const {
    return fmt::format(fmt::runtime(pattern), "(" + formula + ")");
  }
};

/// A monotone function, then a shift, and then a scale. The exponential of an SINR must stay below
/// the largest objective.
Rewrite random_rewrite(Dice& dice, bool of_positives) {
  Rewrite rewrite = dice.one_of<Rewrite>(
      {{"{0}"}, {"{0}"}, {"-{0}", false}, {"exp({0} / 300)"}, {"2^(-{0})", false}, {"{0}^3"}});
  if (of_positives && dice.chance(0.6)) {
    rewrite = dice.one_of<Rewrite>({{"log({0})"},
                                    {"db({0})"},
                                    {"log2(1 + 3 * {0})"},
                                    {"sqrt({0})"},
                                    {"{0}^2"},
                                    {"{0} / (1 + {0})"},
                                    {"1 / {0}", false},
                                    {"qfunc(sqrt({0}))", false}});
  }
  if (dice.chance(0.4))
    rewrite.pattern = fmt::format("({} + {})", rewrite.pattern, dice.between(-100, 100));
  if (dice.chance(0.6))
    rewrite.pattern = fmt::format("{} * ({})", dice.spread(1e-12, 1e12), rewrite.pattern);
  return rewrite;
}

std::string written(const std::string& left, bool is_floor, const std::string& right) {
  return left + (is_floor ? " >= " : " <= ") + right;
}

std::string respelt(Dice& dice, const Bound& bound) {
  const auto over_the_list = [&](const std::string& formula, bool is_floor) {
    return dice.chance(0.3) ? (is_floor ? "min(" : "max(") + formula + ")" : formula;
  };
  const Rewrite rewrite = random_rewrite(dice, bound.left.is_positive);
  const bool is_floor = bound.is_floor == rewrite.rises;
  const std::string inner = over_the_list(bound.left.formula, bound.is_floor);
  const std::string left = over_the_list(rewrite.of(inner), is_floor);
  const std::string right = rewrite.of(fmt::format("{}", bound.value));
  return dice.one_of({written(left, is_floor, right), written(right, !is_floor, left),
                      written(fmt::format("{} - ({})", left, right), is_floor, "0"),
                      written(left + " + rate", is_floor, "rate + " + right)});
}

Problem stated(const PlainProblem& plain) {
  Problem problem = (plain.maximizes ? most : least)(plain.objective.formula, {});
  for (const auto& [left, is_floor, value] : plain.bounds)
    problem.subject_to.push_back(written(left.formula, is_floor, fmt::format("{}", value)));
  problem.power_dbm = 32;
  return problem;
}

Problem respelt(Dice& dice, const PlainProblem& plain) {
  const Rewrite rewrite = random_rewrite(dice, plain.objective.is_positive);
  Problem problem =
      (plain.maximizes == rewrite.rises ? most : least)(rewrite.of(plain.objective.formula), {});
  problem.power_dbm = stated(plain).power_dbm;
  for (Bound bound : plain.bounds) {
    problem.subject_to.push_back(respelt(dice, bound));
    bound.value *= dice.one_of({1.0, bound.is_floor ? 0.5 : 2});
    if (dice.chance(0.3)) problem.subject_to.push_back(respelt(dice, bound));
  }
  if (dice.chance(0.4)) {
    problem.subject_to.emplace_back(dice.one_of<const char*>(
        {"1 <= 1", "rate >= min(rate)", "sinr >= 0", "power >= swing_power",
         "max(sinr) >= mean(sinr)", "rate[1] >= rate[1]"}));
  }
  return problem;
}

class PlainJudge {
 public:
  explicit PlainJudge(const PlainProblem& plain)
      : plain_(plain),
        channels_(draw_realizations({}, plain.bobs, plain.eves, 16, Sampling::random, 11)),
        best_(values_of(stated(plain))) {}

  void expect_as_good(const Problem& spelling) const {
    SCOPED_TRACE(formulas_of(spelling));
    const std::vector<double> found = values_of(spelling);
    double shares = 0;
    int rows = 0;
    for (std::size_t row = 0; row < found.size(); ++row) {
      if (!(best_[row] > 1e-6)) continue;
      const double share = plain_.maximizes ? found[row] / best_[row] : best_[row] / found[row];
      shares += std::fmin(std::fmax(share, 0), 1);
      ++rows;
    }
    EXPECT_GE(rows, 8);
    EXPECT_GE(shares, 0.99 * rows);
  }

 private:
  [[nodiscard]] std::vector<double> values_of(const Problem& spelling) const {
    const Designs designs = solve({}, spelling, channels_, {.backend = BackendKind::cpu});
    std::vector<double> values(channels_.realizations(), NAN);
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (!kernels::has_design(designs.status[row])) continue;
      const reference::Instance instance = instance_of(stated(plain_), channels_, row);
      const reference::Stated formulas(instance);
      const Eigen::MatrixXd design = design_of(instance, designs.precoders, row);
      values[row] = formulas.objective(design);
      const std::vector<reference::Smooth> margins = formulas.margins({{design, false}});
      for (std::size_t i = 0; i < margins.size(); ++i)
        EXPECT_GE(margins[i].value, -1e-5 * plain_.bounds.at(i / plain_.bobs).value)
            << "row " << row;
    }
    return values;
  }

  const PlainProblem& plain_;
  Channels channels_;
  std::vector<double> best_;
};

TEST(Spellings, EachReachesThePlainOneAndMeetsItsConstraints) {
  const Side secrecy{"secrecy_rate", false};
  const std::vector<PlainProblem> all{
      {1, 2, true, {"sinr"}, {{{"eve_sinr"}, false, 1}}},
      {1, 3, false, {"swing_power"}, {{secrecy, true, 1}}},
      {1, 2, false, {"swing_power"}, {{{"sinr"}, true, 10}, {{"total(eve_sinr)"}, false, 0.5}}},
      {1, 2, true, secrecy, {{{"swing_power"}, false, 2}}},
      {1, 3, true, {"secrecy_rate / power", false}},
      {3, 0, true, {"min(sinr)"}},
      {2, 0, false, {"swing_power"}, {{{"sinr"}, true, 4}}},
      {2, 1, true, {"min(secrecy_rate)", false}},
      {2, 1, true, {"sum(log2(1 + sinr))"}, {{{"eve_sinr"}, false, 2}}}};
  Dice dice(1);
  for (const PlainProblem& plain : all) {
    const PlainJudge judge(plain);
    for (int spelling = 0; spelling < 30; ++spelling) judge.expect_as_good(respelt(dice, plain));
  }
}

}  // namespace
}  // namespace luxveil::test
