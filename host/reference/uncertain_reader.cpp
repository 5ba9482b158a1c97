// The part of the reader that knows `expected`, `worst_case`, `quantile` and `probability`.
#include <algorithm>
#include <numeric>
#include <utility>

#include "host/reference/reader.hpp"

namespace luxveil::reference {
namespace {

/// How far a back end's worst case may lie beyond the one that is found here, in bits.
constexpr double loose_bits = 0.025;
constexpr double exact_bits = 1e-5;
/// And its mean or quantile, in standard errors of ours.
constexpr double standard_errors = 5;

}  // namespace

Reader::Numbers Reader::in_truth(const Sample& truth, const formula::Syntax& syntax, int sense,
                                 bool derivatives) {
  if (!truth_) truth_.emplace(instance_);
  truth_->bobs = truth.bobs;
  truth_->eves = truth.eves;
  const Point at{at_.design, derivatives, at_.weight};
  Reader reader(*truth_, {at});
  reader.counts_the_deaf_ = doubt_->has_uncertain_eves();
  std::vector<Heard> listeners;
  if (listener_ != nullptr) {
    listeners = truth_->heard_by_listeners(at, listened_to_);
    reader.listener_ = listener_index_ < listeners.size() ? &listeners[listener_index_] : listener_;
    reader.listener_is_alone_ = listener_is_alone_;
  }
  return reader.read(syntax, sense);
}

Reader::Numbers Reader::mean_of(const formula::Syntax& syntax, int sense, double tail,
                                const std::function<Smooth(Smooth, std::size_t)>& function) {
  if (doubt_ == nullptr) {
    Numbers values = read(syntax, sense);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = function(values[i], i);
    return values;
  }
  const std::vector<Sample>& truths = doubt_->truths(checks_, tail);
  const auto count = static_cast<double>(truths.size());
  Numbers sums;
  std::vector<double> squares;
  for (const Sample& truth : truths) {
    const Numbers own = in_truth(truth, syntax, sense, at_.derivatives);
    sums.resize(own.size(), number(0));
    squares.resize(own.size());
    for (std::size_t i = 0; i < own.size(); ++i) {
      const Smooth value = function(own[i], i);
      sums[i] = std::move(sums[i]) + value * (1 / count);
      squares[i] += value.value * value.value / count;
    }
  }
  for (std::size_t i = 0; i < sums.size() && leniency_ != 0; ++i) {
    const double variance =
        std::max(squares[i] - sums[i].value * sums[i].value, 0.0) + (tail > 0 ? 1 / count : 0);
    sums[i].value += leniency_ * sense * standard_errors * std::sqrt(variance / count);
  }
  return sums;
}

Reader::Numbers Reader::expected(const formula::Syntax& syntax, int sense) {
  return mean_of(syntax, sense, 0, [](Smooth value, std::size_t /*bob*/) { return value; });
}

std::vector<std::vector<double>> Reader::in_each_truth(const formula::Syntax& syntax, double tail) {
  std::vector<std::vector<double>> values;
  for (const Sample& truth : doubt_->truths(checks_, tail)) {
    const Numbers own = in_truth(truth, syntax, 0, false);
    values.resize(own.size());
    for (std::size_t i = 0; i < own.size(); ++i) values[i].push_back(own[i].value);
  }
  return values;
}

// A search sees a weighted mean of the order statistics around the quantile, and a check only its
// own.
Reader::Numbers Reader::quantile(const formula::Syntax& syntax, const std::vector<double>& shares,
                                 int sense) {
  if (doubt_ == nullptr) return read(syntax, sense);
  double tail = 1;
  for (const double share : shares) tail = std::min({tail, share, 1 - share});
  const std::vector<std::vector<double>> all = in_each_truth(syntax, tail);
  const std::vector<Sample>& truths = doubt_->truths(checks_, tail);
  const auto count = static_cast<double>(truths.size());
  Numbers quantiles;
  for (std::size_t i = 0; i < std::max(all.size(), shares.size()); ++i) {
    const std::vector<double>& values = all[i % all.size()];
    const double share = shares[i % shares.size()];
    Smooth& sum = quantiles.emplace_back(number(NAN));
    if (std::ranges::any_of(values, [](double value) { return std::isnan(value); })) continue;
    std::vector<std::size_t> order(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t truth) { return values[truth]; });
    const double middle =
        std::clamp(std::floor(share * count + leniency_ * sense * standard_errors *
                                                  std::sqrt(share * (1 - share) * count)),
                   0.0, count - 1);
    const double reach = checks_ ? 0 : std::floor(0.6 * std::min(share, 1 - share) * count);
    sum = number(0);
    for (double step = -reach; step <= reach; ++step) {
      const Numbers own = in_truth(truths[order[static_cast<std::size_t>(middle + step)]], syntax,
                                   sense, at_.derivatives);
      sum = std::move(sum) +
            own[i % own.size()] * ((reach + 1 - std::abs(step)) / ((reach + 1) * (reach + 1)));
    }
  }
  return quantiles;
}

// A search sees the step rounded, over a share of the margin's spread.
Reader::Numbers Reader::probability(const formula::Syntax& event, int sense) {
  constexpr double usual_tail = 0.05;
  std::vector<double> widths(instance_.messages(), std::sqrt(at_.weight) + 1e-300);
  if (!checks_ && doubt_ != nullptr) {
    const std::vector<std::vector<double>> margins = in_each_truth(event, usual_tail);
    for (std::size_t i = 0; i < margins.size(); ++i) {
      const Eigen::Map<const Eigen::ArrayXd> own(margins[i].data(), std::ssize(margins[i]));
      widths[i] += 0.15 * (own - own.mean()).abs().mean();
    }
  }
  return mean_of(event, sense, usual_tail, [&](Smooth margin, std::size_t bob) {
    if (checks_) return number(margin.value >= 0 ? 1 : 0);
    const double step = 1 / (1 + std::exp(-margin.value / widths[bob]));
    const double slope = step * (1 - step) / widths[bob];
    return chain(std::move(margin), step, slope, slope * (1 - 2 * step) / widths[bob]);
  });
}

std::optional<Reader::Numbers> Reader::as_a_quantile(const formula::Syntax& comparison, int sense) {
  const auto is_a_probability = [](const formula::Syntax& side) {
    return side.kind == formula::Syntax::Kind::call && side.name == "probability";
  };
  const auto side = std::ranges::find_if(comparison.parts, is_a_probability);
  if (side == comparison.parts.end()) return std::nullopt;
  const bool is_left = side == comparison.parts.begin();
  std::vector<double> shares;
  for (const Smooth& bound : read(comparison.parts[is_left ? 1 : 0], 0)) {
    if (!(bound.value > 0 && bound.value < 1) || !bound.gradient.isZero(0)) return std::nullopt;
    shares.push_back(1 - bound.value);
  }
  const int direction = is_left == (comparison.kind == formula::Syntax::Kind::at_least) ? 1 : -1;
  Numbers margins = quantile(side->parts[0], shares, sense * direction);
  for (Smooth& margin : margins) margin = std::move(margin) * direction;
  return margins;
}

Reader::Numbers Reader::uncertain_word(const formula::Syntax& syntax, int sense) {
  const formula::Syntax& argument = syntax.parts[0];
  if (syntax.name == "expected") return expected(argument, sense);
  if (syntax.name == "probability") return probability(argument, sense);
  if (syntax.name == "quantile") {
    std::vector<double> shares;
    for (const Smooth& share : read(syntax.parts[1], 0)) shares.push_back(share.value);
    return quantile(argument, shares, sense);
  }
  at_their_worst_ = doubt_ != nullptr;
  Numbers values = read(argument, sense);
  at_their_worst_ = false;
  return values;
}

Smooth Reader::at_the_worst(Doubt::Wish wish, const std::function<Smooth(const Heard&)>& function) {
  const bool is_insider = wish.user < instance_.messages() && wish.user != wish.message;
  wish.sense = wish.sense >= 0 ? 1 : -1;
  const double bits = leniency_ < 0 && doubt_->may_be_loose(wish.user) ? loose_bits : exact_bits;
  Numbers values;
  for (const VectorXd& gains : doubt_->channels(wish)) {
    const Smooth signal =
        square(at_.heard(gains, wish.message)) * std::exp2(2 * bits * leniency_ * wish.sense);
    values.push_back(function({signal, at_.heard_power(gains, is_insider ? instance_.messages() : 0,
                                                       wish.message)}) *
                     -wish.sense);
  }
  return largest(std::move(values), -1) * -wish.sense;
}

Reader::Numbers Reader::listeners_at_their_worst(
    Eigen::Index message, Doubt::Wish::Kind kind, int sense,
    const std::function<Smooth(const Heard&)>& function) {
  Numbers values;
  const Eigen::Index bobs = instance_.messages();
  for (Eigen::Index eve = 0; eve < std::ssize(instance_.eves); ++eve)
    values.push_back(at_the_worst({bobs + eve, message, kind, sense}, function));
  for (Eigen::Index bob = 0; bob < bobs && instance_.model.other_bobs == OtherBobs::untrusted;
       ++bob) {
    if (bob != message) values.push_back(at_the_worst({bob, message, kind, sense}, function));
  }
  return values;
}

}  // namespace luxveil::reference
