// The settings that state a problem: the objective, the constraints, and the numbers that they
// name.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "host/settings/study.hpp"

namespace luxveil {

bool is_let_key(const std::string& key);

/// Either `let` with one or more "NAME=VALUE", or `let.NAME` with a number.
void add_lets(Study& study, const std::string& key, const nlohmann::json& value,
              const std::string& origin);

/// Whether `let` or a formula has used this name for a number of the user's own.
bool names_a_number(const Study& study, const std::string& name);

/// The head of the column for such a number, when it is swept.
std::string let_column(const std::string& name);

/// An objective from a flag or a keyword replaces a study file's, whichever way each goes.
void drop_overridden_objective(Study& study, const std::string& key, const std::string& origin);

}  // namespace luxveil
