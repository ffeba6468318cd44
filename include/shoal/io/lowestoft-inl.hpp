#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/at_age.hpp>
#include <shoal/io/working_group.hpp>

namespace shoal::io::detail {

/// The short name of the kind of file that this is, or nothing. The name of a stock may come before it.
inline std::string lowestoft_kind(const std::filesystem::path& path) {
  constexpr std::array<std::pair<const char*, const char*>, 15> names{{{"cn", "canum"},
                                                                       {"cw", "weca"},
                                                                       {"sw", "west"},
                                                                       {"mo", "matprop"},
                                                                       {"nm", "natmor"},
                                                                       {"pf", "fprop"},
                                                                       {"pm", "mprop"},
                                                                       {"lf", "lf"},
                                                                       {"lw", "lw"},
                                                                       {"dw", "dw"},
                                                                       {"survey", "fleet"},
                                                                       {"survey", "tun"},
                                                                       {"survey", "surveys"},
                                                                       {"mo", "mat"},
                                                                       {"la", "caton"}}};
  const std::string extension = fold(path.extension().string());
  const std::string stem = HeaderName::snake(path.stem().string());
  const std::string last = stem.substr(stem.rfind('_') + 1);
  for (const auto& [kind, other] : names)
    if ((extension.empty() || extension == ".dat" || extension == ".txt") && (last == kind || last == other))
      return kind;
  return {};
}

class LowestoftReader {
 public:
  explicit LowestoftReader(const std::vector<TextFile>& files) {
    for (const TextFile& file : files)
      if (const auto [other, is_new] = files_.emplace(lowestoft_kind(utf8_path(file.name)), &file); !is_new)
        throw InputError("this is of the same kind as " + other->second->name, "keep one in the folder",
                         {file.name});
    NumberLines lines = open("cn", "the catch in numbers");
    const Extent catches = extent(lines);
    first_year_ = catches.first_year;
    years_ = catches.last_year - first_year_ + 1;
    ages_ = {catches.first_age, catches.last_age, true};
    youngest_ = std::min(1, ages_.first);
  }

  age::Data read(bool discards) {
    const AtAge numbers = table("cn", "the catch in numbers");
    const AtAge weights = in_tonnes(table("cw", "the catch weights"));
    const auto shares = [&](const char* kind, const char* what) {
      if (files_.count(kind) > 0) return table(kind, what, 1);
      warnings_.push_back({"file_missing", text("there is no ", kind, ".dat, so ", what, " is taken as 0")});
      return AtAge{{std::vector<double>(numbers.front().values.size()), {}}};
    };
    const YearlyBiology biology{in_tonnes(table("sw", "the stock weights", 1)),
                                table("mo", "the maturities", 1),
                                table("nm", "the natural mortality", 1),
                                weights,
                                shares("pm", "the share of natural mortality before spawning"),
                                shares("pf", "the share of fishing before spawning")};
    if (discards) {
      AtAge landed = table("lf", "the landed shares");
      AtAge rest = numbers;
      for (int y = 0; y < years_; ++y) {
        span(landed[y].values) =
            view(landed[y].checked("a landed share", 1)) * view(numbers[y].checked("a catch"));
        span(rest[y].values) -= view(landed[y].values);
      }
      add_fleet("landings", landed, in_tonnes(table("lw", "the weights of landings")));
      add_fleet("discards", rest, in_tonnes(table("dw", "the weights of discards")));
    } else {
      add_fleet("catch", numbers, weights);
    }
    for (NumberLines lines = open("survey", "the surveys"); !lines.at_end();) add_survey(lines);
    std::vector<std::string> left;
    for (const auto& [kind, file] : files_)
      if (std::count(opened_.begin(), opened_.end(), kind) == 0)
        left.push_back(utf8_path(file->name).filename().string());
    if (!left.empty())
      unused_.push_back(join(left) + (files_.count("lf") > 0 && !discards
                                          ? ", unless `discards` makes those a fleet"
                                          : ""));
    return working_group_data(first_year_, biology.from(first_year_, youngest_), fleets_, unused_, warnings_);
  }

 private:
  struct Extent {
    int first_year, last_year, first_age, last_age;
  };

  /// Past its title and codes.
  NumberLines open(const std::string& kind, const std::string& what) {
    if (files_.count(kind) == 0)
      throw InputError(
          text("there is no ", kind, ".dat, with ", what), "add it to the folder",
          {files_.empty() ? "" : utf8_path(files_.begin()->second->name).parent_path().string()});
    opened_.push_back(kind);
    NumberLines lines(files_.at(kind)->name, files_.at(kind)->content, 1);
    lines.head(1, "the codes");
    return lines;
  }

  static std::pair<int, int> range(NumberLines& lines, const std::string& what, int lowest, int highest) {
    const NumberRow row = lines.head(2, "the first and last " + what);
    const int first = row.whole(0, lowest, highest, "the first " + what);
    return {first, row.whole(1, first, std::min(highest, first + static_cast<int>(limits::years) - 1),
                             "the last " + what)};
  }

  static Extent extent(NumberLines& lines) {
    const auto [first_year, last_year] = range(lines, "year", 1, 3000);
    const auto [first_age, last_age] = range(lines, "age", 0, 199);
    return {first_year, last_year, first_age, last_age};
  }

  /// For the years of the catch, and `more` if it has them. The model's ages begin at 1 at the latest, so
  /// younger ones than the files' are added: they die like the first, and are neither caught nor mature.
  AtAge table(const std::string& kind, const std::string& what, int more = 0) {
    NumberLines lines = open(kind, what);
    const Place header = lines.place();
    const Extent own = extent(lines);
    if (own.first_year > first_year_ || own.last_year < first_year_ + years_ - 1 ||
        own.first_age > ages_.first || own.last_age != ages_.last)
      throw InputError("these are other years or ages than those of the catch",
                       text("give ", first_year_, " to ", first_year_ + years_ - 1, ", and ages ",
                            ages_.first, " to ", ages_.last),
                       header);
    const NumberRow code = lines.head(1, "the layout");
    const int layout = code.whole(0, 1, 5, "the layout");
    if (layout == 4) throw InputError("there is no layout 4", "give 1, 2, 3 or 5", code.place);
    const AtAge rows = lines.rows(layout == 1 || layout == 5 ? own.last_year - own.first_year + 1 : 1,
                                  layout < 3 ? own.last_age - own.first_age + 1 : 1, what);
    if (lines.number_follows())
      throw InputError("there are more rows than the years and the layout say",
                       "correct those, or delete the row", lines.place());
    AtAge result;
    for (int year = first_year_; year <= std::min(own.last_year, first_year_ + years_ - 1 + more); ++year) {
      const NumberRow& row = rows[rows.size() > 1 ? year - own.first_year : 0];
      result.push_back({{}, row.place});
      for (int age = youngest_; age <= ages_.last; ++age)
        result.back().values.push_back(
            age < ages_.first && kind != "nm"
                ? 0
                : row[layout < 3 ? std::max(age, ages_.first) - own.first_age : 0]);
    }
    return result;
  }

  void add_fleet(const std::string& name, const AtAge& thousands, const AtAge& weights) {
    age::Fleet& fleet = fleets_.emplace_back(age::Fleet{name, {}});
    fleet.ages = ages_;
    fleet.weights_tonnes = arrays_of(weights);
    for (int y = 0; y < years_; ++y) {
      const View<double> caught = view(thousands[y].checked("a catch"));
      fleet.catch_tonnes.push_back(1000 * (caught * fleet.weights_tonnes[y]).sum());
      add_sample(fleet, first_year_ + y, caught.tail(ages_.classes()));
    }
  }

  /// Its index is the sum over its ages per unit of effort. With an age of -1, it is one of spawning biomass.
  void add_survey(NumberLines& lines) {
    if (fleets_.back().catch_tonnes.empty() && lines.number_follows())
      throw InputError("there are more rows than the survey above has years",
                       "correct those, or delete the row", lines.place());
    age::Fleet fleet{fleet_name(join(lines.words("the name of a survey"), " "), fleets_), {}};
    const auto [first_year, last_year] = range(lines, "year", 1, 3000);
    const NumberRow timing = lines.head(4, "two codes, and the start and end of the survey");
    fleet.time = require_within((timing[2] + timing[3]) / 2, 0, 1, "the time of the survey", timing.place);
    const auto [first, last] = range(lines, "age", -1, 199);
    const AtAge rows =
        lines.rows(last_year - first_year + 1, last - first + 2, "the effort and numbers of " + fleet.name);

    age::Ages ages{std::max(first, ages_.first), last};
    const auto is_gap = [&, first = first](int age) {
      return std::all_of(rows.begin(), rows.end(),
                         [&](const NumberRow& row) { return row[age - first + 1] < 0; });
    };
    if (first < 0) ages = {first, first};
    while (ages.first <= ages.last && is_gap(ages.first)) ++ages.first;
    while (ages.first <= ages.last && is_gap(ages.last)) --ages.last;
    if (first >= 0 && first < ages_.first) unused_.push_back(text(fleet.name, " below age ", ages_.first));
    const Index classes =
        first < 0 ? 1 : std::min(ages.last, ages_.last) - std::min(ages.first, ages_.last) + 1;
    std::vector<int> left_out;
    for (int year = first_year; year <= last_year && ages.classes() > 0; ++year) {
      const NumberRow& row = rows[year - first_year];
      const auto seen = view(row.values).segment(ages.first - first + 1, ages.classes());
      if (seen.maxCoeff() < 0) continue;
      if (row[0] <= 0 || seen.minCoeff() < 0 || seen.sum() == 0 || year < first_year_ ||
          year > first_year_ + years_) {
        left_out.push_back(year);
        continue;
      }
      Array<double> pooled = seen.head(classes);
      pooled[classes - 1] += seen.tail(ages.classes() - classes).sum();
      fleet.cpue.push_back({year, seen.sum() / row[0], stand_in_cv});
      add_sample(fleet, year, view(pooled));
    }
    if (fleet.cpue.size() < 2) return unused_.push_back(fleet.name + ", which has under two years");
    if (!left_out.empty())
      unused_.push_back(
          text(fleet.name, " in ", join(left_out), ", which are zero, have gaps or lie outside the catches"));
    fleet.in_numbers = first >= 0;
    if (first < 0) {
      fleet.known_selectivity.assign(ages_.last - youngest_ + 1, 1);
      fleet.weights_tonnes = arrays_of(in_tonnes(table("sw", "the stock weights", 1)));
      const AtAge maturity = table("mo", "the maturities", 1);
      for (std::size_t y = 0; y < fleet.weights_tonnes.size(); ++y)
        fleet.weights_tonnes[y] *= view(maturity[std::min(y, maturity.size() - 1)].values);
    } else {
      fleet.ages = {std::min(ages.first, ages_.last), std::min(ages.last, ages_.last),
                    ages.last >= ages_.last};
    }
    fleets_.push_back(std::move(fleet));
  }

  std::map<std::string, const TextFile*> files_;
  int first_year_ = 0, years_ = 0, youngest_ = 0;
  age::Ages ages_;
  std::vector<age::Fleet> fleets_;
  std::vector<std::string> opened_, unused_;
  Warnings warnings_;
};

}  // namespace shoal::io::detail

namespace shoal::io {

SHOAL_INLINE std::vector<std::filesystem::path> lowestoft_files(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> paths;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored))
    if (!detail::lowestoft_kind(entry.path()).empty() && !entry.is_directory()) paths.push_back(entry.path());
  if (paths.empty())
    throw InputError("there are no Lowestoft files here", "give the folder with cn.dat and the others",
                     {folder.string()});
  std::sort(paths.begin(), paths.end());
  return paths;
}

SHOAL_INLINE age::Data parse_lowestoft(const std::vector<TextFile>& files, bool discards) {
  return detail::LowestoftReader(files).read(discards);
}

SHOAL_INLINE age::Data read_lowestoft(const std::filesystem::path& folder, bool discards) {
  std::vector<TextFile> files;
  for (const std::filesystem::path& path : lowestoft_files(folder))
    files.push_back({path.string(), read_file(path)});
  return parse_lowestoft(files, discards);
}

}  // namespace shoal::io
