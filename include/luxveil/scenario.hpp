// The room and its hardware. Every default is the paper's; units are SI unless the name says so.
#pragma once

#include <array>
#include <numbers>
#include <optional>
#include <vector>

namespace luxveil {

inline constexpr int all_bounces = -1;

/// The origin is the centre of the floor.
struct Room {
  std::array<double, 3> size{5, 5, 3};
  /// Of the walls at -x, +x, -y and +y, the floor and the ceiling.
  std::array<double, 6> reflectance{};
  int bounces = 1;  ///< That count: 0 to 16, or all_bounces
};

/// Intensity against angle, in any unit. It is interpolated linearly, and is 0 outside its angles.
struct LedPattern {
  std::vector<double> polar_deg;    ///< From the LED's axis, rising
  std::vector<double> azimuth_deg;  ///< From +x towards +y: one, or rising over one whole turn
  std::vector<double> intensity;    ///< azimuths × polar angles
};

/// Luminaires. Each of the three angles of aim is given for none, once for all, or for each.
struct Leds {
  std::vector<std::array<double, 3>> positions{{-std::numbers::sqrt2, -std::numbers::sqrt2, 3},
                                               {std::numbers::sqrt2, -std::numbers::sqrt2, 3},
                                               {std::numbers::sqrt2, std::numbers::sqrt2, 3},
                                               {-std::numbers::sqrt2, std::numbers::sqrt2, 3}};
  double semi_angle_deg = 60;         ///< Θ
  double conversion = 0.44;           ///< η, W/A
  double forward_voltage = 3.3;       ///< U
  double min_current = 0;             ///< I_min
  std::optional<double> max_current;  ///< I_max; unset never limits the swing
  double circuit_power = 8;           ///< P_circuit
  double swing_resistance = 2;        ///< ζ, W/A²
  LedPattern pattern{};               ///< If not empty, it replaces the Lambertian one
  std::vector<double> tilt_deg{};     ///< From straight down
  std::vector<double> azimuth_deg{};  ///< Of the tilt, from +x towards +y
  std::vector<double> turn_deg{};     ///< Of the pattern about its axis, from +x towards +y
  double luminous_efficacy = 300;     ///< lm for an optical watt
};

/// `sitting` and `walking` draw a hand-held tilt for each receiver.
enum class Posture { fixed, sitting, walking };

struct Receiver {
  double height = 0.5;
  double area = 1e-4;                   ///< A_r
  double responsivity = 0.54;           ///< γ, A/W
  double field_of_view_deg = 60;        ///< Ψ
  double filter_gain = 1;               ///< T_s
  double refractive_index = 1.5;        ///< κ; 0 for no concentrator
  double bandwidth = 20e6;              ///< B
  double ambient_photocurrent = 10.93;  ///< χ, A/(m² sr)
  double amplifier_noise = 5e-12;       ///< i_amp, A/√Hz
  Posture posture = Posture::fixed;
  double tilt_deg = 0;                ///< From straight up, for the fixed posture
  std::optional<double> azimuth_deg;  ///< Of the tilt, from +x towards +y; unset is uniform
};

/// Where a user may stand. With neither member set, anywhere in the room.
struct Placement {
  std::optional<std::array<double, 4>> region;  ///< x_min, x_max, y_min, y_max
  std::vector<std::array<double, 2>> points;
  /// Taken out of the region, and written as that is. Only for the Eves and the zone.
  std::optional<std::array<double, 4>> outside{};
};

/// In a box each gain's error is bounded by a share of that gain, and in a ball the errors' norm by
/// a share of the gains' norm.
enum class ErrorModel { gaussian, box, ball };

/// How far the truth lies from the channels that a design is given, as standard deviations, or for
/// gains in a box or a ball as bounds.
struct ChannelErrors {
  double bob_gain = 0;  ///< Relative to each gain
  double eve_gain = 0;
  double bob_position = 0;  ///< On each axis
  double eve_position = 0;
  ErrorModel model = ErrorModel::gaussian;  ///< Of the gains. Errors of position are Gaussian
};

/// People who stand anywhere in the room, as upright cylinders that cut direct links.
struct Blockers {
  int count = 0;
  double radius = 0.2;
  double height = 1.7;
};

struct Scenario {
  Room room;
  Leds leds;
  Receiver receiver;
  Placement bob;   ///< Given points, he stands at a random one
  Placement eves;  ///< Given points, Eve k stands at point k
  Placement zone;  ///< Where a design with Csi::zone assumes the Eves are
  /// DC gains, one row a receiver position. If not empty it replaces the geometry above.
  std::vector<std::vector<double>> gain_table;
  ChannelErrors errors{};
  Blockers blockers{};
  std::optional<Receiver> eve_receiver{};  ///< Unset, the Eves have Bob's
  /// Eves on a square metre of their region. If set, their number is Poisson, and the rest of the
  /// Eves that are drawn are absent: their gains are 0.
  std::optional<double> eve_density{};
  double guard_radius = 0;  ///< No Eve stands this near a Bob, on the floor plan
  std::vector<std::array<double, 2>> bob_seats{};  ///< In place of `bob`: Bob b sits at point b
};

}  // namespace luxveil
