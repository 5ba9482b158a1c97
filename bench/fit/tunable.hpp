// Included before all else in the tools' copy of the solver, it makes the constants of
// kernels/search/tuning.hpp variables.
#pragma once

#include <map>
#include <string>

namespace luxveil::fit {

inline std::map<std::string, float*>& constants() {
  static std::map<std::string, float*> by_name;
  return by_name;
}

inline float enlist(const char* name, float* variable, float value) noexcept {
  constants()[name] = variable;
  return value;
}

}  // namespace luxveil::fit

// NOLINTNEXTLINE(bugprone-macro-parentheses): `name` is declared here
#define LUXVEIL_TUNED(name, value) inline float name = luxveil::fit::enlist(#name, &(name), value)
