// From the levels at each receiver's points to a mean or a quantile over the truths that combine
// them.
//
// A reduction is R = Σ_t w_t F(ψ_1(t), ψ_2(t), …), where w_t is 1 / T for a mean. A pass over the
// truths leaves each point p with the first and second derivatives W_p and D_p of R in its ψ_p, and
// the main tape with the mean gradient and Hessian of F.
#pragma once

#include "kernels/receivers/quantiles.hpp"
#include "kernels/receivers/truth_block.hpp"
#include "kernels/search/scaled.hpp"

namespace luxveil::kernels {

template <class Lane>
class Reducer {
  using Numbers = Array<Lane, 0>;

 public:
  struct Result {
    Lane value;
    Lane noise;        // The standard error, were there a single truth
    Lane exact_share;  // Of a mean, that is not owed to its rounded corners
  };

  LUXVEIL_INLINE Reducer(Scratch<Lane>& scratch, const Scaled& problem)
      : block(scratch, problem.uncertainty),
        problem_(problem),
        doubt_(problem.uncertainty),
        shares_(scratch, doubt_.members * truths_in_a_block),
        over_width_(scratch, doubt_.level_count),
        levels(scratch, doubt_.clouds * doubt_.fine.points),
        weights(scratch, 2 * doubt_.clouds * doubt_.fine.points),
        values_(scratch, doubt_.reduction_count > 0 ? doubt_.fine.truths : 0) {}

  /// The block has the widths, and the arguments that are certain. `model` is among the tape's
  /// ports.
  LUXVEIL_INLINE Result reduce(const Reduction reduction, const FunctionPorts model,
                               const Resolution at, int first_cloud, bool with_exact_share,
                               Numbers& tape) {
    const FunctionPorts own = reduction.ports();
    const bool is_mean = reduction.share == 0;
    LUXVEIL_KEEP_LOOP
    for (int port = model.gradient(0); port < model.argument(0); ++port) tape[port] = Lane(0);
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < reduction.levels; ++i) over_width_[i] = inverse(block(own.width(i), 0));
    const float each = 1 / static_cast<float>(at.truths);
    SmoothQuantile<Lane> quantile;
    Lane exact(0);
    // One loop, so that a block is compiled once. A quantile first needs all the values.
    LUXVEIL_KEEP_LOOP
    for (int pass = is_mean ? 1 : 0; pass < 2; ++pass) {
      LUXVEIL_KEEP_LOOP
      for (int first = 0; first < at.truths; first += truths_in_a_block) {
        const Truths truths{doubt_.order + at.order_at + std::ptrdiff_t{first} * doubt_.receivers,
                            doubt_.receivers, at.points, first_cloud};
        enter(reduction, truths);
        if (with_exact_share && is_mean) {
          block.run(problem_.tapes, reduction.exact);
          LUXVEIL_FOR (t, 0, truths_in_a_block) {
            exact += block(own.value(), t);
          }
        }
        block.run(problem_.tapes, {reduction.value.begin,
                                   pass == 0 ? reduction.value.end : reduction.derivatives.end});
        Lane weight[truths_in_a_block];
        LUXVEIL_FOR (t, 0, truths_in_a_block) {
          values_[first + t] = block(own.value(), t);
          weight[t] = is_mean || pass == 0 ? Lane(each) : quantile.weight_of(values_[first + t]);
        }
        if (pass == 1) spread(reduction, model, truths, weight, quantile.concavity, tape);
      }
      if (pass == 0) quantile.find(values_, at.truths, reduction.share);
    }
    if (is_mean) {
      const Moments<Lane> moments(values_, at.truths);
      return {moments.mean, moments.deviation,
              with_exact_share ? magnitude(exact * each) * inverse(magnitude(moments.mean) + tiny)
                               : Lane(1)};
    }
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < own.arguments; ++i) {
      for (int j = 0; j <= i; ++j)
        tape[model.hessian(i, j)] +=
            tape[model.gradient(i)] * quantile.concavity * tape[model.gradient(j)];
    }
    return {quantile.result,
            inverse(quantile.density) * sqrtf(reduction.share * (1 - reduction.share)), Lane(1)};
  }

  TruthBlock<Lane> block;

 private:
  /// Those of one block, with the first cloud of the level that is in hand.
  struct Truths {
    const int* order;
    int receivers, points, cloud;

    /// The place of the point that a level's `k`th user has.
    [[nodiscard]] LUXVEIL_INLINE int point(const Level& level, int k, int truth) const {
#ifdef __CUDA_ARCH__
      // The compiler would otherwise hold an address for each truth in registers.
      asm volatile("" : "+r"(truth));
#endif
      return (cloud + (level.clouds > 1 ? k : 0)) * points +
             order[truth * receivers + level.first_user + k];
    }
  };

  /// The highest of several users' levels is rounded by a hyperbola. Like a barrier, that leaves
  /// some weight and curvature to a user who is about to matter.
  LUXVEIL_INLINE void enter(const Reduction& reduction, Truths truths) {
    int member = 0;
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < reduction.levels; ++i) {
      const Level level = doubt_.levels[reduction.first_level + i];
      const Lane width = block(reduction.ports().width(i), 0) * tuning::maximum_width;
      Lane highest[truths_in_a_block];
      LUXVEIL_FOR (t, 0, truths_in_a_block) {
        highest[t] = levels[truths.point(level, 0, t)];
      }
      LUXVEIL_KEEP_LOOP
      for (int k = 1; k < level.users; ++k, member += truths_in_a_block) {
        LUXVEIL_FOR (t, 0, truths_in_a_block) {
          const Lane lead = levels[truths.point(level, k, t)] - highest[t];
          const Lane square = lead * lead + (width * width + least_width * least_width);
          const Lane over_root = inverse(root(square));
          const Lane share = lead * over_root * 0.5F + 0.5F;
          highest[t] += (lead + square * over_root) * 0.5F;
          shares_[member + t] = share;
        }
      }
      LUXVEIL_FOR (t, 0, truths_in_a_block) {
        block(reduction.ports().argument(i), t) = highest[t];
      }
      truths.cloud += level.clouds;
    }
  }

  /// Adds the block to the model, and to the points that it has.
  LUXVEIL_INLINE void spread(const Reduction& reduction, const FunctionPorts& model, Truths truths,
                             const Lane (&weight)[truths_in_a_block], const Lane& concavity,
                             Numbers& tape) {
    const FunctionPorts own = reduction.ports();
    int member = 0;
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < own.arguments; ++i) {
      Lane first[truths_in_a_block];
      Lane second[truths_in_a_block]{};
      Lane sum(0);
      LUXVEIL_FOR (t, 0, truths_in_a_block) {
        sum += first[t] = block(own.gradient(i), t) * weight[t];
      }
      tape[model.gradient(i)] += sum;
      LUXVEIL_KEEP_LOOP
      for (int j = 0; j <= i; ++j) {
        sum = Lane(0);
        LUXVEIL_FOR (t, 0, truths_in_a_block) {
          sum += second[t] = block(own.hessian(i, j), t) * weight[t] -
                             first[t] * concavity * block(own.gradient(j), t);
        }
        tape[model.hessian(i, j)] += sum;
      }
      if (i >= reduction.levels) continue;
      const Level level = doubt_.levels[reduction.first_level + i];
      add_to_points(level, truths, member,
                    over_width_[i] * (4 * tuning::corner_curvature / tuning::maximum_width), first,
                    second);
      member += (level.users - 1) * truths_in_a_block;
      truths.cloud += level.clouds;
    }
  }

  /// Each user takes her share of the highest level, and the corner's curvature if that is a part.
  LUXVEIL_INLINE void add_to_points(const Level& level, const Truths& truths, int member,
                                    const Lane& corner, const Lane (&first)[truths_in_a_block],
                                    const Lane (&second)[truths_in_a_block]) {
    Lane rest[truths_in_a_block];
    LUXVEIL_FOR (t, 0, truths_in_a_block) {
      rest[t] = Lane(1);
    }
    LUXVEIL_KEEP_LOOP
    for (int k = level.users - 1; k >= 0; --k) {
      LUXVEIL_FOR (t, 0, truths_in_a_block) {
        const Lane share =
            k > 0 ? shares_[member + (k - 1) * truths_in_a_block + t] * rest[t] : rest[t];
        const int place = 2 * truths.point(level, k, t);
        rest[t] -= share;
        weights[place] += first[t] * share;
        weights[place + 1] += second[t] * share + first[t] * corner * (share - share * share);
      }
    }
  }

  const Scaled& problem_;
  const Uncertainty& doubt_;
  Numbers shares_;  // Of each user, against the highest of those before her
  Numbers over_width_;

 public:
  Numbers levels;   // ψ_p, a cloud after another
  Numbers weights;  // W_p and D_p

 private:
  Numbers values_;  // F in each truth
};

}  // namespace luxveil::kernels
