// Owners for matio's handles.
#pragma once

#include <matio.h>

#include <filesystem>
#include <memory>
#include <string>

#include "host/formats/variables.hpp"

namespace luxveil {

using MatFile = std::unique_ptr<mat_t, decltype(&Mat_Close)>;
using MatVariable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

/// matio tells of some faults only in its log. Returns, and forgets, this thread's last one.
std::string take_matio_complaint();

/// Refuses a v5 file whose variables claim more than it holds, which matio would fill in, or that
/// nests or expands past the limits.
/// Returns the objects in it.
Variables require_consistent_mat5(const std::filesystem::path& path);

}  // namespace luxveil
