// Owners for matio's handles.
#pragma once

#include <matio.h>

#include <memory>
#include <string>

namespace luxveil {

using MatFile = std::unique_ptr<mat_t, decltype(&Mat_Close)>;
using MatVariable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

/// matio tells of some faults only in its log. Returns, and forgets, this thread's last one.
std::string take_matio_complaint();

}  // namespace luxveil
