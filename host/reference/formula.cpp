#include "host/reference/formula.hpp"

#include <algorithm>
#include <numbers>

namespace luxveil::reference {
namespace {

using formula::Syntax;
using Numbers = std::vector<Smooth>;  // One, or one for each Bob

/// `wish` is 1 where a larger value seems better, and -1 where worse. It is a guess, which only
/// steers the search.
class Reader {
  using Kind = Syntax::Kind;

 public:
  Reader(const Instance& instance, const Stated::Reading& reading)
      : instance_(instance), at_(reading.at), choice_(reading.choice) {}

  Numbers read(const Syntax& syntax, int wish) {
    const std::vector<Syntax>& parts = syntax.parts;
    switch (syntax.kind) {
      case Kind::number:
        return {number(syntax.number)};
      case Kind::name:
        return quantity(syntax.name, wish);
      case Kind::call:
        return call(syntax, wish);
      case Kind::list:
        return for_bobs([&](Eigen::Index b) { return read(parts[b], wish)[0]; });
      case Kind::index:
        return {read(parts[0], wish)[std::lround(read(parts[1], 0)[0].value) - 1]};
      case Kind::negate:
        return {each(read(parts[0], -wish), [](Smooth a) { return std::move(a) * -1.0; })};
      default:
        const bool flips = syntax.kind == Kind::subtract || syntax.kind == Kind::divide ||
                           syntax.kind == Kind::at_least;
        const Numbers left = read(parts[0], syntax.kind == Kind::at_most ? -wish : wish);
        return pairs(left, read(parts[1], flips ? -wish : wish), [&](Smooth a, const Smooth& b) {
          return apply(syntax.kind, std::move(a), b);
        });
    }
  }

 private:
  static Smooth apply(Kind kind, Smooth a, const Smooth& b) {
    if (kind == Kind::add) return std::move(a) + b;
    if (kind == Kind::subtract || kind == Kind::at_least) return std::move(a) - b;
    if (kind == Kind::at_most) return (std::move(a) - b) * -1.0;
    if (kind == Kind::multiply) return std::move(a) * b;
    if (kind == Kind::divide) return std::move(a) / b;
    return b.gradient.isZero(0) ? pow(std::move(a), b.value) : exp(log(std::move(a)) * b);
  }

  template <class Function>
  static Numbers each(Numbers values, Function function) {
    for (Smooth& value : values) value = function(std::move(value));
    return values;
  }

  template <class Function>
  static Numbers pairs(const Numbers& left, const Numbers& right, Function function) {
    Numbers values;
    for (std::size_t i = 0; i < std::max(left.size(), right.size()); ++i)
      values.push_back(function(left[i % left.size()], right[i % right.size()]));
    return values;
  }

  template <class Function>
  Numbers for_bobs(Function function) {
    Numbers values;
    for (Eigen::Index b = 0; b < instance_.messages(); ++b) values.push_back(function(b));
    return values;
  }

  [[nodiscard]] Smooth number(double value) const { return constant(value, at_.variables()); }

  /// max(a, b) = (a + b + |a − b|) / 2, where the corner is rounded by a share of their sizes.
  Smooth largest(Numbers values, int wish) {
    if (values.empty()) return number(0);
    if (choice_ && wish > 0) {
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

  [[nodiscard]] Smooth sinr(const Instance::Heard& heard) const {
    return heard.signal / (heard.interference + instance_.model.sinr_noise);
  }

  template <class Function>
  Smooth worst(Eigen::Index message, int wish, Function function) {
    std::vector<Instance::Heard> listeners = instance_.heard_by_listeners(at_, message);
    if (listeners.empty()) listeners.push_back({number(0), number(0)});
    Numbers values;
    for (const Instance::Heard& heard : listeners) values.push_back(function(heard));
    return largest(std::move(values), wish);
  }

  Numbers quantity(const std::string& name, int wish) {
    const Constants& model = instance_.model;
    const double watts = model.swing_resistance * std::pow(model.amplitude_limit, 2);
    if (name == "power") return {instance_.power(at_)};
    if (name == "swing_power") return {at_.swing(0) * watts};
    if (name == "an_power") return {at_.swing(instance_.messages()) * watts};
    if (name == "eve_signal") return {listener_->signal * (1 / model.sinr_noise)};
    if (name == "eve_interference") return {listener_->interference * (1 / model.sinr_noise)};
    for (const auto& [own, value] : model.let) {
      if (own == name) return {number(value)};
    }
    return for_bobs([&](Eigen::Index b) { return bobs_quantity(name, b, wish); });
  }

  Smooth bobs_quantity(const std::string& name, Eigen::Index b, int wish) {
    if (name == "rate") return bob_rate(at_, instance_.bobs[b], b);
    if (name == "leak_rate") return largest(instance_.leaks(at_, b), wish);
    if (name == "secrecy_rate")
      return bob_rate(at_, instance_.bobs[b], b) - largest(instance_.leaks(at_, b), -wish);
    if (name == "eve_sinr")
      return worst(b, wish, [&](const Instance::Heard& heard) { return sinr(heard); });
    const Instance::Heard own = instance_.heard_by_bob(at_, b);
    if (name == "sinr") return sinr(own);
    return (name == "signal" ? own.signal : own.interference) * (1 / instance_.model.sinr_noise);
  }

  Numbers extreme(const Syntax& syntax, int wish) {
    const double sign = syntax.name == "max" ? 1 : -1;
    const auto signed_part = [&](const Syntax& part) {
      return each(read(part, wish), [&](Smooth a) { return std::move(a) * sign; });
    };
    const auto of = [&](Numbers values) {
      return largest(std::move(values), sign > 0 ? wish : -wish) * sign;
    };
    const Numbers first = signed_part(syntax.parts[0]);
    if (syntax.parts.size() == 1) return {of(first)};
    return pairs(first, signed_part(syntax.parts[1]),
                 [&](const Smooth& a, const Smooth& b) { return of({a, b}); });
  }

  Numbers call(const Syntax& syntax, int wish) {
    const std::string& name = syntax.name;
    if (name == "min" || name == "max") return extreme(syntax, wish);
    if (name == "worst") {
      return for_bobs([&](Eigen::Index b) {
        return worst(b, wish, [&](const Instance::Heard& heard) {
          listener_ = &heard;
          const Numbers values = read(syntax.parts[0], wish);
          return values[b % values.size()];
        });
      });
    }
    Numbers values = read(syntax.parts[0], wish);
    if (name == "sum" || name == "mean") {
      Smooth total = number(0);
      for (const Smooth& value : values) total = std::move(total) + value;
      return {std::move(total) * (name == "sum" ? 1 : 1 / static_cast<double>(values.size()))};
    }
    return each(std::move(values), [&](Smooth a) {
      if (name == "exp") return exp(std::move(a));
      if (name == "sqrt") return sqrt(std::move(a));
      const double base = name == "log" ? std::numbers::e : (name == "log2" ? 2 : 10);
      return log(std::move(a)) * ((name == "db" ? 10 : 1) / std::log(base));
    });
  }

  const Instance& instance_;
  const Point& at_;
  std::optional<unsigned> choice_;
  const Instance::Heard* listener_ = nullptr;  // Inside `worst`
};

}  // namespace

Smooth Stated::gain(const Reading& reading) const {
  return Reader(instance_, reading)
             .read(formulas_.objective.root, formulas_.maximizes ? 1 : -1)[0] *
         sign();
}

std::vector<Smooth> Stated::margins(const Reading& reading) const {
  Reader reader(instance_, reading);
  std::vector<Smooth> all;
  for (const formula::Formula& constraint : formulas_.constraints)
    std::ranges::move(reader.read(constraint.root, 1), std::back_inserter(all));
  return all;
}

double Stated::objective(const MatrixXd& design) const {
  return gain({{design, false}}).value * sign();
}

double Stated::violation(const MatrixXd& design) const {
  const Point at{design, false};
  Reader reader(instance_, {at});
  double worst = 0;
  for (const formula::Formula& constraint : formulas_.constraints) {
    const Numbers margins = reader.read(constraint.root, 0);
    const Numbers bounds = reader.read(constraint.root.parts[1], 0);
    for (std::size_t i = 0; i < margins.size(); ++i) {
      const double bound = std::abs(bounds[i % bounds.size()].value);
      if (std::isnan(margins[i].value)) return INFINITY;
      worst = std::max(worst, -margins[i].value / (bound > 0 ? bound : 1));
    }
  }
  return worst;
}

}  // namespace luxveil::reference
