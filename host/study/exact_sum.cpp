#include "host/study/exact_sum.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

namespace luxveil {

void ExactSum::add_counted(const std::uint64_t* counters) {
  for (int bin = 0; bin < bin_count; ++bin, counters += 2) {
    add({bin, static_cast<std::int64_t>(counters[0]), static_cast<std::int64_t>(counters[1])});
  }
}

void ExactSum::merge(const ExactSum& other) {
  for (int bin = 0; bin < bin_count; ++bin) bins_[bin] += other.bins_[bin];
}

long double ExactSum::value() const {
  long double total = 0;
  for (int bin = 0; bin < bin_count; ++bin) {
    total +=
        std::ldexp(static_cast<long double>(bins_[bin]), 16 * bin + lowest_exponent - 1023 - 52);
  }
  return total;
}

void to_json(nlohmann::json& json, const ExactSum& sum) {
  json = nlohmann::json::array();
  for (int bin = 0; bin < ExactSum::bin_count; ++bin) {
    const ExactSum::Wide count = sum.bins_[bin];
    if (count != 0)
      json.push_back(
          {bin, static_cast<std::int64_t>(count >> 64U), static_cast<std::uint64_t>(count)});
  }
}

void from_json(const nlohmann::json& json, ExactSum& sum) {
  using Wide = ExactSum::Wide;
  sum = {};
  for (const nlohmann::json& bin : json) {
    sum.bins_.at(bin.at(0).get<std::size_t>()) =
        bin.at(1).get<std::int64_t>() * (Wide{1} << 64U) + bin.at(2).get<std::uint64_t>();
  }
}

}  // namespace luxveil
