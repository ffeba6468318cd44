#pragma once

#include <shoal/io/sets.hpp>

#include "support.hpp"

/// The simulated sets that R was given.
inline regression::Frame oracle_sets() {
  const io::Table table = io::Table::read("tests/oracles/sets.csv");
  regression::Frame frame;
  for (const char* name : {"year", "month", "area", "vessel"})
    frame.set(name, io::read_factor(table, table.require(name)));
  for (const char* name : {"depth", "latitude", "y", "present", "cpue"})
    frame.set(name, io::read_numbers(table, table.require(name)));
  return frame;
}
