// Rewrites that keep a term's value, so that two spellings of one thing become one term.
#pragma once

#include <map>
#include <vector>

#include "host/formula/terms.hpp"

namespace luxveil::formula {

/// constant + Σ coefficient × part, where no part is itself a sum or a multiple.
struct Linear {
  double constant = 0;
  std::map<Term, double> parts{};

  /// The size of the largest coefficient; 1 if there is none.
  [[nodiscard]] double scale() const;
  [[nodiscard]] Linear times(double factor) const;
};

/// Like parts are collected, and those that cancel are left out.
Linear linear_form(const Terms& terms, Term term);
Term term_of(Terms& terms, const Linear& linear);

/// coefficient × Π factor^exponent. It has the term's value wherever that is defined.
struct Monomial {
  double coefficient = 1;
  std::map<Term, double> factors{};
};

Monomial monomial_form(const Terms& terms, Term term);

/// Collects like parts, moves constant factors outwards, and takes a monotone function out of a
/// maximum whose branches all have it.
Term simplified(Terms& terms, Term term);

/// The term as a monotone function of something simpler, where one of these makes it so:
///   a^2 = |a|^2      log a − log b = log(a / b)      a c + b c = (a + b) c
Term contracted(Terms& terms, Term term);

/// Terms whose largest is this one. The maxima within a sum are opened up if they are so few.
std::vector<Term> branches_of(Terms& terms, Term term, int most_maxima = 1);

}  // namespace luxveil::formula
