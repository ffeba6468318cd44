// An archive by libzip and Expat. Each part is parsed as it is unpacked, so that it is never held whole.

#include <exception>
#include <expat.h>
#include <vector>
#include <zip.h>

#include "archive.hpp"

namespace shoal::cli {
namespace {

struct Events {
  XML_Parser parser;
  const Archive::Open* open;
  const Archive::Close* close;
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

}  // namespace

Archive::Archive(std::string_view bytes, std::string file) : file_(std::move(file)) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (zip_t* zip = source == nullptr ? nullptr : zip_open_from_source(source, ZIP_RDONLY, nullptr))
    opened_.reset(zip, zip_discard);
  if (opened_) return;
  zip_source_free(source);
  throw damaged();
}

void Archive::parse(const std::string& part, const Open& open, const Close& close) {
  auto* zip = static_cast<zip_t*>(opened_.get());
  zip_stat_t stated;
  if (zip_stat(zip, part.c_str(), ZIP_FL_NOCASE, &stated) != 0) return;
  if (stated.size > limits::workbook_bytes) throw too_large();
  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> in(zip_fopen_index(zip, stated.index, 0),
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

}  // namespace shoal::cli
