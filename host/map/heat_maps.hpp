// Floor maps as figures.
#pragma once

#include "host/map/floor_maps.hpp"
#include "host/report/drawing.hpp"

namespace luxveil {

std::vector<Drawing> heat_maps(const Study& study, const MapRequest& request,
                               const FloorMaps& maps);

}  // namespace luxveil
