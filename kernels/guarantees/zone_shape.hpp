// Where the Eves may be, as the judge of a worst case sees it.
#pragma once

#include "kernels/channels/site_layout.hpp"

namespace luxveil::kernels {

struct ZoneShape {
  SiteLayout site;
  const double* data;
  const double* pieces;  // The DC gains of each place, or each cell as a region is written
  int count;
  bool has_places;
};

}  // namespace luxveil::kernels
