#include "host/settings/formula_settings.hpp"

#include "host/formula/vocabulary.hpp"
#include "host/settings/columns.hpp"
#include "host/settings/values.hpp"

namespace luxveil {
namespace {

constexpr std::string_view let_prefix = "let.";

void add_let(Study& study, const std::string& name, const nlohmann::json& value,
             const std::string& origin) {
  const std::string key = std::string(let_prefix) + name;
  try {
    formula::require_free_name(name);
    if (value.is_array() ||
        (value.is_string() && trimmed(value.get<std::string>()).starts_with('[')))
      throw InputError(
          "a name takes one number. Write a list for the Bobs into the formula, as in sum([2, 1] * "
          "rate); to try several numbers in turn, use `run --sweep KEY=LIST`");
    double number = 0;
    values::read(value, number);
    study.let[name] = number;
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("{}: {}: {}", origin.empty() ? "let" : origin, shown(name), error.what()));
  }
  study.claim(key, origin);
}

}  // namespace

bool is_let_key(const std::string& key) { return key == "let" || key.starts_with(let_prefix); }

void add_lets(Study& study, const std::string& key, const nlohmann::json& value,
              const std::string& origin) {
  if (key != "let") return add_let(study, key.substr(let_prefix.size()), value, origin);
  for (const auto& [name, number] : values::assignments_in(value, origin.empty() ? "let" : origin,
                                                           "NAME=VALUE, such as target=1"))
    add_let(study, name, number, origin);
}

bool names_a_number(const Study& study, const std::string& name) {
  if (study.let.contains(name)) return true;
  if (!study.has_formulas() || formula::is_reserved(name)) return false;
  const Problem problem{
      .maximize = study.maximize, .minimize = study.minimize, .subject_to = study.subject_to};
  return study.naming_origins([&] { return formula::Formulas(problem).mention(name); });
}

std::string let_column(const std::string& name) {
  return kind_of_column(name) ? std::string(let_prefix) + name : name;
}

void drop_overridden_objective(Study& study, const std::string& key, const std::string& origin) {
  if (key != "maximize" && key != "minimize") return;
  const std::string other = key == "maximize" ? "minimize" : "maximize";
  if (!study.given(other) || !is_in_a_file(study.origins.at(other)) || is_in_a_file(origin)) return;
  (other == "maximize" ? study.maximize : study.minimize).reset();
  study.origins.erase(other);
}

}  // namespace luxveil
