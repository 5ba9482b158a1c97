#include "host/formula/powers.hpp"

#include <cmath>

#include "kernels/rates/bounds.hpp"

namespace luxveil::formula {

using kernels::Ports;

Powers::Powers(const Audience& audience, const Setup& setup)
    : ports{audience.bobs + audience.eves, setup.columns}, audience_(audience), setup_(setup) {}

Number Powers::amplitude(int user, int column) const {
  const bool forced = setup_.zero_forcing && user < audience_.bobs && column >= audience_.bobs;
  return forced ? 0 : Number::input(Ports::value(ports.variable(user, column)));
}

Number Powers::add(Number value, Power power) {
  if (value.is_zero()) return value;
  const auto [place, is_new] = by_value_.try_emplace(value.index());
  if (is_new) {
    place->second = variable(value, static_cast<int>(powers_.size()));
    powers_.push_back(std::move(power));
  }
  return place->second;
}

Number Powers::received(int user, int column) {
  const int i = ports.variable(user, column);
  const Number y = amplitude(user, column);
  return add(y * y, {y * y, {{i, 2 * y}}, {{{i, i}, 2}}, {{{i, i}, 1}}});
}

Number Powers::norm(int column) {
  const int i = ports.variable(ports.users, column);
  const Number value = Number::input(Ports::value(i));
  return add(value, {.size = value, .gradient = {{i, 1}}, .norm_of = column});
}

Number Powers::norms_from(int column) {
  Number sum;
  for (; column < ports.columns; ++column) sum += norm(column);
  return sum * Number::input(Ports::swing_power);
}

/// A Bob who listens to another's message is taken to know all the other messages.
Number Powers::jamming(const Leaf& leaf) {
  const bool insider = leaf.user < audience_.bobs && leaf.user != leaf.message;
  Number sum;
  for (int column = ports.columns - 1; column >= (insider ? audience_.bobs : 0); --column) {
    if (column != leaf.message) sum += received(leaf.user, column);
  }
  return sum;
}

Number Powers::of(const Leaf& leaf) {
  if (leaf.quantity == Quantity::static_power) return Number::input(Ports::static_power);
  if (leaf.quantity == Quantity::swing_power) return norms_from(0);
  if (leaf.quantity == Quantity::an_power) return norms_from(audience_.bobs);
  if (leaf.quantity == Quantity::pooled_leak)
    return pooled_leak(leaf.message) * kernels::bits_per_double_nat;
  const Number signal = received(leaf.user, leaf.message);
  const Number rest = jamming(leaf);
  if (leaf.quantity == Quantity::signal) return signal * (1 / setup_.rate_snr_factor);
  if (leaf.quantity == Quantity::interference) return rest * (1 / setup_.rate_snr_factor);
  return (leaf.quantity == Quantity::rate ? kernels::BobBound::nats(signal + rest, rest)
                                          : kernels::EveBound::nats(signal + rest, rest)) *
         kernels::bits_per_double_nat;
}

Number Powers::pooled_leak(int message) {
  const std::vector<int> users = audience_.listeners_to(message);
  std::vector<int> whole;
  for (int column = 0; column < ports.columns; ++column) {
    if (!audience_.untrusted || column == message || column >= audience_.bobs)
      whole.push_back(column);
  }
  std::vector<int> rest = whole;
  std::erase(rest, message);
  const Number total = log_determinant(users, whole, kernels::EveBound::total_noise<>);
  return total - log_determinant(users, rest, kernels::EveBound::jamming_noise<>);
}

// F = ln det(I + AᵀA), for A = Y / √noise. Orthogonalising the columns of [A; I] gives Q, with
// squared norms d, and keeps the digits that AᵀA would lose. Then F = Σ ln d, and
//
//   Q diag(1/d) Qᵀ = [L E; Eᵀ P]     P = (I + AᵀA)⁻¹     E = A P     L = A P Aᵀ
//   ∂F/∂A = 2 E                      ∂²F/∂A_ua ∂A_vb = 2 (I − L)_uv P_ab − 2 E_ub E_va
Number Powers::log_determinant(const std::vector<int>& users, const std::vector<int>& columns,
                               double noise) {
  const auto height = static_cast<int>(users.size());
  const auto width = static_cast<int>(columns.size());
  const double unit = 1 / std::sqrt(noise);
  std::vector<std::pair<Vector, Number>> basis;
  Number value;
  for (int a = 0; a < width; ++a) {
    Vector column;
    for (int u = 0; u < height; ++u) column[u] = amplitude(users[u], columns[a]) * unit;
    for (const auto& [earlier, weight] : basis)
      add_scaled(column, -dot(earlier, column) * weight, earlier);
    const Number excess = dot(column, column);
    column[height + a] = 1;
    value += log_one_plus(excess);
    basis.emplace_back(std::move(column), inverse(excess + 1));
  }
  if (by_value_.contains(value.index())) return by_value_.at(value.index());
  Matrix projection;
  for (const auto& [column, weight] : basis) add_outer(projection, weight, column, column);
  const auto at = [&](int i, int j) { return projection[{std::max(i, j), std::min(i, j)}]; };
  const auto place = [&](int entry) {
    return ports.variable(users[entry % height], columns[entry / height]);
  };
  Power power;
  for (int u = 0; u < height; ++u) power.size += at(u, u);
  for (int i = 0; i < height * width; ++i) {
    const auto [a, u] = std::div(i, height);
    power.gradient[place(i)] = at(u, height + a) * (2 * unit);
    for (int j = 0; j <= i; ++j) {
      const auto [b, v] = std::div(j, height);
      const Number open = (Number(u == v ? 1 : 0) - at(u, v)) * (1 / noise);
      power.hessian[{place(i), place(j)}] = open * (at(height + a, height + b) * 2) +
                                            at(u, height + b) * (at(v, height + a) * (-2 / noise));
      if (a == b) power.metric[{place(i), place(j)}] = open;
    }
  }
  return add(value, std::move(power));
}

}  // namespace luxveil::formula
