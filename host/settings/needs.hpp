// What each setting needs in order to play a part, so that none is ignored in silence.
#pragma once

#include "host/settings/study.hpp"

namespace luxveil {

/// One combination, with the study of its own point of the sweeps.
struct Occasion {
  const Study& study;
  const Combination& combination;
  bool has_channel_file;  // Which then says how many users there are
};

struct Need {
  bool (*is_met)(const Occasion&);
  const char* missing;  // Completes "it has no effect without …"
};

namespace needs {
extern const Need nothing, an_floor, sinr_floor, listener, several_bobs, truth, eve_truth,
    gain_error, fast_method, isotropic_an, draws, room, drawn_eve, bounce, reflectance, people,
    aimed_led, led_pattern, tilted_receiver, zone, zone_or_eve;
}  // namespace needs

/// Of the settings that were given, those that play no part in any combination.
void warn_of_idle_settings(const Study& study, bool has_channel_file, const Notify& notify);

}  // namespace luxveil
