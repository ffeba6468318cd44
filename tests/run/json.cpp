#include <nlohmann/json.hpp>

#include <shoal/run/json.hpp>

#include "support.hpp"

TEST_SUITE("run") {
  TEST_CASE("JSON is written as another library reads and writes it") {
    const std::string text = "a\"\\/\n\t\x01 é \xF0\x9F\xA6\x91";
    const run::Value value{{"text", text},
                           {"whole", -3},
                           {"numbers", std::vector{1.0, 0.1, 1e-7, 2.5e20, 1e5}},
                           {"none", HUGE_VAL},
                           {"yes", true},
                           {"empty", run::Value::list()},
                           {"inner", {{"a", run::Value::object()}}}};
    const auto theirs = nlohmann::ordered_json::parse(run::to_json(value));
    CHECK(theirs["text"] == text);
    CHECK(theirs["numbers"][2] == 1e-7);
    CHECK(theirs["none"].is_null());
    CHECK(run::to_json(value) == theirs.dump(2) + '\n');
    CHECK(run::to_json(value, false) == theirs.dump());
    CHECK(run::to_json(run::from_json(theirs.dump(1, '\t', true)), false) == theirs.dump());
    CHECK(run::to_json("a\xFF.", false) == "\"a\xEF\xBF\xBD.\"");
  }

  TEST_CASE("a stored result is read whole, and damaged JSON is null") {
    const std::string stored = io::read_file("tests/released/0.2.0/study/result.json");
    CHECK(nlohmann::json::parse(run::to_json(run::from_json(stored))) == nlohmann::json::parse(stored));
    for (const std::string& damaged : std::vector<std::string>{
             "", "{", "[1,]", "[1 2]", "{\"a\"}", "{1:2}", "\"a", "\"\\x\"", "\"\\u12\"", "\"\\", "1 1",
             "nul", stored.substr(0, stored.size() / 2), std::string(100'000, '[')})
      CHECK_MESSAGE(run::from_json(damaged).is_null(), damaged.substr(0, 20));
  }
}
