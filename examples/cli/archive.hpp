#pragma once

// Zipped XML. The program and the page each have their own archive.cpp, which unpacks it.

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include <shoal/io/text.hpp>

namespace shoal::cli {

inline std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

struct Tag {
  std::string_view name;
  const char** attributes;

  std::string operator[](std::string_view key) const {
    for (const char** pair = attributes; *pair != nullptr; pair += 2)
      if (local_name(pair[0]) == key) return pair[1];
    return {};
  }
  [[nodiscard]] bool is_set(std::string_view key) const {
    return (*this)[key] == "1" || (*this)[key] == "true";
  }
};

class Archive {
 public:
  using Open = std::function<void(const Tag&)>;
  /// With the text since the last tag opened.
  using Close = std::function<void(std::string_view name, const std::string& text)>;

  Archive(std::string_view bytes, std::string file);

  [[nodiscard]] InputError damaged() const {
    return {"this is not an .xlsx workbook, or it is damaged", "save it again, or as CSV", {file_}};
  }
  [[nodiscard]] InputError too_large(std::size_t row = 0) const {
    return {io::text("the workbook unpacks to more than ", limits::workbook_bytes, " bytes, ", limits::rows,
                     " rows or ", limits::columns, " columns"),
            "keep only the table that is needed, or save it as CSV",
            {file_, row}};
  }

  /// Does nothing if there is no such part.
  void parse(const std::string& part, const Open& open, const Close& close = {});

  /// The parts that this one refers to, by their id and by the last word of their type.
  std::map<std::string, std::string> relations(const std::string& part) {
    const std::string folder = part.substr(0, part.rfind('/') + 1);
    std::map<std::string, std::string> parts;
    parse(folder + "_rels/" + part.substr(folder.size()) + ".rels", [&](const Tag& tag) {
      const std::string target = tag["Target"];
      if (target.empty()) return;
      const std::string path = std::filesystem::path(target[0] == '/' ? target.substr(1) : folder + target)
                                   .lexically_normal()
                                   .generic_string();
      parts["id " + tag["Id"]] = parts[tag["Type"].substr(tag["Type"].rfind('/') + 1)] = path;
    });
    return parts;
  }

 private:
  std::string file_;
  std::shared_ptr<void> opened_;
  std::size_t unpacked_ = 0;
};

}  // namespace shoal::cli
