#pragma once

#include <string>
#include <vector>

#include <shoal/io/plot.hpp>

#include "json.hpp"

namespace shoal::cli {

using io::escape;
using io::Plot;
using io::show;
using Values = Plot::Values;

/// Without the control characters that a terminal would obey.
std::string printable(std::string text);

/// The first row is the header.
using Rows = std::vector<std::vector<std::string>>;

/// A result for people: short as text, and whole as HTML. Both open with the data and the answer.
class Page {
 public:
  explicit Page(const Json& document) : document_(&document) {}

  void title(const std::string& text) { title_ = text; }
  void answer(const std::string& sentence) { answers_.push_back(sentence); }
  /// An answer for a part that is trustworthy, even if the whole is not.
  void answer_for_part(const std::string& sentence) { parts_.push_back(sentence); }
  /// A table that the text has too.
  void key_table(const std::string& caption, const Rows& rows);
  /// A paragraph that the text has too.
  void note(const std::string& text);
  void heading(const std::string& text);
  void paragraph(const std::string& text);
  void table(const std::string& caption, const Rows& rows);
  void figure(const Plot& plot);

  [[nodiscard]] std::string summary() const;
  [[nodiscard]] std::string html() const;

 private:
  [[nodiscard]] std::string data_line() const;
  [[nodiscard]] std::vector<std::string> opening() const;

  const Json* document_;
  std::string title_;
  std::vector<std::string> answers_;
  std::vector<std::string> parts_;
  std::string text_tables_;
  std::string body_;
};

}  // namespace shoal::cli
