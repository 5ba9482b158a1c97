// The terms' own values: NaN where they are undefined.
#pragma once

#include <functional>
#include <map>

#include "host/formula/powers.hpp"

namespace luxveil::formula {

class ExactForm {
 public:
  ExactForm(Terms& terms, Powers& powers) : terms_(terms), powers_(powers) {}
  Number of(Term term);

 private:
  Number logarithm_of(Term argument);

  Terms& terms_;
  Powers& powers_;
  std::map<Term, Number> known_;
};

/// ln(c + x) as ln c + ln(1 + x / c), which keeps the digits of a small x.
Number precise_logarithm(const Terms& terms, Term argument,
                         const std::function<Number(Term)>& value_of);

}  // namespace luxveil::formula
