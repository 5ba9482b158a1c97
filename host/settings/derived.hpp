// Settings that follow from others: the methods, the Eves' receiver and number, and the powers.
#pragma once

#include "host/settings/study.hpp"

namespace luxveil {

void complete_methods(Study& study);
void complete_eves(Study& study);
void complete_powers(Study& study);

/// Of the study's room.
const Light& light_of(const Study& study);

/// As the name of a method in tables and plots, where no spreadsheet may take it for a formula.
std::string method_label(const std::string& name);

}  // namespace luxveil
