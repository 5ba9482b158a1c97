#include "host/map/least_secrecy.hpp"

#include <algorithm>

#include "kernels/guarantees/zone.hpp"

namespace luxveil {

double LeastSecrecy::within(const std::array<double, 4>& region) const {
  return over(region, false);
}

double LeastSecrecy::within(const Zone& zone) const { return over(zone.pieces, zone.has_places); }

double LeastSecrecy::over(std::span<const double> pieces, bool are_places) const {
  const kernels::ZoneShape shape{site_.layout_for(true), site_.data.data(), pieces.data(),
                                 static_cast<int>(pieces.size()) / (are_places ? model_.leds : 4),
                                 are_places};
  kernels::Level leak{};
  leak.exact_form = kernels::form_of(kernels::LevelKind::leak, model_.rate_snr_factor);
  leak.direction = 1;
  std::vector<double> copy(design_.size());
  std::vector<double> spare(kernels::ZoneSearch::room(model_.leds, model_.columns()));
  const kernels::HeardColumns columns(model_, leak, design_.data(), copy.data());
  const double excess = kernels::ZoneSearch(shape, model_, leak, columns, spare.data()).extreme();
  return std::max(0.0, rate_bob_ - std::log1p(excess) * kernels::bits_per_double_nat);
}

}  // namespace luxveil
