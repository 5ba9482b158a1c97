#include "host/settings/formula_settings.hpp"

#include "host/formula/statement.hpp"
#include "host/settings/values.hpp"

namespace luxveil {
namespace {

constexpr std::string_view let_prefix = "let.";

void add_let(Study& study, const std::string& name, const nlohmann::json& value,
             const std::string& origin) {
  const std::string key = std::string(let_prefix) + name;
  try {
    formula::require_free_name(name);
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
  if (!study.has_formulas() || formula::is_built_in(name)) return false;
  const Problem problem{
      .maximize = study.maximize, .minimize = study.minimize, .subject_to = study.subject_to};
  return study.naming_origins([&] { return formula::Formulas(problem).mention(name); });
}

std::string let_column(const std::string& name) {
  static const Words taken = split(
      "an,bias_a,bob,bobs,converged,csi,ee,eve_model,eves,exactly_scored,high,illuminance,"
      "infeasible,iteration_limit,level,low,method,no_feasible_point,numerical_error,objective,"
      "optimal,outages,power_dbm,power_w,probability,quantity,realization,realizations,rho,"
      "scaled_back,scheme,see,share_of_optimum,static_power_w,status,target_rate,uniformity,value",
      ',');
  const auto begins = [&](const char* stem) { return name.starts_with(stem); };
  const bool like_ours =
      name.ends_with("_mean") || name.ends_with("_ci95") ||
      std::ranges::any_of(
          std::array{"exact_", "feasible_", "minus_", "rate_bob", "secrecy_rate_bob"}, begins);
  return like_ours || std::ranges::count(taken, name) > 0 ? std::string(let_prefix) + name : name;
}

void drop_overridden_objective(Study& study, const std::string& key, const std::string& origin) {
  if (key != "maximize" && key != "minimize") return;
  const std::string other = key == "maximize" ? "minimize" : "maximize";
  if (!study.given(other) || !is_in_a_file(study.origins.at(other)) || is_in_a_file(origin)) return;
  (other == "maximize" ? study.maximize : study.minimize).reset();
  study.origins.erase(other);
}

}  // namespace luxveil
