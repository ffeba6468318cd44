#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include <shoal/io/plot.hpp>

namespace shoal::run::detail {
using namespace shoal::detail;

inline constexpr const char* style_sheet =
    "body{font:15px/1.45 system-ui,sans-serif;color:#222;background:#fff;max-width:1000px;margin:2em "
    "auto;padding:0 1em}"
    "h1{font-size:1.7em;margin-bottom:.5em}h2{font-size:1.25em;margin:1.6em 0 .6em;border-bottom:1px solid "
    "#ccc;break-after:avoid}"
    ".answer,.warnings{border-left:5px solid #0072B2;background:#f1f7fb;padding:.3em 1em;margin:1em "
    "0;break-inside:avoid}"
    ".answer p{margin:.5em 0}.answer p:first-child{font-size:1.15em;font-weight:600}"
    ".warnings{border-color:#D55E00;background:#fdf4ed}.warnings ul{margin:.4em 0;padding-left:1.2em}"
    "figure{display:inline-block;width:49%;margin:.5em 1% .5em 0;vertical-align:top;break-inside:avoid}"
    "figcaption,caption{font-weight:600;text-align:left;font-size:.95em;padding-bottom:.2em}svg{width:100%;"
    "height:auto}"
    "table{border-collapse:collapse;margin:1em "
    "0;font-variant-numeric:tabular-nums;break-inside:avoid;min-width:49%}"
    "th,td{padding:.2em .7em;text-align:right;border-bottom:1px solid "
    "#e4e4e4;overflow-wrap:break-word}th{border-color:#777}"
    "th:first-child,td:first-child{text-align:left;padding-left:0}"
    "@media screen and (max-width:700px){figure{width:99%}}"
    "@media print{body{font-size:10pt;margin:0;max-width:none}}";

inline std::size_t characters(const std::string& text) {
  return std::count_if(text.begin(), text.end(),
                       [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80; });
}

SHOAL_COLD inline std::string element(const std::string& tag, const std::string& text) {
  return io::text('<', tag, '>', io::escape(text), "</", tag, '>');
}

}  // namespace shoal::run::detail

namespace shoal::run {

/// Without the control characters that a terminal would obey.
inline std::string printable(std::string text) {
  std::replace_if(text.begin(), text.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return text;
}

/// The first row is the header.
using Rows = std::vector<std::vector<std::string>>;

/// A result for people. A `Document` shows it short as text, and whole as HTML.
struct Page {
  std::string title;
  /// Sentences that open both.
  std::vector<std::string> answers;
  /// Those for parts that are trustworthy, which stand in their place if the whole is not.
  std::vector<std::string> parts;
  /// What follows in each.
  std::string text, html;

  SHOAL_COLD void answer(const std::string& sentence) { answers.push_back(sentence); }
  SHOAL_COLD void heading(const std::string& words) { html += detail::element("h2", words); }
  SHOAL_COLD void figure(const io::Plot& plot) {
    html += "<figure>" + detail::element("figcaption", plot.title()) + plot.svg() + "</figure>";
  }
  /// A paragraph that the text has too.
  SHOAL_COLD void note(const std::string& words) {
    html += detail::element("p", words);
    text += printable(words) + '\n';
  }

  SHOAL_COLD void table(const std::string& caption, const Rows& rows) {
    html += "<table>" + detail::element("caption", caption);
    for (const auto& row : rows) {
      html += "<tr>";
      for (const std::string& cell : row) html += detail::element(&row == rows.data() ? "th" : "td", cell);
      html += "</tr>\n";
    }
    html += "</table>\n";
  }

  /// A table that the text has too.
  SHOAL_COLD void key_table(const std::string& caption, const Rows& rows) {
    table(caption, rows);
    std::vector<std::size_t> widths(rows.front().size());
    for (const auto& row : rows)
      for (std::size_t c = 0; c < row.size(); ++c)
        widths[c] = std::max(widths[c], detail::characters(row[c]));
    text += '\n' + printable(caption) + '\n';
    for (const auto& row : rows) {
      std::string line;
      for (std::size_t c = 0; c < row.size(); ++c) {
        const std::string gap(widths[c] - detail::characters(row[c]), ' ');
        line += "  " + (c == 0 ? row[c] + gap : gap + row[c]);
      }
      text += printable(line.substr(0, line.find_last_not_of(' ') + 1)) + '\n';
    }
  }
};

}  // namespace shoal::run
