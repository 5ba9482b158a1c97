// The plots of whatever a study sweeps.
#pragma once

#include "host/report/drawing.hpp"
#include "host/study/agenda.hpp"

namespace luxveil {

/// Means against each swept number; if only designs differ, the distribution of their SEE.
std::vector<Drawing> sweep_plots(const Study& study, const Agenda& agenda, const Totals& totals);

}  // namespace luxveil
