#include "host/formats/axes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "host/model/words.hpp"
#include "luxveil/problem.hpp"

namespace luxveil {
namespace {

using Roles = std::vector<Axes::Role>;

constexpr std::array role_names{"realizations", "users", "leds"};

Roles named_roles(const ReadOptions& options) {
  Roles roles;
  for (std::string word : split(lower_case(options.axes), ',')) {
    if (!word.ends_with('s')) word += 's';
    const auto* found = std::ranges::find(role_names, word == "positions" ? "realizations" : word);
    const auto role = static_cast<Axes::Role>(found - role_names.begin());
    if (found == role_names.end() || std::ranges::count(roles, role) > 0) {
      throw InputError(
          fmt::format("--axes: {} is not an order of realizations, users and leds, each named once",
                      shown(options.axes)));
    }
    roles.push_back(role);
  }
  if (std::ranges::count(roles, Axes::leds) == 0)
    throw InputError("--axes: one of them must be leds");
  if (options.kind == GainFile::table && roles.size() == 2)
    std::ranges::replace(roles, Axes::users, Axes::realizations);
  return roles;
}

Roles roles_for(const StoredArray& array, const ReadOptions& options, bool one_of_several) {
  const std::size_t rank = array.shape.size();
  if (!options.axes.empty() && options.transpose)
    throw InputError("--axes: it takes the place of --transpose; leave out one of them");
  Roles roles = options.axes.empty() ? Roles{Axes::realizations, Axes::users, Axes::leds}
                                     : named_roles(options);
  if (options.transpose) std::ranges::reverse(roles);
  if (rank == 2 && roles.size() == 3) {
    // MATLAB drops a last dimension of 1.
    const bool dropped = !options.axes.empty() && !one_of_several && array.column_major &&
                         roles.back() != Axes::leds;
    if (dropped) roles.pop_back();
    if (options.axes.empty() || one_of_several) std::erase(roles, Axes::users);
  }
  if (rank == 1 && one_of_several && std::ranges::count(roles, Axes::realizations) == 0)
    std::erase(roles, Axes::users);
  if (roles.size() == rank) return roles;
  throw InputError(fmt::format(
      "the array {}has {} dimension(s), {}; {}", array.name.empty() ? "" : shown(array.name) + " ",
      rank, fmt::join(array.shape, " × "),
      options.axes.empty()
          ? "channels are realizations × users × LEDs, and a gain table is positions × LEDs"
          : fmt::format("--axes names {}", roles.size())));
}

std::string extents_read(const std::vector<std::size_t>& shape, const Roles& roles,
                         const ReadOptions& options) {
  const bool flat = options.kind == GainFile::channels && options.axes.empty() && roles.size() == 2;
  const std::array words{options.kind == GainFile::table ? "positions" : "realizations", "users",
                         flat ? "gains" : "LEDs"};
  std::vector<std::string> parts;
  parts.reserve(roles.size());
  for (std::size_t i = 0; i < roles.size(); ++i)
    parts.push_back(fmt::format("{} {}", shape[i], words.at(roles[i])));
  return fmt::to_string(fmt::join(parts, " × "));
}

}  // namespace

Axes axes_of(const StoredArray& array, const ReadOptions& options, bool one_of_several) {
  const Roles roles = roles_for(array, options, one_of_several);
  Axes axes;
  std::size_t stride = 1;
  for (std::size_t step = 0; step < roles.size(); ++step) {
    const std::size_t axis = array.column_major ? step : roles.size() - 1 - step;
    axes.extents.at(roles[axis]) = array.shape[axis];
    axes.strides.at(roles[axis]) = stride;
    stride *= array.shape[axis];
  }
  axes.has_users = std::ranges::count(roles, Axes::users) > 0;
  if (std::ranges::count(roles, Axes::realizations) == 0) axes.strides[Axes::realizations] = stride;
  axes.reading = fmt::format("{} as {}", array.name.empty() ? "the array" : shown(array.name),
                             extents_read(array.shape, roles, options));
  return axes;
}

std::string axes_advice(const StoredArray& array, const ReadOptions& options) {
  const std::vector<std::size_t>& shape = array.shape;
  if (shape.size() == 2 && options.kind == GainFile::table)
    return "; see --transpose and --columns";
  if (shape.size() != 3)
    return "; for one realization pass --axes users,leds or leds,users, for Bob alone --axes "
           "realizations,leds, and for a realization in each column --transpose and --leds";
  std::vector<std::string> orders;
  Roles roles{Axes::realizations, Axes::users, Axes::leds};
  do {
    const auto extent = [&](Axes::Role role) {
      return shape[std::ranges::find(roles, role) - roles.begin()];
    };
    const std::size_t leds = extent(Axes::leds);
    const bool possible =
        leds >= min_leds && leds <= max_leds &&
        (options.leds == 0 || leds == static_cast<std::size_t>(options.leds)) &&
        std::cmp_less_equal(extent(Axes::users), max_eves + std::max(options.bobs, 1));
    if (!possible) continue;
    orders.push_back(fmt::format("{},{},{} for {} LEDs and {} users", role_names.at(roles[0]),
                                 role_names.at(roles[1]), role_names.at(roles[2]), leds,
                                 extent(Axes::users)));
  } while (std::ranges::next_permutation(roles).found);
  return orders.empty() ? ""
                        : fmt::format("; name the order of its dimensions: --axes {}",
                                      fmt::join(orders, ", or --axes "));
}

}  // namespace luxveil
