#include "host/reference/reader.hpp"

#include <algorithm>
#include <map>
#include <numbers>

namespace luxveil::reference {
namespace {

using formula::Syntax;
using Kind = Syntax::Kind;
using Numbers = Reader::Numbers;

template <class Function>
Numbers each(Numbers values, Function function) {
  for (Smooth& value : values) value = function(std::move(value));
  return values;
}

template <class Function>
Numbers pairs(const Numbers& left, const Numbers& right, Function function) {
  Numbers values;
  for (std::size_t i = 0; i < std::max(left.size(), right.size()); ++i)
    values.push_back(function(left[i % left.size()], right[i % right.size()]));
  return values;
}

Smooth added(const Numbers& values, Smooth total) {
  for (const Smooth& value : values) total = std::move(total) + value;
  return total;
}

/// Q(x) = erfc(x / √2) / 2, and Q′ is minus the normal density.
Smooth normal_tail(Smooth x) {
  const double at = x.value;
  const double density = std::exp(-at * at / 2) / std::sqrt(2 * std::numbers::pi);
  return chain(std::move(x), std::erfc(at / std::numbers::sqrt2) / 2, -density, at * density);
}

const std::map<std::string, Smooth (*)(Smooth)>& functions_of_one_number() {
  static const std::map<std::string, Smooth (*)(Smooth)> functions{
      {"exp", exp},
      {"sqrt", sqrt},
      {"log", log},
      {"log2", [](Smooth x) { return log(std::move(x)) * (1 / std::log(2)); }},
      {"log10", [](Smooth x) { return log(std::move(x)) * (1 / std::log(10)); }},
      {"db", [](Smooth x) { return log(std::move(x)) * (10 / std::log(10)); }},
      {"log1p", [](Smooth x) { return half_log2_one_plus(std::move(x)) * std::log(4); }},
      {"qfunc", normal_tail}};
  return functions;
}

}  // namespace

Numbers Reader::read(const Syntax& syntax, int sense) {
  const std::vector<Syntax>& parts = syntax.parts;
  switch (syntax.kind) {
    case Kind::number:
      return {number(syntax.number)};
    case Kind::name:
      return quantity(syntax.name, sense);
    case Kind::call:
      return call(syntax, sense);
    case Kind::list:
      return for_bobs([&](Eigen::Index b) { return read(parts[b], sense)[0]; });
    case Kind::index:
      return {read(parts[0], sense)[std::lround(read(parts[1], 0)[0].value) - 1]};
    case Kind::negate:
      return {each(read(parts[0], -sense), [](Smooth a) { return std::move(a) * -1.0; })};
    default:
      const auto [of_left, of_right] = senses_of(syntax, sense);
      const Numbers left = read(parts[0], of_left);
      return pairs(left, read(parts[1], of_right),
                   [&](Smooth a, const Smooth& b) { return apply(syntax.kind, std::move(a), b); });
  }
}

std::pair<int, int> Reader::senses_of(const Syntax& operation, int sense) {
  const Kind kind = operation.kind;
  const bool flips = kind == Kind::subtract || kind == Kind::divide || kind == Kind::at_least;
  const std::pair guess(kind == Kind::at_most ? -sense : sense, flips ? -sense : sense);
  if (doubt_ == nullptr || (kind != Kind::multiply && kind != Kind::divide && kind != Kind::raise))
    return guess;
  const Point plainly{at_.design, false};
  const double left = Reader(*this, plainly).read(operation.parts[0], 0)[0].value;
  const double right = Reader(*this, plainly).read(operation.parts[1], 0)[0].value;
  const auto sign = [](double value) { return value < 0 ? -1 : 1; };
  if (kind == Kind::raise)
    return {sense * sign(right * std::pow(left, right - 1)), sense * sign(left - 1)};
  return {guess.first * sign(right), guess.second * sign(left)};
}

Smooth Reader::apply(Kind kind, Smooth a, const Smooth& b) {
  if (kind == Kind::add) return std::move(a) + b;
  if (kind == Kind::subtract || kind == Kind::at_least || kind == Kind::equal)
    return std::move(a) - b;
  if (kind == Kind::at_most) return (std::move(a) - b) * -1.0;
  if (kind == Kind::multiply) return std::move(a) * b;
  if (kind == Kind::divide) return std::move(a) / denominators.emplace_back(b);
  denominators.push_back(std::fmod(b.value, 2) == -1 ? a : number(1));
  return b.gradient.isZero(0) ? pow(std::move(a), b.value) : exp(log(std::move(a)) * b);
}

Numbers Reader::for_bobs(const std::function<Smooth(Eigen::Index)>& function) const {
  Numbers values;
  for (Eigen::Index b = 0; b < instance_.messages(); ++b) values.push_back(function(b));
  return values;
}

/// max(a, b) = (a + b + |a − b|) / 2, where the corner is rounded by a share of their sizes.
Smooth Reader::largest(Numbers values, int sense) {
  if (values.empty()) return number(0);
  if (choice_ && sense > 0) {
    const std::size_t branch = *choice_ % values.size();
    *choice_ /= values.size();
    return values[branch];
  }
  Smooth top = values[0];
  for (std::size_t i = 1; i < values.size(); ++i) {
    const Smooth& next = values[i];
    if (at_.weight > 0) {
      const Smooth apart =
          sqrt(square(top - next) + (square(top) + square(next)) * at_.weight + 1e-100);
      top = (std::move(top) + next + apart) * 0.5;
    } else if (!std::isnan(top.value) && !(top.value >= next.value)) {
      top = next;
    }
  }
  return top;
}

Smooth Reader::sinr(const Heard& heard) const {
  return heard.signal / (heard.interference + instance_.model.sinr_noise);
}

/// An Eve without any gain is absent from the draw.
std::vector<Instance::Heard> Reader::present_listeners(Eigen::Index message) const {
  std::vector<Heard> all = instance_.heard_by_listeners(at_, message);
  for (auto k = std::ssize(instance_.eves) - 1; k >= 0; --k) {
    if (!counts_the_deaf_ && instance_.eves[k].isZero(0)) all.erase(all.begin() + k);
  }
  return all;
}

Numbers Reader::quantity(const std::string& name, int sense) {
  const Constants& model = instance_.model;
  for (const auto& [own, value] : model.let) {
    if (own == name) return {number(value)};
  }
  const double watts = model.swing_resistance * std::pow(model.amplitude_limit, 2);
  if (name == "pi") return {number(std::numbers::pi)};
  if (name == "power") return {instance_.power(at_)};
  if (name == "swing_power") return {at_.swing(0) * watts};
  if (name == "an_power") return {at_.swing(instance_.messages()) * watts};
  if (name == "eve_signal") return {listener_->signal * (1 / model.sinr_noise)};
  if (name == "eve_interference") return {listener_->interference * (1 / model.sinr_noise)};
  if (name != "see" && name != "ee")
    return for_bobs([&](Eigen::Index b) { return bobs_quantity(name, b, sense); });
  const Numbers rates = for_bobs([&](Eigen::Index b) {
    return largest({number(0), bobs_quantity(name == "ee" ? "rate" : "secrecy_rate", b, sense)},
                   sense);
  });
  return {added(rates, number(0)) / instance_.power(at_)};
}

/// Signal and interference are those of the channel with the worst SINR.
Smooth Reader::quantity_at_its_worst(const std::string& name, Eigen::Index bob, int sense) {
  using Wish = Doubt::Wish;
  const auto of_sinr = [&](const Heard& heard) { return sinr(heard); };
  if (name == "rate")
    return at_the_worst({bob, bob, Wish::rate, sense},
                        [](const Heard& heard) { return bob_rate(heard); });
  if (name == "sinr") return at_the_worst({bob, bob, Wish::sinr, sense}, of_sinr);
  if (name == "eve_sinr")
    return largest(listeners_at_their_worst(bob, Wish::sinr, sense, of_sinr), sense);
  if (name == "leak_rate")
    return largest(listeners_at_their_worst(bob, Wish::leak, sense,
                                            [](const Heard& heard) { return leak_rate(heard); }),
                   sense);
  const bool is_signal = name == "signal";
  const std::vector<VectorXd> channels =
      doubt_->channels({bob, bob, Wish::sinr, is_signal == (sense >= 0) ? 1 : -1});
  return (is_signal ? square(at_.heard(channels.back(), bob))
                    : at_.heard_power(channels.back(), 0, bob)) *
         (1 / instance_.model.sinr_noise);
}

Smooth Reader::bobs_quantity(const std::string& name, Eigen::Index bob, int sense) {
  const bool alone = listener_ != nullptr && listener_is_alone_;
  const bool of_listeners = name == "leak_rate" || name == "eve_sinr";
  const bool is_pooled =
      instance_.model.eve_model == EveModel::colluding && instance_.listeners() > 1;
  if (at_their_worst_ && name != "secrecy_rate" && !(of_listeners && (alone || is_pooled)))
    return quantity_at_its_worst(name, bob, sense);
  if (name == "rate") return bob_rate(at_, instance_.bobs[bob], bob);
  if (name == "leak_rate")
    return alone ? leak_rate(*listener_) : largest(instance_.leaks(at_, bob), sense);
  if (name == "secrecy_rate")
    return bobs_quantity("rate", bob, sense) - bobs_quantity("leak_rate", bob, -sense);
  if (name == "eve_sinr") {
    if (alone) return sinr(*listener_);
    Numbers all;
    for (const Heard& heard : present_listeners(bob)) all.push_back(sinr(heard));
    return largest(std::move(all), sense);
  }
  const Heard own = instance_.heard_by_bob(at_, bob);
  if (name == "sinr") return sinr(own);
  if (name == "signal") return own.signal * (1 / instance_.model.sinr_noise);
  if (name == "interference") return own.interference * (1 / instance_.model.sinr_noise);
  throw std::logic_error("the reference does not know the name " + name);
}

Numbers Reader::extreme(const Syntax& syntax, int sense) {
  const double sign = syntax.name == "max" ? 1 : -1;
  const auto signed_part = [&](const Syntax& part) {
    return each(read(part, sense), [&](Smooth a) { return std::move(a) * sign; });
  };
  const auto of = [&](Numbers values) {
    return largest(std::move(values), sign > 0 ? sense : -sense) * sign;
  };
  const Numbers first = signed_part(syntax.parts[0]);
  if (syntax.parts.size() == 1) return {of(first)};
  return pairs(first, signed_part(syntax.parts[1]),
               [&](const Smooth& a, const Smooth& b) { return of({a, b}); });
}

Smooth Reader::over_listeners(const Syntax& syntax, Eigen::Index bob, int sense) {
  std::vector<Heard> listeners = present_listeners(bob);
  const std::size_t first =
      syntax.name == "eve" ? std::lround(read(syntax.parts[0], 0)[0].value) - 1 : 0;
  if (syntax.name == "eve") listeners = {instance_.heard_by_listeners(at_, bob).at(first)};
  if (syntax.name == "worst" && listeners.empty()) listeners.push_back({number(0), number(0)});
  listener_is_alone_ = syntax.name != "worst";
  listened_to_ = bob;
  const auto for_one = [&](const Heard& heard) {
    listener_ = &heard;
    const Numbers own = read(syntax.parts.back(), sense);
    return own[bob % own.size()];
  };
  Numbers values;
  if (at_their_worst_ && doubt_->has_uncertain_eves()) {
    values = listeners_at_their_worst(bob, Doubt::Wish::any, sense, for_one);
    if (syntax.name == "eve") values = {values.at(first)};
  }
  for (std::size_t i = values.size(); i < listeners.size(); ++i) {
    listener_index_ = first + i;
    values.push_back(for_one(listeners[i]));
  }
  listener_ = nullptr;
  return listener_is_alone_ ? added(values, number(0)) : largest(std::move(values), sense);
}

Numbers Reader::call(const Syntax& syntax, int sense) {
  const std::string& name = syntax.name;
  if (std::ranges::count(formula::uncertain_words, name) > 0) return uncertain_word(syntax, sense);
  if (name == "min" || name == "max") return extreme(syntax, sense);
  if (name == "worst" || name == "total" || name == "eve")
    return for_bobs([&](Eigen::Index b) { return over_listeners(syntax, b, sense); });
  Numbers values = read(syntax.parts[0], name == "qfunc" ? -sense : (name == "abs" ? 0 : sense));
  if (name == "sum") return {added(values, number(0))};
  if (name == "mean") return {added(values, number(0)) * (1 / static_cast<double>(values.size()))};
  if (name == "abs")
    return each(std::move(values), [&](const Smooth& a) { return largest({a, a * -1.0}, sense); });
  if (name != "prod") return each(std::move(values), functions_of_one_number().at(name));
  Smooth product = number(1);
  for (const Smooth& value : values) product = std::move(product) * value;
  return {product};
}

}  // namespace luxveil::reference
