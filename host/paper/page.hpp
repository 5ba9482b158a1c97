// The report as one HTML file that needs no other, and its table as CSV.
#pragma once

#include "host/paper/findings.hpp"
#include "host/report/drawing.hpp"

namespace luxveil::paper {

struct Report {
  Method method;
  std::vector<Drawing> drawings;
  std::vector<Finding> findings;
  std::vector<Figure> zone_figures;
};

/// Embeds the SVG files that it finds in `pictures`.
std::string report_page(const Report& report, const Lab& lab, const FileSet& pictures);
std::string claims_csv(const std::vector<Finding>& findings);
std::string html_text(std::string_view text);

}  // namespace luxveil::paper
