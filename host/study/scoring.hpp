// What `solve` and `score` share between the command line and Python.
#pragma once

#include "host/formula/judge.hpp"
#include "host/runtime/batch.hpp"
#include "host/settings/study.hpp"

namespace luxveil {

/// The study's one problem, at each of its powers.
std::vector<Problem> problems_by_power(const Study& study);

/// Given channels say nothing of their room, so a zone design says which it plans for.
void note_assumed_room(const Study& study, const Notify& notify);

struct Judged {
  Score score;
  double violation;
  ExactRates exact;
  double objective;
};

/// `each` gets every Bob's rates, if it is given.
Judged judge_design(const formula::Judge& judge, const double* gains, const double* design,
                    bool exactly, BobRates* each);

}  // namespace luxveil
