// By outer approximation. A design is climbed on a sample and on the worst channels so far, and
// then checked. Its own worst channels join the others, and each constraint moves by what the check
// found.
#include "host/reference/uncertain_search.hpp"

#include "host/reference/barrier.hpp"
#include "host/reference/formula.hpp"
#include "host/reference/search.hpp"
#include "host/reference/starts.hpp"
#include "host/reference/zero_forcing.hpp"

namespace luxveil::reference {
namespace {

/// A mean or a quantile is to hold by about a standard error, as the manual says of every back end.
constexpr double caution = -0.25;

class UncertainSearch {
 public:
  explicit UncertainSearch(Doubt& doubt)
      : doubt_(doubt),
        instance_(doubt.instance),
        stated_(instance_, &doubt),
        has_worst_cases_(formula::Formulas(instance_.model).call("worst_case")) {}

  Answer search(int effort) {
    const Eigen::Index bobs = instance_.messages();
    consider(MatrixXd::Zero(instance_.model.leds, bobs));
    const bool may_jam = instance_.model.an != ArtificialNoise::none;
    const bool is_wide = formula::speaks_of_uncertainty(instance_.model);
    const int widest = !is_wide ? 1 : (instance_.model.csi == Csi::zone ? 3 : 2);
    Starts starts(instance_);
    for (int start = 0; start < 4 * effort; ++start) {
      const int streams =
          !may_jam ? 0 : (start % 4 == 3 || (has_worst_cases_ && widest > 2) ? widest : 1);
      climb(starts.next(bobs + streams, doubt_.truths(false)[start % 64].eves), Start::anywhere);
    }
    if (!is_wide && bobs == 1 && !instance_.eves.empty()) climb_from_the_most_secrecy(effort);
    return best_;
  }

 private:
  void climb_from_the_most_secrecy(int effort) {
    Instance free = instance_;
    free.model.swing_resistance = 0;
    const Answer found = design_for_samples(free, doubt_.truths(false), effort);
    if (!found.design.isZero(0)) climb(found.design, Start::near_an_optimum);
  }

  [[nodiscard]] std::vector<Smooth> limits(const Reading& reading) const {
    std::vector<Smooth> all = stated_.margins(reading);
    if (instance_.model.sinr_floor > 0) all.push_back(instance_.sinr_margin(reading.at));
    return all;
  }

  [[nodiscard]] std::vector<Smooth> checked_limits(const MatrixXd& design) const {
    return limits(
        {.at = {design, false}, .checks = true, .leniency = has_worst_cases_ ? 0 : caution});
  }

  /// With the objective and each limit of order 1 near this design.
  [[nodiscard]] Program program_near(const MatrixXd& design,
                                     const std::vector<double>& offsets) const {
    const Point here{design, true, 1e-6};
    const double gain_unit = 1 / (scale_of(stated_.gain({here}), design) + 1e-100);
    std::vector<double> units;
    for (const Smooth& limit : limits({here}))
      units.push_back(1 / (scale_of(limit, design) + std::abs(limit.value) + 1e-100));
    return {.allowed = instance_.allowed(design.cols()),
            .goals = [this, gain_unit](
                         const Point& at) { return std::vector{stated_.gain({at}) * gain_unit}; },
            .limits =
                [this, units, offsets](const Point& at) {
                  std::vector<Smooth> all = limits({at});
                  for (std::size_t i = 0; i < all.size(); ++i)
                    all[i] = (std::move(all[i]) + offsets[i]) * units[i];
                  return all;
                },
            .scale = std::clamp(design.cwiseAbs().maxCoeff(), 1e-30, 1.0),
            .stages = has_worst_cases_ ? 5 : 3};
  }

  void climb(MatrixXd design, Start kind) {
    doubt_.forget_channels();
    static_cast<void>(stated_.objective(design));
    std::vector<double> offsets(limits({{design, false}}).size());
    const int rounds = has_worst_cases_ ? 20 : (offsets.empty() ? 2 : 6);
    for (int round = 0; round < rounds; ++round) {
      const std::optional<Optimum> found = maximise(program_near(design, offsets), design,
                                                    round == 0 ? kind : Start::near_an_optimum);
      if (!found) return;
      design = found->design;
      const Smooth hoped = stated_.gain({{design, true}});
      const bool is_feasible = consider(design);
      const std::vector<Smooth> planned = limits({{design, true}});
      const std::vector<Smooth> checked = checked_limits(design);
      bool has_room = false;
      for (std::size_t i = 0; i < offsets.size(); ++i) {
        const double scale = scale_of(planned[i], design);
        const double next =
            checked[i].value - planned[i].value - 2e-5 * scale * (1 + round * round);
        has_room = has_room || next - offsets[i] > 2e-3 * scale;
        offsets[i] = next;
      }
      const double lost = hoped.value - stated_.gain({{design, false}}).value;
      if (round > 0 && is_feasible && !has_room && lost < 3e-4 * scale_of(hoped, design)) return;
    }
  }

  /// Returns whether it is feasible.
  bool consider(const MatrixXd& design) {
    const double gain = stated_.objective(design) * stated_.sign();
    const auto holds = [](const Smooth& limit) { return limit.value >= 0; };
    if (!std::ranges::all_of(checked_limits(design), holds)) return false;
    if (best_.status == Status::no_feasible_point) best_.status = Status::numerical_error;
    if (std::isfinite(gain) && gain > highest_)
      std::tie(highest_, best_) = std::pair(gain, Answer{Status::converged, design});
    return true;
  }

  Doubt& doubt_;
  const Instance& instance_;
  Stated stated_;
  bool has_worst_cases_;
  Answer best_{Status::no_feasible_point, {}};
  double highest_ = -HUGE_VAL;
};

}  // namespace

Answer design_under_doubt(Doubt& doubt, int effort) {
  if (!floors_can_be_met(doubt.instance)) return {Status::infeasible, {}};
  return UncertainSearch(doubt).search(effort);
}

}  // namespace luxveil::reference
