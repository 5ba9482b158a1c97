#include "host/model/collector.hpp"

#include <algorithm>
#include <cmath>

namespace luxveil {

Collector::Collector(const Scenario& scenario, const std::vector<Patch>& patches)
    : patches_(patches) {
  const Receiver& receiver = scenario.receiver;
  const double field = receiver.field_of_view_deg * kernels::degree;
  const double tilt =
      (receiver.posture == Posture::fixed ? receiver.tilt_deg : 90) * kernels::degree;
  place_ = {0, 0, std::max(static_cast<float>(receiver.height), wall_clearance)};
  cos_field_ = static_cast<float>(std::cos(field));
  lowest_ = static_cast<float>(std::cos(std::min(tilt + field, kernels::pi)));
  fineness_ = static_cast<float>(std::max(1.0, 0.85 / std::sin(field)));
  large_ = static_cast<float>(scenario.room.size[2] / 12);
}

void Collector::move_to(float x, float y) {
  place_.head<2>() << x, y;
  for (auto* values : {&x_, &y_, &z_, &share_, &sharpness_}) values->clear();
  patch_.clear();
  for (std::size_t p = 0; p < patches_.size(); ++p) add(patches_[p], static_cast<int>(p), 0);
}

void Collector::add(const Patch& piece, int patch, int depth) {
  constexpr int deepest_split = 5;
  const Eigen::Vector3f ray = piece.centre - place_;
  const float length = ray.norm();
  if (ray.z() + 2 * piece.size < lowest_ * length) return;
  if (length < (piece.size > large_ ? 6 : 2.5F) * fineness_ * piece.size && depth < deepest_split) {
    for (int which = 0; which < 4; ++which) add(piece.quarter(which), patch, depth + 1);
    return;
  }
  const Eigen::Vector3f direction = ray / length;
  const float facing = std::max(0.0F, -direction.dot(piece.normal));
  x_.push_back(direction.x());
  y_.push_back(direction.y());
  z_.push_back(direction.z());
  share_.push_back(piece.area * facing / (static_cast<float>(kernels::pi) * length * length));
  sharpness_.push_back(length / (piece.size * std::max(facing, 0.5F)));
  patch_.push_back(patch);
}

// A piece on the edge of the field of view counts in part.
void Collector::collect(const Eigen::Vector3f& normal, float* row) {
  const float inverse_sine = 1 / std::sqrt(1 - cos_field_ * cos_field_);
  collected_.resize(patch_.size());
  const auto column = [](std::vector<float>& values) {
    return Eigen::Map<Eigen::ArrayXf>(values.data(), std::ssize(values));
  };
  const auto facing = column(x_) * normal.x() + column(y_) * normal.y() + column(z_) * normal.z();
  column(collected_) =
      column(share_) * facing.max(0) *
      ((facing - cos_field_) * inverse_sine * column(sharpness_) + 0.5F).max(0).min(1);
  for (std::size_t i = 0; i < collected_.size(); ++i) row[patch_[i]] += collected_[i];
}

}  // namespace luxveil
