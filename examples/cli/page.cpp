#include <algorithm>

#include "page.hpp"

namespace shoal::cli {
namespace {

constexpr const char* style_sheet =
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
    "#e4e4e4;overflow-wrap:anywhere}th{border-color:#777}"
    "th:first-child,td:first-child{text-align:left;padding-left:0}"
    "@media screen and (max-width:700px){figure{width:99%}}"
    "@media print{body{font-size:10pt;margin:0;max-width:none}}";

std::size_t characters(const std::string& text) {
  return std::count_if(text.begin(), text.end(),
                       [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80; });
}

std::string element(const std::string& tag, const std::string& text) {
  return io::text('<', tag, '>', escape(text), "</", tag, '>');
}

std::string table_html(const std::string& caption, const Rows& rows) {
  std::string html = "<table>" + element("caption", caption);
  for (const auto& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row) html += element(&row == rows.data() ? "th" : "td", cell);
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

}  // namespace

std::string printable(std::string text) {
  std::replace_if(text.begin(), text.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return text;
}

void Page::key_table(const std::string& caption, const Rows& rows) {
  table(caption, rows);
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows)
    for (std::size_t c = 0; c < row.size(); ++c) widths[c] = std::max(widths[c], characters(row[c]));
  text_tables_ += '\n' + printable(caption) + '\n';
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t c = 0; c < row.size(); ++c) {
      const std::string gap(widths[c] - characters(row[c]), ' ');
      line += "  " + (c == 0 ? row[c] + gap : gap + row[c]);
    }
    text_tables_ += printable(line.substr(0, line.find_last_not_of(' ') + 1)) + '\n';
  }
}

void Page::note(const std::string& text) {
  paragraph(text);
  text_tables_ += printable(text) + '\n';
}

void Page::heading(const std::string& text) { body_ += element("h2", text); }
void Page::paragraph(const std::string& text) { body_ += element("p", text); }
void Page::table(const std::string& caption, const Rows& rows) { body_ += table_html(caption, rows); }
void Page::figure(const Plot& plot) {
  body_ += "<figure>" + element("figcaption", plot.title()) + plot.svg() + "</figure>";
}

std::string Page::data_line() const {
  return document_->contains("data") ? "Data: " + document_->at("data").get<std::string>() + '.' : "";
}

std::vector<std::string> Page::opening() const {
  if (document_->at("trustworthy")) return answers_;
  std::vector<std::string> sentences{
      parts_.empty()
          ? "There is no trustworthy result: see the warnings. Do not base advice on this run."
          : "There is no trustworthy result for the whole: see the warnings. Only these parts hold:"};
  sentences.insert(sentences.end(), parts_.begin(), parts_.end());
  return sentences;
}

std::string Page::summary() const {
  std::string text = data_line().empty() ? "" : printable(data_line()) + '\n';
  for (const std::string& sentence : opening()) text += printable(sentence) + '\n';
  return document_->at("trustworthy") ? text + text_tables_ : text;
}

std::string Page::html() const {
  std::string html = io::text(
      "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'><meta name='viewport' "
      "content='width=device-width'>",
      element("title", title_), "<style>", style_sheet, "</style></head>\n<body>", element("h1", title_),
      data_line().empty() ? "" : element("p", data_line()), "<div class='answer'>");
  for (const std::string& sentence : opening()) html += element("p", sentence);
  html += "</div>\n";
  if (!document_->at("warnings").empty()) {
    html += "<div class='warnings'><b>Warnings</b><ul>";
    for (const Json& warning : document_->at("warnings")) html += element("li", warning.at("message"));
    html += "</ul></div>\n";
  }
  const Json& run = document_->at("run");
  Rows record{{"Item", "Value"},
              {"Program", "shoal " + document_->at("version").get<std::string>() + ' ' +
                              document_->at("command").get<std::string>()},
              {"Seed", run.at("seed").dump()}};
  for (const Json& input : run.at("inputs"))
    record.push_back({"Checksum of " + input.at("file").get<std::string>(), input.at("checksum")});
  for (const auto& setting : run.at("settings").items()) record.push_back({setting.key(), setting.value()});
  return html + body_ + element("h2", "Record of this run") +
         table_html("Settings that are not listed had their defaults", record) + "</body></html>\n";
}

}  // namespace shoal::cli
