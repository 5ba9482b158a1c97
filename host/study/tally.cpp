#include "host/study/tally.hpp"

#include <nlohmann/json.hpp>
#include <numeric>

namespace luxveil {

// These names are the checkpoint's format.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Moments, sum, squares)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PairTally, ee, see)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Tally, statuses, ee, see, secrecy_rate, see_spread, rate_spread,
                                   outages, exactly_scored, exact_secrecy_rate, exact_surplus)

void to_json(nlohmann::json& json, const Totals& totals) {
  json = {{"tallies", totals.tallies}, {"pairs", totals.pairs}};
}

void from_json(const nlohmann::json& json, Totals& totals) {
  json.at("tallies").get_to(totals.tallies);
  json.at("pairs").get_to(totals.pairs);
}

void Moments::merge(const Moments& other) {
  sum.merge(other.sum);
  squares.merge(other.squares);
}

Estimate Moments::mean_of(std::uint64_t count) const {
  return estimate_mean(sum.value(), squares.value(), count);
}

void Tally::add(std::span<const Status> status, std::span<const Score> scores,
                std::span<const double> target_rates) {
  for (const Status one : status) ++statuses[static_cast<std::size_t>(one)];
  for (const Score& score : scores) {
    ee.add(or_zero(score.ee));
    see.add(or_zero(score.see));
    secrecy_rate.add(or_zero(score.secrecy_rate));
    see_spread.add(score.see);
    rate_spread.add(score.secrecy_rate);
  }
  outages.resize(target_rates.size());
  for (std::size_t i = 0; i < target_rates.size(); ++i) {
    outages[i] += std::ranges::count_if(
        scores, [&](const Score& score) { return is_outage(score.secrecy_rate, target_rates[i]); });
  }
}

void Tally::add_counted(const kernels::CountLayout& layout, const std::uint64_t* counters) {
  using Layout = kernels::CountLayout;
  for (int code = 0; code < Layout::statuses; ++code)
    statuses.at(code) += counters[Layout::status(code)];
  for (const auto& [quantity, moments] :
       {std::pair{Layout::ee, &ee}, {Layout::see, &see}, {Layout::secrecy_rate, &secrecy_rate}}) {
    moments->sum.add_counted(counters + Layout::sum(quantity, false));
    moments->squares.add_counted(counters + Layout::sum(quantity, true));
  }
  for (int bin = 0; bin <= kernels::spread::bins; ++bin) {
    const std::uint64_t both = counters[Layout::spread_bin(bin)];
    if (const auto count = static_cast<std::uint32_t>(both); count > 0)
      see_spread.add_to_bin(bin, count);
    if (const std::uint64_t count = both >> 32U; count > 0) rate_spread.add_to_bin(bin, count);
  }
  outages.resize(layout.targets);
  for (int target = 0; target < layout.targets; ++target)
    outages[target] += counters[Layout::outage(target)];
}

void Tally::add_exact(const ExactRates& exact, const Score& score) {
  if (std::isnan(exact.secrecy_rate)) return;
  ++exactly_scored;
  exact_secrecy_rate.add(exact.secrecy_rate);
  exact_surplus.add(exact.secrecy_rate - score.secrecy_rate);
}

void Tally::merge(const Tally& other) {
  for (std::size_t i = 0; i < statuses.size(); ++i) statuses[i] += other.statuses[i];
  ee.merge(other.ee);
  see.merge(other.see);
  secrecy_rate.merge(other.secrecy_rate);
  see_spread.merge(other.see_spread);
  rate_spread.merge(other.rate_spread);
  outages.resize(std::max(outages.size(), other.outages.size()));
  for (std::size_t i = 0; i < other.outages.size(); ++i) outages[i] += other.outages[i];
  exactly_scored += other.exactly_scored;
  exact_secrecy_rate.merge(other.exact_secrecy_rate);
  exact_surplus.merge(other.exact_surplus);
}

std::uint64_t Tally::realizations() const { return std::reduce(statuses.begin(), statuses.end()); }
std::uint64_t Tally::feasible() const {
  return std::reduce(statuses.begin(), statuses.begin() + 3);
}

void PairTally::add(std::span<const Score> first, std::span<const Score> second) {
  for (std::size_t i = 0; i < first.size(); ++i) {
    const double ee_gap = or_zero(first[i].ee) - or_zero(second[i].ee);
    const double see_gap = or_zero(first[i].see) - or_zero(second[i].see);
    ee.add(ee_gap * ee_gap);
    see.add(see_gap * see_gap);
  }
}

void PairTally::add_counted(const kernels::CountLayout& layout, const std::uint64_t* counters,
                            int rival) {
  ee.add_counted(counters + layout.gap(rival, kernels::CountLayout::ee));
  see.add_counted(counters + layout.gap(rival, kernels::CountLayout::see));
}

void Totals::merge(const Totals& other) {
  for (std::size_t i = 0; i < tallies.size(); ++i) tallies[i].merge(other.tallies.at(i));
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    pairs[i].ee.merge(other.pairs.at(i).ee);
    pairs[i].see.merge(other.pairs.at(i).see);
  }
}

}  // namespace luxveil
