// What a receiver collects from each patch of a room.
#pragma once

#include "host/model/radiosity.hpp"

namespace luxveil {

inline constexpr float wall_clearance = 0.004F;  // A receiver right in a wall would see none of it

class Collector {
 public:
  Collector(const Scenario& scenario, const std::vector<Patch>& patches);

  void move_to(float x, float y);

  /// Adds to each patch's entry what a receiver facing `normal` gets of a watt on a square metre.
  void collect(const Eigen::Vector3f& normal, float* row);

  [[nodiscard]] std::size_t pieces_in_view() const { return patch_.size(); }

 private:
  void add(const Patch& piece, int patch, int depth);

  const std::vector<Patch>& patches_;
  Eigen::Vector3f place_;
  float cos_field_;
  float lowest_;    // The cosine, from straight up, of the lowest direction that is ever in view
  float fineness_;  // Above 1 for a narrow field of view
  float large_;     // A piece above this size is split from further away

  // The pieces in view, as columns, so that the loop over them for each orientation is vectorised.
  std::vector<float> x_, y_, z_;  // The direction to each
  std::vector<float> share_;      // Of a Lambertian piece's power that a facing square metre gets
  std::vector<float> sharpness_;
  std::vector<int> patch_;
  std::vector<float> collected_;
};

}  // namespace luxveil
