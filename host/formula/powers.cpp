#include "host/formula/powers.hpp"

#include <cmath>

#include "kernels/rates/bounds.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil::formula {

using kernels::Ports;

/// The Bobs' estimates are always there, for zero forcing and for a zone's floor on the SINR.
static Ports ports_for(const Audience& audience, const Setup& setup) {
  if (setup.items == nullptr) return {audience.bobs, audience.every_eve(), setup.columns};
  const Items& items = *setup.items;
  return {audience.bobs, items.problem.doubts.eves ? audience.bobs : audience.every_eve(),
          setup.columns, static_cast<int>(items.levels.size()), items.ports};
}

kernels::Nulls nulls_of(const Audience& audience, const std::vector<Leaf>& quantities) {
  kernels::Nulls nulls;
  for (const auto& [quantity, message, listener, entry] : quantities) {
    if (quantity == Quantity::an_power) continue;
    const bool pooled = quantity == Quantity::pooled_leak;
    for (const int user : pooled ? audience.listeners_to(message) : std::vector{listener}) {
      for (int column = 0; column <= audience.bobs; ++column) {
        // Pooled Bobs know the other messages, and so do the Eves who are with them.
        const bool jams = audience.is_jammed_by(column, message, user) &&
                          !(pooled && audience.untrusted && column < audience.bobs);
        if (column == message ? quantity != Quantity::interference
                              : jams && quantity != Quantity::signal)
          (column < audience.bobs ? nulls.of_signals.at(column) : nulls.of_noise) |=
              1U << static_cast<unsigned>(user);
      }
    }
  }
  return nulls;
}

Powers::Powers(const Audience& audience, const Setup& setup)
    : ports(ports_for(audience, setup)), audience_(audience), setup_(setup) {}

bool Powers::is_nulled(int user, int column) const {
  return (setup_.nulls.of(column, ports.bobs) >> static_cast<unsigned>(user) & 1U) != 0;
}

Number Powers::amplitude(int user, int column) const {
  return is_nulled(user, column) ? 0 : Number::input(Ports::value(ports.variable(user, column)));
}

Number Powers::squared_norm(int column) const {
  return Number::input(Ports::value(ports.variable(ports.users, column)));
}

Number Powers::loudest(int user, int column) const {
  return Number::input(ports.gain_norm(user)) * root(squared_norm(column));
}

Number Powers::negligible(int user, int column) const {
  return smaller(loudest(user, column) * loudest(user, column), 1) * kernels::tuning::nil_power;
}

std::vector<Number> Powers::nulled_amplitudes() {
  Number whole;
  for (int column = 0; column < ports.columns; ++column) whole += squared_norm(column);
  std::vector<Number> amplitudes;
  for (int column = 0; column < ports.columns; ++column) {
    for (int user = 0; user < ports.users; ++user) {
      if (!is_nulled(user, column)) continue;
      const int i = ports.variable(user, column);
      const Number size = Number::input(ports.gain_norm(user)) * root(whole);
      amplitudes.push_back(add(Number::input(Ports::value(i)), {size, {{i, 1}}}));
    }
  }
  return amplitudes;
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
  const Number nil = user == column && user < ports.bobs ? 0 : negligible(user, column);
  return add(y * y, {y * y + nil,
                     {{i, 2 * y}},
                     {{{i, i}, 2}},
                     {{{i, i}, 1}},
                     2 * magnitude(y) * loudest(user, column)});
}

Number Powers::norm(int column) {
  const int i = ports.variable(ports.users, column);
  const Number value = squared_norm(column);
  return add(value,
             {.size = value, .gradient = {{i, 1}}, .exposure = 2 * value, .norm_of = column});
}

Number Powers::norms_from(int column) {
  Number sum;
  for (; column < ports.columns; ++column) sum += norm(column);
  return sum * Number::input(Ports::swing_power);
}

Number Powers::jamming(const Leaf& leaf) {
  Number sum;
  for (int column = ports.columns - 1; column >= 0; --column) {
    if (audience_.is_jammed_by(column, leaf.message, leaf.user)) sum += received(leaf.user, column);
  }
  return sum;
}

Number Powers::level(int index) {
  const int i = ports.level(index);
  const Number size = Number::input(ports.level_size(index));
  return add(Number::input(Ports::value(i)),
             {.size = size, .gradient = {{i, 1}}, .exposure = size, .level = index});
}

// A reduction is a quadratic in how far its arguments move.
Number Powers::uncertain(int entry) {
  const Items& items = *setup_.items;
  const Terms& terms = items.problem.terms;
  const auto [is_extreme, number] = items.by_entry.at(entry);
  if (is_extreme)
    return quantity_at(terms[items.problem.uncertain[entry].argument].leaf.quantity, level(number));
  const kernels::Reduction& reduction = items.reductions[number];
  const kernels::FunctionPorts model = reduction.ports(ports.exchanged(reduction.first_port));
  Number value = Number::input(model.value());
  std::vector<Number> moves;
  for (int i = 0; i < model.arguments && setup_.has_derivatives; ++i) {
    const Number argument = i < reduction.levels ? level(reduction.first_level + i)
                                                 : of(terms[items.arguments[number][i]].leaf);
    moves.push_back(argument - frozen(argument));
    Number slope = Number::input(model.gradient(i));
    for (int j = 0; j <= i; ++j)
      slope += moves[j] * (Number::input(model.hessian(i, j)) * (i == j ? 0.5 : 1));
    value += moves[i] * slope;
  }
  return value;
}

void Powers::for_each_certain(
    const std::function<void(kernels::FunctionPorts, int, Number)>& visit) {
  for (std::size_t index = 0; setup_.items != nullptr && index < setup_.items->reductions.size();
       ++index) {
    const kernels::Reduction& reduction = setup_.items->reductions[index];
    const kernels::FunctionPorts model = reduction.ports(ports.exchanged(reduction.first_port));
    for (int i = reduction.levels; i < model.arguments; ++i)
      visit(model, i, of(setup_.items->problem.terms[setup_.items->arguments[index][i]].leaf));
  }
}

Number Powers::of(const Leaf& leaf) {
  if (leaf.quantity == Quantity::uncertain) return uncertain(leaf.index);
  if (leaf.quantity == Quantity::presence) return Number::input(ports.presence(leaf.user));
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
    power.size += negligible(users[u], columns[a]) * (1 / noise);
    power.exposure += magnitude(power.gradient[place(i)]) * loudest(users[u], columns[a]);
    for (int j = 0; j <= i; ++j) {
      const auto [b, v] = std::div(j, height);
      const Number open = (Number(u == v ? 1 : 0) - at(u, v)) * (1 / noise);
      const std::pair<int, int> both{std::max(place(i), place(j)), std::min(place(i), place(j))};
      power.hessian[both] = open * (at(height + a, height + b) * 2) +
                            at(u, height + b) * (at(v, height + a) * (-2 / noise));
      if (a == b) power.metric[both] = open;
    }
  }
  return add(value, std::move(power));
}

}  // namespace luxveil::formula
