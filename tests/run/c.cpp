#include <nlohmann/json.hpp>

#include <shoal/shoal.h>

#include "support.hpp"

namespace {

struct Call {
  shoal_request* request;
  shoal_document* document = nullptr;

  Call(const char* command, const std::map<std::string, std::string>& keys)
      : request(shoal_request_new(command)) {
    for (const auto& [name, value] : keys) shoal_set(request, name.c_str(), value.c_str());
  }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() {
    shoal_document_free(document);
    shoal_request_free(request);
  }

  int run(shoal_progress progress = nullptr, void* context = nullptr) {
    return shoal_status(document = shoal_run(request, progress, context));
  }
};

}  // namespace

TEST_SUITE("run") {
  TEST_CASE("keys and a table go in by C, and the worked TAC comes out") {
    Call call("tac", {{"year", "2026"}, {"tac", "500"}});
    const std::string table =
        "year,cpue,recaptures\n2020,0.8,42\n2021,0.8,42\n2022,0.8,42\n2023,0.8,42\n2024,0.8,42\n";
    shoal_set_table(call.request, "file", table.data(), table.size());
    REQUIRE(call.run() == 0);
    CHECK(nlohmann::json::parse(shoal_text(call.document, "result.json"))["tac"] == near(533.5));
    CHECK(contains(shoal_text(call.document, "report.html"), "is 533.5"));
    CHECK(shoal_text(call.document, "draws.csv") == nullptr);
    CHECK(nlohmann::json::parse(shoal_commands())[0]["keys"][0]["key"] == "file");
  }

  TEST_CASE("faults and a cancellation are in the document") {
    Call unknown("deplete", {});
    CHECK(unknown.run() == 2);
    CHECK(contains(shoal_text(unknown.document, "summary"), "choose from depletion"));
    CHECK(shoal_text(unknown.document, "report.html") == nullptr);
    Call careless("tac", {});
    shoal_set(careless.request, "rule", nullptr);
    CHECK(careless.run() == 2);
    CHECK(contains(shoal_text(careless.document, "result.json"), "an argument is null"));
    CHECK(shoal_status(nullptr) == 2);

    Call stopped("production", {{"file", "examples/data/skates.csv"}, {"initial", "free"}});
    std::string seen;
    const auto stop = [](const char* stage, double /*done*/, void* context) {
      return *static_cast<std::string*>(context) = stage, static_cast<int>(std::string(stage) == "reading");
    };
    CHECK(stopped.run(stop, &seen) == 130);
    CHECK(seen == "sampling");
  }
}
