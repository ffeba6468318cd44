#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <shoal/mcmc/harness.hpp>

namespace shoal::targets {

struct Entry {
  std::string name;
  Index dimension;
  /// What makes it hard, and how its answers were found.
  std::string difficulty, method;
  /// Of the reference data; empty if its data are built in.
  std::string file;
  mcmc::AnyTarget (*make)(const std::filesystem::path& file);
  bool is_quick = false;
  bool has_one_mode = true;

  /// `reference` is the folder that holds `data/`. Only a target with a `file` needs it.
  [[nodiscard]] SHOAL_INLINE mcmc::AnyTarget load(const std::filesystem::path& reference = {}) const;
  /// The 2.5%, 50% and 97.5% points of its main parameters, and their means where they have any.
  [[nodiscard]] SHOAL_INLINE std::vector<mcmc::KnownQuantile> quantiles() const;
  [[nodiscard]] SHOAL_INLINE std::vector<mcmc::KnownMean> means() const;
};

SHOAL_INLINE const std::vector<Entry>& catalog();
/// Throws `InputError` if there is none of that name.
SHOAL_INLINE const Entry& entry(const std::string& name);

/// With these targets and their answers, and no kernel yet. "quick" stands for the quick ones, and "all" for
/// all whose data are at hand.
SHOAL_INLINE mcmc::Harness harness(const std::vector<std::string>& names = {"all"},
                                   const std::filesystem::path& reference = {});

}  // namespace shoal::targets

#ifndef SHOAL_COMPILED
#include <shoal/targets/catalog-inl.hpp>
#endif
