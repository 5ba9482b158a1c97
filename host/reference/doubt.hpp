// The channels that one realization may truly have: samples of them, and the worst that have been
// found so far.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <vector>

#include "host/reference/instance.hpp"

namespace luxveil::reference {

/// Where the Eves of a zone may be: at some places, or anywhere in some cells.
struct Floor {
  std::vector<VectorXd> places;
  std::vector<std::array<double, 4>> cells;
  std::function<VectorXd(double x, double y)> gains_at;
};

class Doubt {
 public:
  /// A quantity whose least (1) or highest (−1) value a formula has asked for.
  struct Wish {
    enum Kind : std::uint8_t {
      rate,
      leak,
      sinr,
      any
    };  // The last stands for both extremes of the leak and the SINR

    Eigen::Index user;  // The Bobs count first
    Eigen::Index message;
    Kind kind;
    int sense;

    auto operator<=>(const Wish&) const = default;
  };

  /// `sample(count, purpose)` makes so many truths, other ones for each purpose.
  using Sampler = std::function<std::vector<Sample>(int count, int purpose)>;

  Doubt(Instance estimate, const ChannelErrors& errors, Sampler sample, Floor floor = {});

  /// A tail needs more than a mean does.
  const std::vector<Sample>& truths(bool to_check, double tail = 0);

  /// The worst channels so far. It remembers the wish.
  std::vector<VectorXd> channels(Wish wish);
  /// Adds each wish's worst channel for this design.
  void add_worst(const MatrixXd& design);
  void forget_channels() { pools_.clear(); }

  /// Whether a back end may report a bound in place of the worst case, or find it less exactly.
  [[nodiscard]] bool may_be_loose(Eigen::Index user) const;
  [[nodiscard]] bool has_uncertain_eves() const;

  /// In a zone, its Eves are those of one truth.
  Instance instance;

 private:
  [[nodiscard]] bool is_in_the_zone(Eigen::Index user) const;
  [[nodiscard]] const VectorXd& estimate_of(Eigen::Index user) const;
  /// Rises with the harm that a receiver does who hears these powers of the columns.
  [[nodiscard]] Smooth harm(const Wish& wish, const std::vector<Smooth>& powers) const;
  [[nodiscard]] double harm(const Wish& wish, const VectorXd& gains, const MatrixXd& design) const;
  [[nodiscard]] VectorXd worst_in_a_ball(const Wish& wish, const MatrixXd& design,
                                         double radius) const;
  [[nodiscard]] std::vector<VectorXd> worst_errors(const Wish& wish, const MatrixXd& design) const;
  [[nodiscard]] std::vector<VectorXd> worst_places(const Wish& wish, const MatrixXd& design) const;

  ChannelErrors errors_;
  Sampler sample_;
  Floor floor_;
  std::map<std::pair<int, bool>, std::vector<Sample>> truths_;
  std::map<Wish, std::vector<VectorXd>> pools_;
  std::set<Wish> wishes_;
};

}  // namespace luxveil::reference
