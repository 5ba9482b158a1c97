// Excel's .xlsx workbooks.
#pragma once

#include "host/formats/table.hpp"
#include "host/formats/zip.hpp"

namespace luxveil {

/// A sheet is read as text would be, so it may have titles and headers.
std::unique_ptr<Table> open_workbook(const std::filesystem::path& path, const ReadOptions& options);

/// A sheet as tab-separated text, with a line for each of its rows. `xml` hands its XML to its
/// argument in blocks.
using Blocks = std::function<void(const std::function<bool(std::string_view)>&)>;
std::string sheet_as_text(const Blocks& xml, const std::vector<std::string>& shared_strings,
                          bool uncomputed = false);

/// Its main part, or nothing if the archive is no workbook.
std::string workbook_part(const Zip& zip);

}  // namespace luxveil
