// Secrecy over the floor plan.
#pragma once

#include "host/runtime/thread_pool.hpp"
#include "host/settings/study.hpp"

namespace luxveil {

using FloorPoint = std::array<double, 2>;

struct MapRequest {
  int grid = 40;  // Cells along each side
  FloorPoint bob{};
  int led = 0;  // Whose light the maps of power and SNR show, from 1; 0 for all
};

/// Values go along x first, from the corner at −x, −y.
struct FloorMaps {
  std::vector<FloorPoint> cells;
  std::vector<FloorPoint> bobs;
  Channels channels;  // The estimates that the design was made for
  Designs design;     // For those Bobs
  std::vector<FloorPoint> known_eves;
  std::vector<double> people;  // x and y of the first realization's blockers
  std::vector<double> received_dbm;
  std::vector<double> snr_db;
  std::vector<double> lux;
  std::vector<double> secrecy_by_eve;  // Against a listener in each cell
  /// Against one anywhere in each cell, and in the zone. Not where Eves turn at random, or people
  /// stand about.
  std::vector<double> least_secrecy_by_eve;
  std::optional<double> least_in_the_zone;
  std::vector<double> see_by_bob;     // Not where the Bobs have seats
  std::vector<double> outage_by_bob;  // At the study's first target rate
};

/// Whether every cell needs a design for every draw, and not one for all.
bool solves_each_draw(const Study& study);

Job map_job(const Study& study);
double map_work(const Study& study, const MapRequest& request);

FloorMaps compute_maps(const Study& study, const MapRequest& request, ThreadPool& pool,
                       const Watcher& watcher = {});

}  // namespace luxveil
