// Sweeps: any numeric setting, over a list of values.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "host/settings/study.hpp"

namespace luxveil {

bool is_sweep_key(const std::string& key);

/// Either `sweep` with one or more "KEY=LIST", or `sweep.KEY` with a list.
void add_sweeps(Study& study, const std::string& key, const nlohmann::json& value,
                const std::string& origin);

/// As "KEY=LIST", which `add_sweeps` reads back.
nlohmann::json describe_sweeps(const Study& study);

/// The study with each sweep at its value for this point, and with no sweeps of its own.
Study study_at(const Study& study, std::size_t point);

}  // namespace luxveil
