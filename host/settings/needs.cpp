#include "host/settings/needs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/formula/syntax.hpp"
#include "host/settings/schema.hpp"

namespace luxveil {
namespace {

Csi csi_of(const Occasion& at) { return at.combination.problem.csi; }

/// A zone design takes its samples from the room, even for given channels.
bool uses_the_room(const Occasion& at) {
  return at.study.gain_table.empty() && (!at.has_channel_file || csi_of(at) == Csi::zone);
}

bool has_words(const Occasion& at) {
  return formula::speaks_of_uncertainty(at.combination.problem);
}

bool counts_errors(const Occasion& at) {
  return csi_of(at) == Csi::estimated || (csi_of(at) == Csi::known && has_words(at));
}

bool draws_an_eve(const Occasion& at) { return !at.has_channel_file && at.combination.eves > 0; }

template <class Numbers>
bool has_nonzero(const Numbers& numbers) {
  return std::ranges::any_of(numbers, [](double number) { return number != 0; });
}

}  // namespace

namespace needs {

const Need nothing{[](const Occasion& /*at*/) { return true; }, ""};
const Need an_floor{[](const Occasion& at) {
                      return csi_of(at) == Csi::unknown &&
                             at.combination.problem.an != ArtificialNoise::none;
                    },
                    "AN and unknown CSI"};
const Need sinr_floor{
    [](const Occasion& at) {
      return csi_of(at) == Csi::unknown ||
             (csi_of(at) == Csi::zone && at.combination.bobs == 1 && !has_words(at));
    },
    "unknown CSI, or a zone with one Bob and no expected, worst_case, quantile or probability"};
const Need listener{[](const Occasion& at) {
                      return at.has_channel_file || at.combination.has_listeners() ||
                             csi_of(at) == Csi::zone;
                    },
                    "an Eve or an untrusted Bob"};
const Need several_bobs{
    [](const Occasion& at) { return at.has_channel_file || at.combination.bobs > 1; },
    "several Bobs"};
const Need truth{[](const Occasion& at) {
                   return !at.has_channel_file || counts_errors(at) || csi_of(at) == Csi::zone;
                 },
                 "estimated CSI, where the channels are given"};
const Need eve_truth{
    [](const Occasion& at) { return at.has_channel_file ? counts_errors(at) : draws_an_eve(at); },
    "an Eve, and estimated CSI where the channels are given"};
const Need gain_error{
    [](const Occasion& at) {
      return at.study.scenario.errors.bob_gain + at.study.scenario.errors.eve_gain > 0;
    },
    "an error in the gains"};
const Need fast_method{[](const Occasion& at) { return at.combination.method == "fast"; },
                       "the fast method"};
const Need isotropic_an{[](const Occasion& at) { return at.combination.method == "isotropic-an"; },
                        "the method isotropic-an"};
const Need draws{[](const Occasion& at) { return !at.has_channel_file; }, "drawn channels"};
const Need room{uses_the_room, "channels or a zone that come from the room's geometry"};
const Need drawn_eve{draws_an_eve, "an Eve who is drawn"};
const Need bounce{
    [](const Occasion& at) { return uses_the_room(at) && at.study.scenario.room.bounces != 0; },
    "a room, and at least one bounce in it"};
const Need reflectance{[](const Occasion& at) {
                         return uses_the_room(at) &&
                                has_nonzero(at.study.scenario.room.reflectance);
                       },
                       "a room with a reflectance above 0"};
const Need people{
    [](const Occasion& at) { return uses_the_room(at) && at.study.scenario.blockers.count > 0; },
    "people in the room (blockers)"};
const Need aimed_led{[](const Occasion& at) {
                       return uses_the_room(at) && has_nonzero(at.study.scenario.leds.tilt_deg);
                     },
                     "a tilted LED"};
const Need led_pattern{[](const Occasion& at) {
                         return uses_the_room(at) &&
                                at.study.scenario.leds.pattern.azimuth_deg.size() > 1;
                       },
                       "an LED pattern that varies about its axis"};
const Need tilted_receiver{[](const Occasion& at) {
                             const Receiver& receiver = at.study.scenario.receiver;
                             return uses_the_room(at) &&
                                    (receiver.tilt_deg != 0 || receiver.posture != Posture::fixed);
                           },
                           "a tilted or hand-held receiver"};
const Need zone{[](const Occasion& at) { return csi_of(at) == Csi::zone; }, "a zone design"};
const Need zone_or_eve{
    [](const Occasion& at) {
      return csi_of(at) == Csi::zone ||
             (draws_an_eve(at) && !at.study.given("eve.region") && !at.study.given("eve.points"));
    },
    "a zone design, or an Eve who has no place of her own"};

}  // namespace needs

void warn_of_idle_settings(const Study& study, bool has_channel_file, const Notify& notify) {
  const std::vector<Combination> combinations = study.combinations();
  std::map<std::string, std::vector<std::string>> idle;
  for (const SettingInfo& setting : all_settings()) {
    const auto plays_a_part = [&](const Combination& one) {
      return setting.need->is_met({study.at(one.point), one, has_channel_file});
    };
    if (!study.given(setting.key) || std::ranges::any_of(combinations, plays_a_part)) continue;
    const std::string& origin = study.origins.at(setting.key);
    idle[setting.need->missing].push_back(is_in_a_file(origin)
                                              ? fmt::format("{} ({})", setting.key, origin)
                                              : (origin.empty() ? setting.key : origin));
  }
  for (const auto& [missing, names] : idle) {
    notify(fmt::format("warning: {} {} no effect without {}", fmt::join(names, ", "),
                       names.size() == 1 ? "has" : "have", missing));
  }
}

}  // namespace luxveil
