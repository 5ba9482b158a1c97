#include "host/formula/vocabulary.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "host/formula/listeners.hpp"
#include "host/formula/uncertain_words.hpp"
#include "luxveil/results.hpp"

namespace luxveil::formula {
namespace {

template <Quantity Which>
Value at_each_bob(Expander& in, const Syntax& /*syntax*/) {
  return in.for_each_bob([&](int bob) { return in.terms.leaf({Which, bob, bob}); });
}

template <Quantity Which>
Value in_watts(Expander& in, const Syntax& /*syntax*/) {
  return {in.terms.leaf({Which})};
}

Value total_power(Expander& in, const Syntax& /*syntax*/) {
  return {in.terms.shifted(in.terms.leaf({Quantity::swing_power}), in.statement.static_power)};
}

Value secrecy_rate(Expander& in, const Syntax& syntax) {
  const Value rate = in.named("rate", syntax);
  return Expander::paired(rate, in.named("leak_rate", syntax),
                          [&](Term a, Term b) { return in.terms.difference(a, b); });
}

Value per_watt(Expander& in, const Syntax& syntax, const std::string& rate) {
  Term sum = in.terms.constant(0);
  for (const Term own : in.named(rate, syntax))
    sum = in.terms.sum(sum, in.terms.max({in.terms.constant(0), own}));
  return {in.terms.ratio(sum, total_power(in, syntax)[0])};
}

/// A function of one number, taken for each Bob.
template <Term (*Function)(Terms&, Term)>
Value elementwise(Expander& in, const Syntax& syntax) {
  return Expander::each(in.value_of(syntax.parts[0]),
                        [&](Term a) { return Function(in.terms, a); });
}

Term natural_log(Terms& terms, Term a) { return terms.log(a); }
Term binary_log(Terms& terms, Term a) { return terms.scaled(terms.log(a), std::numbers::log2e); }
Term decimal_log(Terms& terms, Term a) { return terms.scaled(terms.log(a), std::numbers::log10e); }
Term decibels(Terms& terms, Term a) { return terms.scaled(decimal_log(terms, a), 10); }
Term natural_exp(Terms& terms, Term a) { return terms.exp(a); }
Term square_root(Terms& terms, Term a) { return terms.power(a, 0.5); }
Term absolute(Terms& terms, Term a) { return terms.abs(a); }
Term normal_tail(Terms& terms, Term a) { return terms.exp(terms.apply({Atom::log_tail}, a)); }
Term log_of_one_plus(Terms& terms, Term a) {
  return terms.is_constant(a) ? terms.constant(std::log1p(terms[a].number))
                              : terms.log(terms.shifted(a, 1));
}

/// A function of all the Bobs' values.
template <Term (*Function)(Terms&, const Value&)>
Value over_the_bobs(Expander& in, const Syntax& syntax) {
  const Value first = in.value_of(syntax.parts[0]);
  if (syntax.parts.size() == 1) return {Function(in.terms, first)};
  return Expander::paired(first, in.value_of(syntax.parts[1]),
                          [&](Term a, Term b) { return Function(in.terms, {a, b}); });
}

Term sum_of(Terms& terms, const Value& all) {
  return std::accumulate(all.begin(), all.end(), terms.constant(0),
                         [&](Term a, Term b) { return terms.sum(a, b); });
}
Term product_of(Terms& terms, const Value& all) {
  return std::accumulate(all.begin(), all.end(), terms.constant(1),
                         [&](Term a, Term b) { return terms.product(a, b); });
}
Term mean_of(Terms& terms, const Value& all) {
  return terms.scaled(sum_of(terms, all), 1 / static_cast<double>(all.size()));
}
Term least_of(Terms& terms, const Value& all) { return terms.min(all); }
Term highest_of(Terms& terms, const Value& all) { return terms.max(all); }

/// With one Bob, a sum of what only the listeners hear was surely meant to run over them.
template <Term (*Function)(Terms&, const Value&)>
Value summed_over_the_bobs(Expander& in, const Syntax& syntax) {
  Value value = over_the_bobs<Function>(in, syntax);
  const Audience& audience = in.statement.audience;
  const auto is_own = [&](Term term) {
    const Leaf& leaf = in.terms[term].leaf;
    return in.terms[term].kind == Terms::Kind::leaf && leaf.user < audience.bobs;
  };
  if (audience.bobs == 1 && !audience.colluding && !in.terms.is_constant(value[0]) &&
      !in.statement.names_eves && std::ranges::none_of(in.terms.within(value[0]), is_own) &&
      syntax.parts[0].name != "total") {
    in.warn(syntax, syntax.name +
                        " runs over the Bobs, so with one Bob this is the worst listener's value "
                        "alone; for a sum over the listeners, write total(...)");
  }
  return value;
}

constexpr Word::Arguments none{0, 0};
constexpr Word::Arguments one{1, 1};
constexpr bool reserved = true;

constexpr auto words = std::to_array<Word>({
    {"rate", none, at_each_bob<Quantity::rate>, reserved},
    {"leak_rate", none, leak_rate, reserved},
    {"secrecy_rate", none, secrecy_rate, reserved},
    {"signal", none, at_each_bob<Quantity::signal>, reserved},
    {"interference", none, at_each_bob<Quantity::interference>, reserved},
    {"sinr", none, bob_sinr, reserved},
    {"eve_sinr", none, eve_sinr, reserved},
    {"eve_signal", none, eve_signal, reserved},
    {"eve_interference", none, eve_interference, reserved},
    {"power", none, total_power, reserved},
    {"swing_power", none, in_watts<Quantity::swing_power>, reserved},
    {"an_power", none, in_watts<Quantity::an_power>, reserved},
    {"see", none, [](Expander& in, const Syntax& at) { return per_watt(in, at, "secrecy_rate"); }},
    {"ee", none, [](Expander& in, const Syntax& at) { return per_watt(in, at, "rate"); }},
    {"pi", none,
     [](Expander& in, const Syntax&) { return Value{in.terms.constant(std::numbers::pi)}; }},
    {"log", one, elementwise<natural_log>, reserved},
    {"log2", one, elementwise<binary_log>, reserved},
    {"log10", one, elementwise<decimal_log>, reserved},
    {"log1p", one, elementwise<log_of_one_plus>},
    {"db", one, elementwise<decibels>, reserved},
    {"exp", one, elementwise<natural_exp>, reserved},
    {"sqrt", one, elementwise<square_root>, reserved},
    {"abs", one, elementwise<absolute>},
    {"qfunc", one, elementwise<normal_tail>},
    {"sum", one, summed_over_the_bobs<sum_of>, reserved},
    {"mean", one, summed_over_the_bobs<mean_of>, reserved},
    {"prod", one, over_the_bobs<product_of>},
    {"min", {1, 2}, over_the_bobs<least_of>, reserved},
    {"max", {1, 2}, over_the_bobs<highest_of>, reserved},
    {"worst", one, worst_listener, reserved},
    {"total", one, total_over_listeners},
    {"eve", {2, 2}, one_eve},
    {"expected", one, expected_value},
    {"worst_case", one, worst_case_of},
    {"quantile", {2, 2}, quantile_of},
    {"probability", one, probability_of},
});

}  // namespace

const Word* find_word(std::string_view name) {
  const auto* found = std::ranges::find(words, name, &Word::name);
  return found != words.end() ? found : nullptr;
}

std::vector<std::string> names_of_words(bool functions) {
  std::vector<std::string> names;
  for (const Word& word : words) {
    if (word.is_function() == functions) names.emplace_back(word.name);
  }
  return names;
}

bool is_reserved(const std::string& name) {
  const Word* word = find_word(name);
  return word != nullptr && word->is_reserved;
}

void require_free_name(const std::string& name) {
  if (!is_name(name))
    throw InputError("a name has only letters, digits and underscores, and no digit first");
  if (is_reserved(name)) throw InputError("formulas already give this name a meaning");
}

}  // namespace luxveil::formula
