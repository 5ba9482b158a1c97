#include "host/reference/stated_search.hpp"

#include "host/reference/barrier.hpp"
#include "host/reference/formula.hpp"
#include "host/reference/starts.hpp"

namespace luxveil::reference {
namespace {

struct Attempt {
  MatrixXd design;
  unsigned choice;  // See Reading
};

std::vector<Attempt> attempts_for(const Instance& instance, int effort) {
  const Eigen::Index bobs = instance.messages();
  const auto listeners = static_cast<int>(instance.listeners());
  const int streams = instance.model.an == ArtificialNoise::none ? 0 : std::clamp(listeners, 1, 2);
  Starts starts(instance);
  std::mt19937 choices(1);
  std::vector<Attempt> all;
  for (Eigen::Index used = 0; used <= streams; ++used) {
    const int count = effort * (used == 1 ? 4 + 2 * std::min(listeners, 5) : 4) *
                      std::min(static_cast<int>(bobs), 3);
    for (int start = 0; start < count; ++start) {
      MatrixXd design = starts.next(bobs + used, instance.eves, start == 0);
      // The starts have the swing that is most efficient, which need not be the best here.
      if (start % 2 == 1)
        design.rightCols(start % 4 == 1 || used == 0 ? bobs + used : used) /=
            instance.natural_swing();
      all.push_back({design, start == 0 ? UINT32_MAX : static_cast<unsigned>(choices())});
    }
  }
  return all;
}

class StatedSearch {
 public:
  StatedSearch(const Instance& instance, int effort)
      : instance_(instance), stated_(instance), attempts_(attempts_for(instance, effort)) {
    // One that no start has positive is taken to belong on the other side.
    for (const Attempt& attempt : attempts_) {
      const std::vector<Smooth> all = stated_.denominators({attempt.design, false});
      stays_positive_.resize(all.size());
      for (std::size_t i = 0; i < all.size(); ++i)
        stays_positive_[i] = stays_positive_[i] || all[i].value > 0;
    }
  }

  Answer search() {
    consider(silence());
    bool found_room = false;
    for (const Attempt& attempt : attempts_) {
      if (stated_.has_an_equality()) break;
      const std::optional<MatrixXd> reached = climb(attempt);
      if (reached) consider(*reached);
      found_room = found_room || reached;
    }
    const bool narrow = stated_.has_an_equality() || has_a_low_cap();
    if (stated_.margins({{silence(), false}}).empty() || (found_room && !narrow)) return best_;
    // Without any room the problem is most often infeasible, and a few tries are enough.
    for (std::size_t i = 0; i < attempts_.size(); i += narrow ? 1 : 4) {
      const auto& [design, choice] = attempts_[i];
      consider(maximise_from_outside(program_near(design, choice), design));
    }
    return best_;
  }

 private:
  [[nodiscard]] MatrixXd silence() const {
    return MatrixXd::Zero(instance_.model.leds, instance_.messages());
  }

  /// Whether silence only just meets some constraint.
  [[nodiscard]] bool has_a_low_cap() const {
    const MatrixXd& design = attempts_.back().design;
    const std::vector<Smooth> silent = stated_.margins({{silence(), false}});
    const std::vector<Smooth> loud = stated_.margins({{design, true}});
    for (std::size_t i = 0; i < loud.size(); ++i) {
      if (silent[i].value >= 0 && silent[i].value <= 1e-4 * scale_of(loud[i], design)) return true;
    }
    return false;
  }

  [[nodiscard]] std::vector<Smooth> kept_denominators(const Point& at) const {
    std::vector<Smooth> all = stated_.denominators(at);
    for (auto i = std::ssize(all) - 1; i >= 0; --i) {
      if (!stays_positive_[i]) all.erase(all.begin() + i);
    }
    return all;
  }

  [[nodiscard]] std::vector<Smooth> limits(const Point& at, unsigned choice) const {
    std::vector<Smooth> all = stated_.margins({at, choice});
    if (!stays_positive_.empty()) std::ranges::move(kept_denominators(at), std::back_inserter(all));
    return all;
  }

  /// With the objective and each limit of order 1 near this design.
  [[nodiscard]] Program program_near(const MatrixXd& design, unsigned choice) const {
    const Point here{design, true};
    const double gain_unit = 1 / (scale_of(stated_.gain({here, choice}), design) + 1e-100);
    std::vector<double> units;
    for (const Smooth& limit : limits(here, choice))
      units.push_back(1 / (scale_of(limit, design) + std::abs(limit.value) + 1e-100));
    return {.allowed = instance_.allowed(design.cols()),
            .goals =
                [this, choice, gain_unit](const Point& at) {
                  return std::vector{stated_.gain({at, choice}) * gain_unit};
                },
            .limits =
                [this, choice, units](const Point& at) {
                  std::vector<Smooth> all = limits(at, choice);
                  for (std::size_t i = 0; i < all.size(); ++i)
                    all[i] = std::move(all[i]) * units[i];
                  return all;
                },
            .scale = std::clamp(design.cwiseAbs().maxCoeff(), 1e-30, 1.0)};
  }

  /// The scales may change much on the way, so the climb goes on from its end for as long as they
  /// do.
  [[nodiscard]] std::optional<MatrixXd> climb(Attempt from) const {
    constexpr int most_climbs = 4;
    std::optional<MatrixXd> reached;
    for (int turn = 0; turn < most_climbs; ++turn) {
      const Program program = program_near(from.design, from.choice);
      const std::optional<Optimum> found =
          maximise(program, from.design, turn == 0 ? Start::anywhere : Start::near_an_optimum);
      if (!found) break;
      reached = from.design = found->design;
      const double change = scale_of(program.goals({from.design, true})[0], from.design);
      if (!(std::abs(std::log10(change)) > 1)) break;
    }
    return reached;
  }

  void consider(const MatrixXd& design) {
    const auto is_negative = [](const Smooth& denominator) { return denominator.value < 0; };
    if (!(stated_.violation(design) <= 1e-9) ||
        std::ranges::any_of(kept_denominators({design, false}), is_negative))
      return;
    const double gain = stated_.objective(design) * stated_.sign();
    if (best_.status == Status::no_feasible_point) best_.status = Status::numerical_error;
    // A later candidate must win clearly, so that AN is kept only where it helps.
    if (!(gain > highest_ + (std::isfinite(highest_) ? 1e-9 * std::abs(highest_) : 0))) return;
    highest_ = gain;
    best_ = std::isfinite(gain) ? Answer{Status::converged, design}
                                : Answer{Status::numerical_error, {}};
  }

  const Instance& instance_;
  Stated stated_;
  std::vector<Attempt> attempts_;
  std::vector<bool> stays_positive_;  // Each denominator
  Answer best_{Status::no_feasible_point, {}};
  double highest_ = -HUGE_VAL;
};

}  // namespace

Answer design_as_stated(const Instance& instance, int effort) {
  return StatedSearch(instance, effort).search();
}

}  // namespace luxveil::reference
