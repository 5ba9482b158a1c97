// Says which constraint leaves most realizations without a design.
#pragma once

#include "host/study/agenda.hpp"

namespace luxveil {

/// For the least feasible combination, if most of its realizations have no design. Else empty.
std::string explain_infeasibility(const Study& study, const Agenda& agenda, const Totals& totals);

}  // namespace luxveil
