// What `solve` and `score` share between the command line and Python.
#pragma once

#include "host/runtime/judge.hpp"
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

/// Fills a row for each realization, and `each` with every Bob's rates. Only the objective and the
/// violation range over any errors.
void judge_designs(const Judge& judge, const ChannelView& channels, const double* designs,
                   bool exactly, Judged* rows, BobRates* each);

/// Warns where no score of given designs would show the errors.
void note_unscored_errors(const Study& study, const Notify& notify);

}  // namespace luxveil
