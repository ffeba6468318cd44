#pragma once

// What src/worker.ts does for the library.

#include <cstddef>

#ifdef __wasm__
#define SHOAL_FROM_PAGE(name) __attribute__((import_module("page"), import_name(#name))) name
#else
#define SHOAL_FROM_PAGE(name) name
#endif

extern "C" {

void SHOAL_FROM_PAGE(show_progress)(const char* stage, double done);
/// Unzips and parses one part of an archive. Returns the size of its events: 0 if there is no such part, -1
/// if it is damaged, and -2 if it is larger than `limit`. The events are texts that each end in a zero: "<",
/// a name, pairs of attributes and an empty text; or ">", a name and the text since the last tag opened.
int SHOAL_FROM_PAGE(scan_part)(const char* zip, std::size_t size, const char* part, std::size_t limit);
void SHOAL_FROM_PAGE(copy_events)(char* room);
}
