#pragma once

#include <string>
#include <vector>

#include <shoal/run/commands.hpp>
#include <shoal/run/commands/age.hpp>
#include <shoal/run/commands/depletion.hpp>
#include <shoal/run/commands/mse.hpp>
#include <shoal/run/commands/production.hpp>
#include <shoal/run/commands/standardize.hpp>
#include <shoal/run/commands/tac.hpp>

namespace shoal::run {

SHOAL_INLINE const std::vector<Command>& commands() {
  using namespace detail;
  static const std::vector<Command> all{depletion_command(),   production_command(), tac_command(),
                                        standardize_command(), age_command(),        mse_command()};
  return all;
}

SHOAL_INLINE const Command& command(const std::string& name) {
  std::vector<std::string> names;
  for (const Command& each : commands()) names.push_back(each.name);
  return commands()[detail::position_of(names, name, "command")];
}

SHOAL_INLINE Schema Command::schema() const {
  Schema keys;
  describe(keys);
  detail::Keys common(keys, "Every command");
  common.take<detail::Common>();
  common.take<detail::Reading>();
  return keys;
}

SHOAL_INLINE Value Command::value() const {
  Value all{{"name", name}, {"help", help}, {"input", input}};
  for (const Key& k : schema())
    all["keys"].push({{"key", k.name},
                      {"meaning", k.meaning()},
                      {"default", k.usual},
                      {"when", k.when},
                      {"choices", k.choices},
                      {"value", k.value},
                      {"main", k.main}});
  return all;
}

SHOAL_INLINE Document Command::run(const Request& request) const {
  Document document;
  document.command = name;
  document.checked = request.check;
  try {
    detail::Job job(request, document);
    try {
      work(job);
    } catch (const SettingError& error) {
      throw detail::config_of_area(job.config, error.area())
          .error(error.key(), (error.area().empty() ? "" : "in " + error.area() + ", ") + error.cause(),
                 error.remedy());
    }
    document.record = {{"seed", job.seed()}, {"settings", job.config.given()}, {"inputs", job.inputs}};
  } catch (const std::exception&) {
    document.fail();
  }
  return document;
}

SHOAL_INLINE std::string manual_of_keys() {
  std::string page =
      "# Keys\n\nEach command of [the program](program.md) takes these keys, from flags or from a "
      "configuration file. So do "
      "the\nfunctions of R and C. A part in capitals stands for a name of your own. `shoal keys` writes this "
      "page.\n";
  std::vector<std::string> groups;
  std::map<std::string, std::string> tables;
  for (const Command& each : commands()) {
    std::map<std::string, std::string> own;
    for (const Key& k : each.schema()) {
      if (tables.count(k.group) + own.count(k.group) == 0) groups.push_back(k.group);
      own[k.group] += io::text("| `", k.name, "` | ", k.meaning(), " | ", k.usual, " | ", k.when, " |\n");
    }
    tables.merge(own);
  }
  for (const bool shared : {true, false})
    for (const std::string& group : groups)
      if (shared == (group.rfind("Every", 0) == 0))
        page += "\n## " + group +
                "\n\n| key | meaning | default | applies only |\n| --- | --- | --- | --- |\n" + tables[group];
  return page;
}

}  // namespace shoal::run
