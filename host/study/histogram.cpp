#include "host/study/histogram.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

namespace luxveil {

void Histogram::merge(const Histogram& other) {
  zeros_ += other.zeros_;
  for (std::size_t octave = 0; octave < octaves_.size(); ++octave) {
    if (other.octaves_[octave].empty()) continue;
    octaves_[octave].resize(per_octave);
    for (std::size_t bin = 0; bin < per_octave; ++bin)
      octaves_[octave][bin] += other.octaves_[octave][bin];
  }
}

std::vector<Histogram::Step> Histogram::steps() const {
  const auto edge = [](std::uint64_t bin) {
    return std::bit_cast<double>((first_bin + bin) << 45U);
  };
  std::vector<Step> all;
  std::uint64_t reached = zeros_;
  if (zeros_ > 0) all.push_back({0, 0, zeros_});
  for (std::size_t octave = 0; octave < octaves_.size(); ++octave) {
    std::uint64_t bin = octave * per_octave;
    for (const std::uint64_t count : octaves_[octave]) {
      reached += count;
      if (count > 0) all.push_back({edge(bin), edge(bin + 1), reached});
      ++bin;
    }
  }
  return all;
}

double quantile(const std::vector<Histogram::Step>& steps, double share) {
  const double rank = std::ceil(share * static_cast<double>(steps.back().reached) * (1 - 1e-15));
  const auto found = std::ranges::lower_bound(steps, static_cast<std::uint64_t>(rank), {},
                                              &Histogram::Step::reached);
  return (found->low + found->high) / 2;
}

void to_json(nlohmann::json& json, const Histogram& histogram) {
  json = {{"zeros", histogram.zeros_}, {"octaves", histogram.octaves_}};
}

void from_json(const nlohmann::json& json, Histogram& histogram) {
  json.at("zeros").get_to(histogram.zeros_);
  json.at("octaves").get_to(histogram.octaves_);
  for (std::vector<std::uint64_t>& octave : histogram.octaves_) {
    if (!octave.empty()) octave.resize(Histogram::per_octave);
  }
}

}  // namespace luxveil
