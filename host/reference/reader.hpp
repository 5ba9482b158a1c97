// Works out a formula's value and derivatives at one design, name by name as the manual defines
// them.
#pragma once

#include <functional>
#include <optional>

#include "host/formula/syntax.hpp"
#include "host/reference/doubt.hpp"

namespace luxveil::reference {

/// With a weight in the point, the corners of maxima are rounded. With a `choice`, those that seem
/// to help are replaced by a branch that it picks.
struct Reading {
  const Point& at;
  std::optional<unsigned> choice{};
  bool checks = false;  // On many truths that no search has seen, with no step rounded
  /// 1 gives each uncertain quantity the benefit of all doubt about our own value of it, and −1
  /// none.
  double leniency = 0;
};

/// `sense` is 1 where a larger value seems better, and -1 where worse. Without a doubt it is a
/// guess at the monotonicity, which only steers the search. With one, it follows the signs of the
/// factors.
class Reader {
 public:
  using Numbers = std::vector<Smooth>;  // One, or one for each Bob

  /// Without a doubt, the estimate is the truth.
  Reader(const Instance& instance, const Reading& reading, Doubt* doubt = nullptr)
      : instance_(instance),
        at_(reading.at),
        choice_(reading.choice),
        checks_(reading.checks),
        leniency_(reading.leniency),
        doubt_(doubt),
        counts_the_deaf_(doubt != nullptr && doubt->has_uncertain_eves()) {}

  /// A comparison gives its margin, which is positive where it holds.
  Numbers read(const formula::Syntax& syntax, int sense);

  /// The mean over the truths.
  Numbers expected(const formula::Syntax& syntax, int sense);
  /// A bound on a probability, as the margin of a quantile; nothing for any other comparison.
  std::optional<Numbers> as_a_quantile(const formula::Syntax& comparison, int sense);

  Numbers denominators;  // Of all that was read

 private:
  using Heard = Instance::Heard;

  /// For the same listener, but trusting the estimate.
  Reader(const Reader& other, const Point& at) : Reader(other.instance_, {at}) {
    if (other.listener_ == nullptr) return;
    plain_listener_ = {{other.listener_->signal.value, {}, {}},
                       {other.listener_->interference.value, {}, {}}};
    listener_ = &plain_listener_;
    listener_is_alone_ = other.listener_is_alone_;
  }

  Smooth apply(formula::Syntax::Kind kind, Smooth a, const Smooth& b);
  Numbers for_bobs(const std::function<Smooth(Eigen::Index)>& function) const;
  [[nodiscard]] Smooth number(double value) const { return constant(value, at_.variables()); }
  Smooth largest(Numbers values, int sense);
  [[nodiscard]] Smooth sinr(const Heard& heard) const;
  [[nodiscard]] std::vector<Heard> present_listeners(Eigen::Index message) const;

  Numbers quantity(const std::string& name, int sense);
  Smooth bobs_quantity(const std::string& name, Eigen::Index bob, int sense);
  Numbers call(const formula::Syntax& syntax, int sense);
  Numbers extreme(const formula::Syntax& syntax, int sense);
  Smooth over_listeners(const formula::Syntax& syntax, Eigen::Index bob, int sense);

  std::pair<int, int> senses_of(const formula::Syntax& operation, int sense);

  Numbers uncertain_word(const formula::Syntax& syntax, int sense);
  Numbers in_truth(const Sample& truth, const formula::Syntax& syntax, int sense, bool derivatives);
  std::vector<std::vector<double>> in_each_truth(const formula::Syntax& syntax, double tail);
  Numbers mean_of(const formula::Syntax& syntax, int sense, double tail,
                  const std::function<Smooth(Smooth, std::size_t)>& function);
  Numbers quantile(const formula::Syntax& syntax, const std::vector<double>& shares, int sense);
  Numbers probability(const formula::Syntax& event, int sense);
  Smooth at_the_worst(Doubt::Wish wish, const std::function<Smooth(const Heard&)>& function);
  Numbers listeners_at_their_worst(Eigen::Index message, Doubt::Wish::Kind kind, int sense,
                                   const std::function<Smooth(const Heard&)>& function);
  Smooth quantity_at_its_worst(const std::string& name, Eigen::Index bob, int sense);

  const Instance& instance_;
  const Point& at_;
  std::optional<unsigned> choice_;
  bool checks_;
  double leniency_;
  Doubt* doubt_;
  bool counts_the_deaf_;  // An uncertain Eve is a listener even where she hears nothing
  bool at_their_worst_ = false;
  std::optional<Instance> truth_;
  Eigen::Index listened_to_ = 0;  // The message and the place of `listener_`
  std::size_t listener_index_ = 0;
  Heard plain_listener_;
  const Heard* listener_ = nullptr;  // Inside `worst`, `total` and `eve`
  bool listener_is_alone_ = false;   // `eve_sinr` and `leak_rate` are then her own
};

}  // namespace luxveil::reference
