// Hardware that can be simulated, but is probably not what the user meant.
#pragma once

#include <string>
#include <vector>

#include "luxveil/scenario.hpp"

namespace luxveil {

/// Each begins with the key that it is about.
std::vector<std::string> doubts_about(const Scenario& scenario);

}  // namespace luxveil
