// Decides which columns of a table are gains, and whose.
#pragma once

#include "host/formats/table.hpp"

namespace luxveil {

struct GainColumns {
  std::vector<std::size_t> columns;  // Each Bob's LEDs, then each Eve's
  int leds = 0;
  int bobs = 1;
};

GainColumns channel_columns(const Table& table, const ReadOptions& options);
GainColumns gain_table_columns(const Table& table, const ReadOptions& options);

}  // namespace luxveil
