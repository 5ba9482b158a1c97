// Curves with confidence bands.
#pragma once

#include "host/report/drawing.hpp"
#include "host/study/intervals.hpp"
#include "luxveil/problem.hpp"

namespace luxveil {

/// Colour only repeats what the marker says, so that a chart survives greyscale printing.
struct LineStyle {
  int family = 0;   // Colour, and the marker's shape
  int variant = 0;  // Dashes, and whether the marker is filled
};

struct Series {
  std::string label;
  LineStyle style;
  std::vector<Estimate> points;  // One for each x
};

struct Chart {
  std::string name;
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<double> x;
  std::vector<Series> series;
  bool log_y = false;
};

inline constexpr const char* power_label = "Optical power per LED (dBm)";
inline constexpr const char* see_label = "SEE (bit/s/Hz/W)";
inline constexpr const char* ee_label = "Bob's EE (bit/s/Hz/W)";
inline constexpr const char* rho_label = "AN power floor ρ";
inline constexpr const char* eves_label = "Number of Eves";
inline constexpr const char* feasible_label = "Feasible share";

std::string scheme_label(Scheme scheme);
/// Such as "MISO, no AN"; general AN goes unsaid.
std::string design_label(Scheme scheme, ArtificialNoise an);

/// A label as a reader should see it. The tables of the plots keep the short one.
std::string in_plain_words(std::string label);

Drawing to_drawing(const Chart& chart, const Look& look = {});

}  // namespace luxveil
