// An archive, unpacked by the page.

#include <cstring>
#include <vector>

#include "../cli/archive.hpp"
#include "page.hpp"

namespace shoal::cli {

Archive::Archive(std::string_view bytes, std::string file)
    : file_(std::move(file)), opened_(std::make_shared<std::string_view>(bytes)) {}

void Archive::parse(const std::string& part, const Open& open, const Close& close) {
  const std::string_view zip = *static_cast<std::string_view*>(opened_.get());
  const int size = scan_part(zip.data(), zip.size(), part.c_str(), limits::workbook_bytes);
  if (size < 0) throw size == -1 ? damaged() : too_large();
  std::string events(size, '\0');
  copy_events(events.data());
  const char* at = events.data();
  const auto next = [&] { return std::exchange(at, at + std::strlen(at) + 1); };
  while (at < events.data() + size) {
    const bool opens = *next() == '<';
    const std::string_view name = local_name(next());
    if (!opens) {
      if (const char* text = next(); close) close(name, text);
      continue;
    }
    std::vector<const char*> attributes;
    while (*attributes.emplace_back(next()) != '\0') attributes.push_back(next());
    attributes.back() = nullptr;
    open({name, attributes.data()});
  }
}

}  // namespace shoal::cli
