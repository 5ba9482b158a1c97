// The terms' own values: NaN where they are undefined.
#pragma once

#include <functional>
#include <map>

#include "host/formula/powers.hpp"

namespace luxveil::formula {

class ExactForm {
 public:
  ExactForm(Terms& terms, std::function<Number(Term)> of_leaf)
      : terms_(terms), of_leaf_(std::move(of_leaf)) {}
  ExactForm(Terms& terms, Powers& powers)
      : ExactForm(terms, [&](Term leaf) { return powers.of(terms[leaf].leaf); }) {}
  Number of(Term term);

 private:
  Number logarithm_of(Term argument);

  Terms& terms_;
  std::function<Number(Term)> of_leaf_;
  std::map<Term, Number> known_;
};

/// ln(c + x) as ln c + ln(1 + x / c), which keeps the digits of a small x.
Number precise_logarithm(const Terms& terms, Term argument,
                         const std::function<Number(Term)>& value_of);

}  // namespace luxveil::formula
