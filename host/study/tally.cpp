#include "host/study/tally.hpp"

#include <nlohmann/json.hpp>
#include <numeric>

namespace luxveil {

// These names are the checkpoint's format.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Moments, sum, squares)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PairTally, ee, see, secrecy_rate, lacks_rate)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(BobSums, rate, secrecy_rate, outages)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Sums, statuses, ee, see, secrecy_rate, outages, exactly_scored,
                                   exact_secrecy_rate, exact_surplus, bobs, objective)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Tally, parts, see_spread, rate_spread, seconds, scaled_back)

namespace {

using Layout = kernels::CountLayout;

void add_counts(std::vector<std::uint64_t>& counts, std::span<const std::uint64_t> more) {
  counts.resize(std::max(counts.size(), more.size()));
  for (std::size_t i = 0; i < more.size(); ++i) counts[i] += more[i];
}

void count_outages(std::vector<std::uint64_t>& outages, double secrecy_rate,
                   std::span<const double> target_rates) {
  for (std::size_t i = 0; i < target_rates.size(); ++i)
    outages[i] += is_outage(secrecy_rate, target_rates[i]) ? 1 : 0;
}

}  // namespace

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

void Sums::add(const Solved& solved, std::span<const ExactRates> exact,
               std::span<const double> target_rates, std::size_t first, std::size_t stride) {
  for (std::size_t row = first; row < solved.status.size() && solved.counters.empty();
       row += stride) {
    const Score& score = solved.scores[row];
    ++statuses[static_cast<std::size_t>(solved.status[row])];
    ee.add(or_zero(score.ee));
    see.add(or_zero(score.see));
    secrecy_rate.add(or_zero(score.secrecy_rate));
    if (!solved.objectives.empty()) objective.add(or_zero(solved.objectives[row]));
    count_outages(outages, score.secrecy_rate, target_rates);
    for (std::size_t bob = 0; bob < bobs.size(); ++bob) {
      const BobRates& rates = solved.bob_rates[row * bobs.size() + bob];
      bobs[bob].rate.add(or_zero(rates.rate));
      bobs[bob].secrecy_rate.add(or_zero(rates.secrecy_rate));
      count_outages(bobs[bob].outages, rates.secrecy_rate, target_rates);
    }
  }
  for (std::size_t row = first; row < exact.size(); row += stride) {
    if (std::isnan(exact[row].secrecy_rate)) continue;
    ++exactly_scored;
    exact_secrecy_rate.add(exact[row].secrecy_rate);
    exact_surplus.add(exact[row].secrecy_rate - solved.scores[row].secrecy_rate);
  }
}

void Sums::add_counted(const Layout& layout, const std::uint64_t* counters) {
  const auto add_moments = [&](Moments& moments, int quantity) {
    moments.sum.add_counted(counters + Layout::sum(quantity, false));
    moments.squares.add_counted(counters + Layout::sum(quantity, true));
  };
  const auto outages_of = [&](int bob) {
    return std::span(counters + layout.outage(bob, 0), layout.targets);
  };
  for (int code = 0; code < Layout::statuses; ++code)
    statuses.at(code) += counters[Layout::status(code)];
  add_moments(ee, Layout::ee);
  add_moments(see, Layout::see);
  add_moments(secrecy_rate, Layout::secrecy_rate);
  if (layout.has_objective) add_moments(objective, layout.objective());
  add_counts(outages, outages_of(-1));
  for (int bob = 0; bob < layout.bobs; ++bob) {
    add_moments(bobs[bob].rate, Layout::rate_of(bob));
    add_moments(bobs[bob].secrecy_rate, Layout::secrecy_rate_of(bob));
    add_counts(bobs[bob].outages, outages_of(bob));
  }
}

void Sums::merge(const Sums& other) {
  for (std::size_t i = 0; i < statuses.size(); ++i) statuses[i] += other.statuses[i];
  ee.merge(other.ee);
  see.merge(other.see);
  secrecy_rate.merge(other.secrecy_rate);
  objective.merge(other.objective);
  add_counts(outages, other.outages);
  exactly_scored += other.exactly_scored;
  exact_secrecy_rate.merge(other.exact_secrecy_rate);
  exact_surplus.merge(other.exact_surplus);
  bobs.resize(std::max(bobs.size(), other.bobs.size()));
  for (std::size_t bob = 0; bob < other.bobs.size(); ++bob) {
    bobs[bob].rate.merge(other.bobs[bob].rate);
    bobs[bob].secrecy_rate.merge(other.bobs[bob].secrecy_rate);
    add_counts(bobs[bob].outages, other.bobs[bob].outages);
  }
}

std::uint64_t Sums::realizations() const { return std::reduce(statuses.begin(), statuses.end()); }
std::uint64_t Sums::feasible() const { return std::reduce(statuses.begin(), statuses.begin() + 3); }

void Tally::add(const Layout& layout, std::uint64_t first, const Solved& solved,
                std::span<const ExactRates> exact, std::span<const double> target_rates) {
  const bool counted = !solved.counters.empty();
  parts.resize(layout.parts);
  for (std::size_t row = 0; row < parts.size(); ++row) {
    const auto index = static_cast<int>((first + row) % parts.size());
    Sums& part = parts[index];
    part.outages.resize(layout.targets);
    part.bobs.resize(layout.bobs, {{}, {}, std::vector<std::uint64_t>(layout.targets)});
    part.add(solved, exact, target_rates, row, parts.size());
    if (counted) part.add_counted(layout, solved.counters.data() + layout.part(index));
  }
  for (std::size_t row = 0; row < solved.scores.size() && !counted; ++row) {
    see_spread.add(solved.scores[row].see);
    rate_spread.add(solved.scores[row].secrecy_rate);
  }
  for (int bin = 0; bin <= kernels::spread::bins && counted; ++bin) {
    const std::uint64_t both = solved.counters[layout.spread_bin(bin)];
    if (const auto low = static_cast<std::uint32_t>(both); low > 0) see_spread.add_to_bin(bin, low);
    if (const std::uint64_t high = both >> 32U; high > 0) rate_spread.add_to_bin(bin, high);
  }
}

void Tally::merge(const Tally& other) {
  parts.resize(std::max(parts.size(), other.parts.size()));
  for (std::size_t i = 0; i < other.parts.size(); ++i) parts[i].merge(other.parts[i]);
  see_spread.merge(other.see_spread);
  rate_spread.merge(other.rate_spread);
  seconds += other.seconds;
  scaled_back += other.scaled_back;
}

std::uint64_t Tally::count(const std::function<std::uint64_t(const Sums&)>& of) const {
  return std::transform_reduce(parts.begin(), parts.end(), std::uint64_t{0}, std::plus(), of);
}

Estimate Tally::mean(const Which& which, Terms terms) const {
  if (parts.size() == 1)
    return estimate_mean(which(parts[0]).sum.value(), which(parts[0]).squares.value(),
                         count(terms));
  std::vector<Part> sums;
  sums.reserve(parts.size());
  for (const Sums& part : parts) sums.push_back({which(part).sum.value(), (part.*terms)()});
  return estimate_mean(sums);
}

Estimate Tally::lead_over(const Tally& other, const Which& which, const ExactSum& squares) const {
  std::vector<Part> leads;
  leads.reserve(parts.size());
  for (std::size_t i = 0; i < parts.size(); ++i) {
    leads.push_back({which(parts[i]).sum.value() - which(other.parts.at(i)).sum.value(),
                     parts[i].realizations()});
  }
  return leads.size() == 1 ? estimate_mean(leads[0].sum, squares.value(), leads[0].count)
                           : estimate_mean(leads);
}

Interval Tally::share(const std::function<std::uint64_t(const Sums&)>& events) const {
  if (parts.size() == 1) return share_interval(count(events), realizations());
  std::vector<Part> counts;
  counts.reserve(parts.size());
  for (const Sums& part : parts)
    counts.push_back({static_cast<long double>(events(part)), part.realizations()});
  return share_interval(counts);
}

void PairTally::add(std::span<const Score> first, std::span<const Score> second) {
  for (std::size_t i = 0; i < first.size(); ++i) {
    const double ee_gap = or_zero(first[i].ee) - or_zero(second[i].ee);
    const double see_gap = or_zero(first[i].see) - or_zero(second[i].see);
    ee.add(ee_gap * ee_gap);
    see.add(see_gap * see_gap);
    const double rate_gap = or_zero(first[i].secrecy_rate) - or_zero(second[i].secrecy_rate);
    secrecy_rate.add(rate_gap * rate_gap);
  }
}

void PairTally::add_counted(const kernels::CountLayout& layout, const std::uint64_t* counters,
                            int rival) {
  ee.add_counted(counters + layout.gap(rival, kernels::CountLayout::ee));
  see.add_counted(counters + layout.gap(rival, kernels::CountLayout::see));
  secrecy_rate.add_counted(counters + layout.gap(rival, kernels::CountLayout::secrecy_rate));
}

void Totals::merge(const Totals& other) {
  for (std::size_t i = 0; i < tallies.size(); ++i) tallies[i].merge(other.tallies.at(i));
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    pairs[i].ee.merge(other.pairs.at(i).ee);
    pairs[i].see.merge(other.pairs.at(i).see);
    pairs[i].secrecy_rate.merge(other.pairs.at(i).secrecy_rate);
    pairs[i].lacks_rate = pairs[i].lacks_rate || other.pairs.at(i).lacks_rate;
  }
}

}  // namespace luxveil
