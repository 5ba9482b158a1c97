// Figures as a CSV and a gnuplot script, which stay beside the pictures for restyling.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "host/formats/files.hpp"
#include "host/formats/table.hpp"

namespace luxveil {

/// How a user wants a study's plots.
struct Look {
  std::string quantity;  // Empty for all
  double inches = 0;     // The width as printed; 0 is for a screen
  std::string font = "Helvetica";
  bool has_title = true;

  bool operator==(const Look&) const = default;
  /// Of all text, in points.
  [[nodiscard]] double text_size() const { return inches > 0 && inches < 5 ? 7.5 : 8.5; }
  [[nodiscard]] double points_wide() const { return 72 * (inches > 0 ? inches : 6); }
};

struct Drawing {
  std::string name;
  std::string title;
  std::string csv;
  std::string script;
};

/// Wraps commands that end in one `plot` into a script that makes NAME.svg and NAME.pdf.
std::string gnuplot_script(const std::string& name, const std::string& commands,
                           double height_share, const Look& look = {});

/// As a gnuplot string, in which nothing is interpreted.
std::string gnuplot_text(const std::string& text);

/// Each drawing's data, script and pictures. Without gnuplot there are no pictures.
/// A script that the user has edited in the folder `earlier` takes the place of the drawing's own.
FileSet draw(std::vector<Drawing> drawings, const Notify& notify,
             const std::filesystem::path& earlier = {});

}  // namespace luxveil
