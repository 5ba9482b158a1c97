// The rule for every reader: each row, column and variable is either read or named as left out,
// and where it is not clear which it should be, the file is refused with the flag that settles it.
#pragma once

#include <span>

#include "host/formats/table.hpp"

namespace luxveil {

/// Once the rows are read: a note of what was passed over, and a warning of what may be data.
void tell_omissions(const std::string& file, const Table& table, std::size_t rows,
                    const Notify& notify);

/// Judges the columns that were taken for gains by their first rows, as they stand in the file.
/// Refuses one that numbers the LEDs, and warns of one that keeps the time.
void audit_columns(const std::string& file, const Table& table,
                   const std::vector<std::size_t>& columns, std::span<const double> first_rows,
                   const Notify& notify);

}  // namespace luxveil
