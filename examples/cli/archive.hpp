#pragma once

// Zipped XML. Each part is parsed as it is unpacked, so that it is never held whole.

#include <exception>
#include <expat.h>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>
#include <zip.h>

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

  Archive(std::string_view bytes, std::string file) : file_(std::move(file)) {
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    if (source != nullptr) zip_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (zip_) return;
    zip_source_free(source);
    throw damaged();
  }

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
  void parse(const std::string& part, const Open& open, const Close& close = {}) {
    zip_stat_t stated;
    if (zip_stat(zip_.get(), part.c_str(), ZIP_FL_NOCASE, &stated) != 0) return;
    if (stated.size > limits::workbook_bytes) throw too_large();
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> in(zip_fopen_index(zip_.get(), stated.index, 0),
                                                                zip_fclose);
    const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(XML_ParserCreate(nullptr),
                                                                              XML_ParserFree);
    if (!in || !parser) throw damaged();
    Events events{parser.get(), &open, &close};
    events.listen();
    std::vector<char> block(1U << 16U);
    for (zip_int64_t size = 1; size > 0;) {
      size = zip_fread(in.get(), block.data(), block.size());
      if (size < 0) throw damaged();
      unpacked_ += static_cast<std::size_t>(size);
      if (unpacked_ > limits::workbook_bytes) throw too_large();
      const XML_Status status =
          XML_Parse(parser.get(), block.data(), static_cast<int>(size), size == 0 ? 1 : 0);
      if (events.error) std::rethrow_exception(events.error);
      if (status != XML_STATUS_OK) throw damaged();
    }
  }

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
  struct Events {
    XML_Parser parser;
    const Open* open;
    const Close* close;
    std::string text{};
    std::exception_ptr error{};

    /// No exception may pass through the parser, which is C.
    template <class Action>
    static void guard(void* data, const Action& action) {
      Events& events = *static_cast<Events*>(data);
      try {
        if (!events.error) action(events);
      } catch (...) {
        events.error = std::current_exception();
        XML_StopParser(events.parser, XML_FALSE);
      }
    }

    void listen() {
      XML_SetUserData(parser, this);
      XML_SetStartElementHandler(parser, [](void* data, const char* name, const char** attributes) {
        guard(data, [&](Events& events) {
          events.text.clear();
          (*events.open)({local_name(name), attributes});
        });
      });
      XML_SetEndElementHandler(parser, [](void* data, const char* name) {
        guard(data, [&](Events& events) {
          if (*events.close) (*events.close)(local_name(name), events.text);
        });
      });
      XML_SetCharacterDataHandler(parser, [](void* data, const char* piece, int size) {
        guard(data, [&](Events& events) { events.text.append(piece, static_cast<std::size_t>(size)); });
      });
      // Workbooks declare no entities, which could expand without bound.
      XML_SetStartDoctypeDeclHandler(parser, [](void* data, const char*, const char*, const char*, int) {
        XML_StopParser(static_cast<Events*>(data)->parser, XML_FALSE);
      });
    }
  };

  std::string file_;
  std::unique_ptr<zip_t, decltype(&zip_discard)> zip_{nullptr, zip_discard};
  std::size_t unpacked_ = 0;
};

}  // namespace shoal::cli
