// Works out from its first lines how a text table is written.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/formats/lines.hpp"

namespace luxveil {

using Cells = std::vector<std::string_view>;

struct Dialect {
  char delimiter = ',';  // A space stands for any run of blanks
  bool decimal_comma = false;
  std::size_t width = 0;
  std::size_t first_row = 0;  // In the sample
  std::vector<std::string> names;
  std::vector<bool> holds_labels;
  std::size_t usual_cells = 0;
  bool has_text_labels = false;  // In the first column

  /// A line that begins as a comment does, but is a row with a label or an error such as `#NV`.
  [[nodiscard]] bool is_marked_row(const Cells& cells) const;
};

bool is_comment(std::string_view line);

/// Without quotes, blanks around them, or a comment at the end.
void split_cells(std::string_view line, char delimiter, Cells& cells);

/// How many cells there are up to the last that is not empty.
std::size_t filled_width(const Cells& cells);

Dialect detect_dialect(const std::vector<Line>& sample, const std::string& decimal);

}  // namespace luxveil
