#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/age/biology.hpp>
#include <shoal/core/limits.hpp>

namespace shoal::age {

struct Cpue {
  int year = 0;
  double value = 0;
  double cv = 0.2;
  /// The share of that year's effort with a new gear, whose CPUE the gear factor converts to that of the old.
  double new_gear_share = 0;
};

/// The catch by number at each age, or in each length class.
struct Composition {
  int year = 0;
  std::vector<double> proportions;
  /// The effective number of fish.
  double sample_size = 0;
  /// A factor on that for each class, where some are noisier than others. Empty for none.
  std::vector<double> class_weights{};

  /// Shares, observed or expected, with each class counted by its weight.
  [[nodiscard]] Array<double> weighted(View<double> shares) const {
    if (class_weights.empty()) return shares;
    return shares * view(class_weights) / (shares * view(class_weights)).sum();
  }
  /// The fish that count.
  [[nodiscard]] double weighted_size() const {
    return sample_size * (class_weights.empty() ? 1 : (view(proportions) * view(class_weights)).sum());
  }
};

/// The classes of a fleet's compositions. It meets no fish outside them.
struct Ages {
  int first = 0;
  int last = 0;
  /// Whether the last class holds all older fish.
  bool plus = false;

  [[nodiscard]] Index classes() const { return last - first + 1; }
  [[nodiscard]] bool holds(double age) const { return age >= first && (plus || age <= last); }
};

/// A fishing fleet, or a survey, which has no catch.
struct Fleet {
  std::string name;
  /// For every year from the first; empty for a survey.
  std::vector<double> catch_tonnes;
  std::vector<Cpue> cpue{};
  std::vector<Composition> compositions{};
  /// The share of the year, and so of its catch, that has gone when the CPUE and compositions are taken.
  double time = 0;
  std::vector<Composition> lengths{};
  /// Where each length class begins.
  std::vector<double> lower_lengths{};
  /// By year: fish that it tags, with the ages of its catch, and those of earlier years that it catches
  /// again.
  std::map<int, double> releases{}, recaptures{};
  /// Whether its CPUE counts fish, and does not weigh them.
  bool in_numbers = false;
  /// By default all of the stock's.
  std::optional<Ages> ages{};
  /// The years in which its selectivity changes.
  std::vector<int> blocks{};
  /// By age, for each year from the first, where its fish weigh otherwise than the biology says.
  std::vector<Array<double>> weights_tonnes{};
  /// By age, where its files give the selectivity and no compositions tell of it.
  std::vector<double> known_selectivity{};

  [[nodiscard]] Ages ages_in(const Biology& biology) const {
    return ages.value_or(Ages{biology.first_age(), biology.oldest_age(), true});
  }
  /// What the parameters of a block are named after.
  [[nodiscard]] std::string curve_name(std::size_t block) const {
    return block == 0 ? name : detail::text(name, '_', blocks[block - 1]);
  }
  [[nodiscard]] bool fishes() const { return view(catch_tonnes).sum() > 0; }

  /// Each age's survival of natural deaths until this fleet sees it, over that at the one mortality.
  [[nodiscard]] Array<double> spared(const Biology& biology) const {
    return detail::tabulate(biology.ages(), [&, share = fishes() && time == 0 ? 0.5 : time](Index a) {
      return std::pow(biology.spared()[a], share);
    });
  }
  /// Of its fish in the year at place `y`, by default the last.
  [[nodiscard]] const Array<double>& weights(const Biology& biology, Index y = limits::years) const {
    if (weights_tonnes.empty()) return fishes() ? biology.catch_weight_tonnes() : biology.weight_tonnes();
    return weights_tonnes[std::min(y, detail::count(weights_tonnes) - 1)];
  }
  /// What a fish of each age at the start of the year adds to its CPUE, selectivity and fishing apart.
  [[nodiscard]] Array<double> index_weights(const Biology& biology, Index y = limits::years) const {
    Array<double> result = spared(biology);
    if (!in_numbers) result *= weights(biology, y);
    return result;
  }
};

}  // namespace shoal::age
