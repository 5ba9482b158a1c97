// Figures as a CSV and a gnuplot script, which stay beside the pictures for restyling.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "host/formats/files.hpp"
#include "host/formats/table.hpp"

namespace luxveil {

struct Drawing {
  std::string name;
  std::string title;
  std::string csv;
  std::string script;
};

/// Wraps commands that end in one `plot` into a script that makes NAME.svg and NAME.pdf.
std::string gnuplot_script(const std::string& name, const std::string& commands,
                           double height_share);

/// As a gnuplot string, in which nothing is interpreted.
std::string gnuplot_text(const std::string& text);

/// Each drawing's data, script and pictures. Without gnuplot there are no pictures.
/// A script that the user has edited in the folder `earlier` takes the place of the drawing's own.
FileSet draw(std::vector<Drawing> drawings, const Notify& notify,
             const std::filesystem::path& earlier = {});

}  // namespace luxveil
