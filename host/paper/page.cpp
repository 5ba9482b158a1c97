#include "host/paper/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formats/files.hpp"
#include "host/paper/quantities.hpp"
#include "host/settings/names.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::paper {
namespace {

constexpr const char* head = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>The paper, recomputed by luxveil</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; margin: 2em auto; max-width: 78em; padding: 0 1em; color: #1a1a1a; background: white }
p { max-width: 52em }
.panels { display: grid; grid-template-columns: repeat(auto-fill, minmax(22em, 1fr)); gap: 1em }
.panels img { width: 100% }
.scroll { overflow-x: auto }
table { border-collapse: collapse }
th, td { border-bottom: 1px solid #ccc; padding: .35em .7em; text-align: left; vertical-align: top }
td:first-child { min-width: 20em }
td.number { min-width: 7em }
small { color: #555; display: block }
.reproduced { background: #e3f2e6 } .inconclusive { background: #fdf4d7 } .not-reproduced { background: #fbe3df }
</style></head><body>
<h1>The paper, recomputed</h1>
)";

std::string with_unit(const std::string& number, const std::string& unit) {
  return number + (unit.empty() || unit == "%" ? "" : " ") + unit;
}

std::string estimate_text(Estimate estimate, const std::string& unit) {
  const double scale = std::max(estimate.half_width, std::abs(estimate.mean) / 100);
  const int digits =
      scale > 1e-9 ? std::clamp(1 - static_cast<int>(std::floor(std::log10(scale))), 0, 5) : 0;
  return with_unit(
      fmt::format("{0:.{2}f}&nbsp;±&nbsp;{1:.{2}f}", estimate.mean, estimate.half_width, digits),
      unit);
}

std::string claimed_text(const Claim& claim) {
  const char* relation = std::array{"about", "above", "below", "at least"}.at(
      static_cast<std::size_t>(claim.relation));
  return with_unit(fmt::format("{} {}", relation, claim.value), claim.value == 0 ? "" : claim.unit);
}

std::string result_cell(const Result& result, const std::string& unit) {
  std::string style = verdict_name(result.verdict);
  std::ranges::replace(style, ' ', '-');
  return fmt::format(R"(<td class="number {}">{}<small>{}</small></td>)", style,
                     estimate_text(result.estimate, unit), verdict_name(result.verdict));
}

std::string claim_cells(const Claim& claim) {
  return fmt::format(R"(<tr><td>{}<small>{}</small></td><td class="number">{}</td>)",
                     html_text(claim.says), html_text(claim.measured), claimed_text(claim));
}

std::string picture(const Drawing& drawing, const FileSet& pictures) {
  const auto svg = pictures.find(drawing.name + ".svg");
  if (svg == pictures.end()) {
    return fmt::format("<p>{}: not drawn, for lack of gnuplot. The data is in {}.csv.</p>\n",
                       html_text(drawing.title), drawing.name);
  }
  std::string address = "data:image/svg+xml,";
  for (const char letter : svg->second) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool plain = byte >= ' ' && byte <= '~' &&
                       std::string_view("\"%#<>&").find(letter) == std::string_view::npos;
    address += plain ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return fmt::format("<img alt=\"{}\" src=\"{}\">\n", html_text(drawing.title), address);
}

std::string claims_section(const std::vector<Finding>& findings, const Lab& lab) {
  const auto count = [&](Verdict verdict) {
    return std::ranges::count(findings, verdict,
                              [](const Finding& finding) { return finding.main().verdict; });
  };
  std::string html = fmt::format(
      "<h2>Claims</h2>\n<p>Of {} claims, {} are reproduced, {} are not, and {} are inconclusive. "
      "An inequality "
      "is reproduced if the whole interval obeys it. “About” is reproduced if our estimate is "
      "within a "
      "tenth of the paper's value (within 2 of a value of 0). A claim that is not reproduced, but "
      "that the "
      "interval reaches, is inconclusive. With known CSI, the paper's method takes the first {} "
      "realizations.</p>\n"
      "<div class=\"scroll\"><table><tr><th>The paper says</th><th>Its number</th><th>Fast "
      "method</th>"
      "<th>The paper's method</th><th>If not, why</th></tr>\n",
      findings.size(), count(Verdict::reproduced), count(Verdict::not_reproduced),
      count(Verdict::inconclusive), lab.realizations(true));
  for (const Finding& finding : findings) {
    html += claim_cells(finding.claim) +
            (finding.fast ? result_cell(*finding.fast, finding.claim.unit)
                          : "<td>does not apply</td>") +
            result_cell(finding.published, finding.claim.unit) +
            fmt::format("<td>{}</td></tr>\n", html_text(finding.explanation()));
  }
  return html + "</table></div>\n";
}

std::string readings_section(const std::vector<Finding>& findings) {
  std::string header;
  std::string rows;
  for (const Finding& finding : findings) {
    if (finding.main().verdict == Verdict::reproduced || finding.other_readings.empty()) continue;
    header = "<tr><th>The paper says</th><th>Its number</th>";
    rows += claim_cells(finding.claim);
    for (const Result& result : finding.other_readings) {
      header += fmt::format("<th>With {}</th>", html_text(result.source));
      rows += result_cell(result, finding.claim.unit);
    }
    rows += "</tr>\n";
  }
  return "<h2>Other readings of the paper</h2>\n<p>The paper does not say how it averages SEE. "
         "Here each "
         "SEE claim that is not reproduced is computed again, from the fast method's designs, with "
         "one of our "
         "choices changed. A match shows that a choice could explain a difference, not that the "
         "authors made it. "
         "The paper names no starting point either, so its iteration counts need not match "
         "ours.</p>\n"
         "<div class=\"scroll\"><table>" +
         header + "</tr>\n" + rows + "</table></div>\n";
}

std::string zone_section(const Report& report, const Lab& lab, const FileSet& pictures) {
  std::string html = fmt::format(
      "<h2>Ours: a design for Eve's zone</h2>\n<p>This design is not in the paper. It maximises "
      "the mean SEE "
      "over the zone. Each design, for {} Bobs, is then scored against {} "
      "independent Eves.</p>\n"
      "<div class=\"panels\">{}</div>\n<table>\n",
      lab.realizations(true), eves_per_design, picture(report.drawings.back(), pictures));
  for (const Figure& figure : report.zone_figures) {
    html += fmt::format("<tr><td>{}</td><td class=\"number\">{}</td></tr>\n",
                        html_text(figure.what), estimate_text(figure.estimate, figure.unit));
  }
  return html + "</table>\n";
}

}  // namespace

std::string html_text(std::string_view text) {
  std::string safe;
  for (const char letter : text) {
    const bool special = std::string_view("&<>\"").find(letter) != std::string_view::npos;
    safe += special ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return safe;
}

std::string report_page(const Report& report, const Lab& lab, const FileSet& pictures) {
  std::string html =
      head +
      fmt::format(
          "<p>Pham, Pham and Ishihara, “Design of Energy-Efficient Artificial Noise for Physical "
          "Layer Security in "
          "Visible Light Communications”, solved by luxveil {} on {} realizations with seed {}. "
          "The panels use the {} "
          "method, and the convergence panels the paper's. Bands and ± are 95% intervals.</p>\n"
          "<h2>Panels</h2>\n<div class=\"panels\">\n",
          version(), lab.realizations(false), lab.seed(), word_for(report.method));
  for (std::size_t i = 0; i + 1 < report.drawings.size(); ++i)
    html += picture(report.drawings[i], pictures);
  return html + "</div>\n" + claims_section(report.findings, lab) +
         readings_section(report.findings) + zone_section(report, lab, pictures) +
         "</body></html>\n";
}

std::string claims_csv(const std::vector<Finding>& findings) {
  const auto cells = [](const Result& result) {
    return fmt::format("{},{},{}", number_cell(result.estimate.mean),
                       number_cell(result.estimate.half_width), verdict_name(result.verdict));
  };
  std::string text =
      "claim,measured,unit,paper_says,fast,fast_ci95,fast_verdict,paper_method,paper_method_ci95,"
      "paper_method_verdict,explanation\n";
  for (const Finding& finding : findings) {
    const Claim& claim = finding.claim;
    text += fmt::format("\"{}\",\"{}\",{},{},{},{},\"{}\"\n", claim.says, claim.measured,
                        claim.unit, claimed_text(claim), finding.fast ? cells(*finding.fast) : ",,",
                        cells(finding.published), finding.explanation());
  }
  return text;
}

}  // namespace luxveil::paper
