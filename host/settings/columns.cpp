#include "host/settings/columns.hpp"

#include <algorithm>
#include <array>

#include "host/model/words.hpp"

namespace luxveil {

std::optional<ColumnKind> kind_of_column(const std::string& name) {
  const auto among = [&](const char* names) {
    return std::ranges::count(split(names, ','), name) > 0;
  };
  const auto begins = [&](const char* stem) { return name.starts_with(stem); };
  if (among("an,csi,eve_model,method,quantity,scheme,status") || begins("minus_"))
    return ColumnKind::word;
  if (among("bob,bobs,converged,eves,exactly_scored,infeasible,iteration_limit,no_feasible_point,"
            "numerical_error,optimal,outages,realization,realizations,scaled_back"))
    return ColumnKind::count;
  if (among("bias_a,ee,high,illuminance,level,low,objective,power_dbm,power_w,probability,rho,see,"
            "share_of_optimum,static_power_w,target_rate,uniformity,value") ||
      name.ends_with("_mean") || name.ends_with("_ci95") ||
      std::ranges::any_of(std::array{"exact_", "feasible_", "rate_bob", "secrecy_rate_bob"},
                          begins))
    return ColumnKind::number;
  return std::nullopt;
}

}  // namespace luxveil
