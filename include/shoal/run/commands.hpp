#pragma once

#include <string>
#include <vector>

#include <shoal/run/document.hpp>
#include <shoal/run/request.hpp>
#include <shoal/run/schema.hpp>

namespace shoal::run {

namespace detail {
class Job;
}  // namespace detail

struct Command {
  std::string name;
  /// What it gives, and what its main table holds.
  std::string help, input;
  /// Adds its own keys.
  void (*describe)(Schema&);
  void (*work)(detail::Job&);

  /// With the keys that all commands have.
  [[nodiscard]] SHOAL_INLINE Schema schema() const;
  /// Its name, help and keys, for a front end in another language.
  [[nodiscard]] SHOAL_INLINE Value value() const;
  /// Bad input, a failed fit and a cancellation are the document's `error`.
  [[nodiscard]] SHOAL_INLINE Document run(const Request& request) const;
};

/// The registry that every front end stands on.
SHOAL_INLINE const std::vector<Command>& commands();
/// Throws `InputError` if there is none of that name.
SHOAL_INLINE const Command& command(const std::string& name);
/// The tables of all keys, in Markdown.
SHOAL_INLINE std::string manual_of_keys();

}  // namespace shoal::run

#ifndef SHOAL_COMPILED
#include <shoal/run/commands-inl.hpp>
#endif
