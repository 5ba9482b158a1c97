// The plots of whatever a study sweeps.
#pragma once

#include "host/report/drawing.hpp"
#include "host/settings/study.hpp"
#include "host/study/tally.hpp"

namespace luxveil {

/// Means against each swept number; if only designs differ, the distribution of their SEE, and any
/// stated objective at the one power.
std::vector<Drawing> sweep_plots(const Study& study, const Totals& totals, bool finished,
                                 const Look& look = {});

/// The means of this quantity, or of the usual ones, as a LaTeX `tabular`.
std::string latex_table(const Study& study, const Totals& totals, const std::string& quantity);

/// Draws those for a study's folder, with any scripts that were edited there.
std::function<FileSet(const Totals&, bool finished)> illustrator(
    const Study& study, const std::filesystem::path& folder, const Notify& notify);

}  // namespace luxveil
