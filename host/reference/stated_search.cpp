#include "host/reference/stated_search.hpp"

#include "host/reference/barrier.hpp"
#include "host/reference/formula.hpp"
#include "host/reference/starts.hpp"

namespace luxveil::reference {
namespace {

/// How far a function moves when every entry of the design changes by its own size.
double scale_of(const Smooth& function, const MatrixXd& design) {
  return function.gradient.cwiseProduct(design.reshaped()).lpNorm<1>() + 1e-100;
}

/// With the objective and each limit of order 1 near this design.
Program program_near(const Instance& instance, const Stated& stated, const MatrixXd& design,
                     unsigned choice) {
  const Point here{design, true};
  const double gain_unit = 1 / scale_of(stated.gain({here, choice}), design);
  std::vector<double> units;
  for (const Smooth& margin : stated.margins({here, choice}))
    units.push_back(1 / (scale_of(margin, design) + std::abs(margin.value)));
  return {
      .allowed = instance.allowed(design.cols()),
      .goals = [&stated, choice, gain_unit](
                   const Point& at) { return std::vector{stated.gain({at, choice}) * gain_unit}; },
      .limits =
          [&stated, choice, units](const Point& at) {
            std::vector<Smooth> margins = stated.margins({at, choice});
            for (std::size_t i = 0; i < margins.size(); ++i)
              margins[i] = std::move(margins[i]) * units[i];
            return margins;
          },
      .scale = std::clamp(design.cwiseAbs().maxCoeff(), 1e-30, 1.0)};
}

/// The scales may change much on the way, so the climb goes on from its end for as long as they do.
std::optional<MatrixXd> climb(const Instance& instance, const Stated& stated, MatrixXd design,
                              unsigned choice) {
  constexpr int most_climbs = 4;
  std::optional<MatrixXd> reached;
  for (int turn = 0; turn < most_climbs; ++turn) {
    const Program program = program_near(instance, stated, design, choice);
    const std::optional<Optimum> found =
        maximise(program, design, turn == 0 ? Start::anywhere : Start::near_an_optimum);
    if (!found) break;
    reached = design = found->design;
    const double change = scale_of(program.goals({design, true})[0], design);
    if (!(std::abs(std::log10(change)) > 1)) break;
  }
  return reached;
}

}  // namespace

Answer design_as_stated(const Instance& instance, int effort) {
  const Stated stated(instance);
  const Eigen::Index bobs = instance.messages();
  Answer best{Status::no_feasible_point, {}};
  double highest = -HUGE_VAL;
  const auto consider = [&](const MatrixXd& design) {
    if (stated.violation(design) > 0) return;
    const double gain = stated.objective(design) * stated.sign();
    // A later candidate must win clearly, so that AN is kept only where it helps.
    if (best.status == Status::no_feasible_point) best.status = Status::numerical_error;
    if (!(gain > highest + (std::isfinite(highest) ? 1e-9 * std::abs(highest) : 0))) return;
    highest = gain;
    best = std::isfinite(gain) ? Answer{Status::converged, design}
                               : Answer{Status::numerical_error, {}};
  };
  consider(MatrixXd::Zero(instance.model.leds, bobs));
  const auto listeners = static_cast<int>(instance.listeners());
  const int streams = instance.model.an == ArtificialNoise::none ? 0 : std::clamp(listeners, 1, 2);
  Starts starts(instance);
  std::mt19937 choices(1);
  for (Eigen::Index used = 0; used <= streams; ++used) {
    const int count = effort * (used == 1 ? 4 + 2 * std::min(listeners, 5) : 4) *
                      std::min(static_cast<int>(bobs), 3);
    for (int start = 0; start < count; ++start) {
      MatrixXd design = starts.next(bobs + used, instance.eves, start == 0);
      // The starts have the swing that is most efficient, which need not be the best here.
      if (start % 2 == 1)
        design.rightCols(start % 4 == 1 || used == 0 ? bobs + used : used) /=
            instance.natural_swing();
      if (const auto reached = climb(instance, stated, design, start == 0 ? UINT32_MAX : choices()))
        consider(*reached);
    }
  }
  return best;
}

}  // namespace luxveil::reference
