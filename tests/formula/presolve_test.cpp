// What the presolve makes of a statement, and which method it then goes to.
#include "host/formula/compile.hpp"
#include "host/model/model.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

std::shared_ptr<const kernels::Program> compiled(const Problem& problem, int bobs, int eves) {
  return formula::compile_for_solving(problem, make_model({}, problem, 4, eves, bobs));
}

TEST(Presolve, ThePapersObjectiveGoesToTheAdmmInAnySpelling) {
  for (const Problem& problem :
       {most("see"), most("2 * secrecy_rate / power"), most("log((rate - leak_rate) / power)"),
        least("power / secrecy_rate"), most("see", {"sinr >= 0"}), most("2 * secrecy_rate + 1")})
    EXPECT_TRUE(compiled(problem, 1, 2)->searches.empty());
  for (const Problem& problem : {most("secrecy_rate / power^2"), most("see", {"sinr >= 1"}),
                                 least("see"), most("secrecy_rate / (power + 1)")})
    EXPECT_FALSE(compiled(problem, 1, 2)->searches.empty());
  EXPECT_FALSE(compiled(most("sum(secrecy_rate) / power"), 2, 2)->searches.empty());
}

TEST(Presolve, OnlyConeProgramsAndTheirLikeCountAsConvex) {
  for (const Problem& problem :
       {most("min(sinr)"), most("min(rate)", {"swing_power <= 1"}), least("power", {"rate >= 1"}),
        least("db(swing_power)", {"db(sinr) >= [3, 6]"}), most("min([1, 2] * sinr)")})
    EXPECT_TRUE(compiled(problem, 2, 0)->convex) << problem.maximize.value_or("a least power");
  for (const Problem& problem :
       {most("sum(rate)"), most("max(sinr)"), most("sum(sinr)"), most("swing_power"),
        least("power", {"sum(sinr) >= 1"}), least("power", {"sinr == 1"}),
        most("min(sinr)", {"swing_power >= 1"}), most("min(secrecy_rate)"),
        least("power", {"sinr >= 1", "eve_sinr <= 1"})})
    EXPECT_FALSE(compiled(problem, 2, 1)->convex) << problem.maximize.value_or("a least power");
}

TEST(Presolve, ConstraintsThatContradictEachOtherAreProvedInfeasible) {
  const Channels channels = draw_channels({}, 1, 2);
  for (const Problem& problem : {most("rate", {"sinr >= 2", "db(sinr) <= 0"}),
                                 most("rate", {"swing_power <= -1"}), most("rate", {"1 >= 2"})})
    EXPECT_THAT(solve({}, problem, channels).status, testing::Each(Status::infeasible));
}

TEST(Presolve, WhatIsDoubtfulIsSaidBeforeAnyWork) {
  const auto said = [](const Problem& problem, int bobs = 1) {
    return compiled(problem, bobs, 2)->warnings;
  };
  using testing::ElementsAre;
  EXPECT_THAT(said(most("sinr", {"sum(eve_sinr) <= 1"})), ElementsAre(HasSubstr("total(...)")));
  EXPECT_THAT(said(most("power / (rate - 1)")), ElementsAre(HasSubstr("can pass through 0")));
  EXPECT_THAT(said(most("sum(sinr)", {"sqrt(prod(sinr)) >= mean(sinr)"}), 2),
              ElementsAre(HasSubstr("write what it forces with ==")));
  for (const Problem& problem : {most("sinr", {"total(eve_sinr) <= 1"}), most("sum(secrecy_rate)"),
                                 least("power / (rate - 1)", {"rate >= 2"})})
    EXPECT_THAT(said(problem), testing::IsEmpty());
  EXPECT_THAT(said(most("sum(sinr)", {"sum(eve_sinr) <= 1"}), 2), testing::IsEmpty());
}

}  // namespace
}  // namespace luxveil::test
