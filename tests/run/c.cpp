#include <atomic>
#include <thread>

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

  TEST_CASE("a target of the catalog is evaluated from C") {
    shoal_target* funnel = shoal_target_open("funnel", nullptr);
    REQUIRE(shoal_target_dimension(funnel) == 10);
    CHECK(shoal_target_parameter(funnel, 9) == std::string("x10"));
    std::vector<double> x(10);
    std::vector<double> gradient(10);
    REQUIRE(shoal_target_start(funnel, x.data()) == 0);
    x[1] = 2;
    double value = 0;
    REQUIRE(shoal_target_evaluate(funnel, x.data(), &value, gradient.data()) == 0);
    CHECK(value == near(-2));
    CHECK(gradient[0] == near(-2.5));
    shoal_target_free(funnel);

    shoal_target* jumps = shoal_target_open("robust-jumps", nullptr);
    x.resize(shoal_target_dimension(jumps));
    gradient.resize(x.size());
    REQUIRE(shoal_target_start(jumps, x.data()) == 0);
    CHECK(shoal_target_evaluate(jumps, x.data(), &value, gradient.data()) == 2);
    REQUIRE(shoal_target_natural(jumps, x.data(), gradient.data()) == 0);
    CHECK(gradient[1] == near(std::exp(x[1])));
    shoal_target_free(jumps);

    shoal_target* absent = shoal_target_open("squid-1990", nullptr);
    CHECK(contains(shoal_target_error(absent), "data/squid_1990.csv"));
    CHECK(shoal_target_start(absent, x.data()) == 2);
    Call call("sample", {});
    shoal_set_target(call.request, absent);
    shoal_target_free(absent);
    CHECK(call.run() == 2);
    CHECK(nlohmann::json::parse(shoal_targets())[0]["quantiles"][1]["probability"] == 0.5);
  }

  TEST_CASE("a foreign density is sampled on the caller's thread, with or without its gradient") {
    struct Seen {
      std::thread::id home = std::this_thread::get_id();
      std::atomic<int> strays = 0, gradients = 0;
    };
    const shoal_density normal = [](const double* x, double* gradient, void* context) {
      Seen& seen = *static_cast<Seen*>(context);
      seen.strays += std::this_thread::get_id() == seen.home ? 0 : 1;
      if (gradient != nullptr) ++seen.gradients, *gradient = 3 - *x;
      return -(*x - 3) * (*x - 3) / 2;
    };
    for (const int flags : {0, SHOAL_HAS_GRADIENT}) {
      Seen seen;
      const double start = 0;
      shoal_target* target = shoal_target_new(normal, &seen, 1, &start, flags);
      Call call("sample", {{"threads", "2"}});
      shoal_set_target(call.request, target);
      Call compared("benchmark", {{"threads", "2"}, {"kernels", "metropolis"}, {"evaluations", "20000"}});
      shoal_set_target(compared.request, target);
      shoal_target_free(target);
      REQUIRE(call.run() == 0);
      if (flags == 0) REQUIRE(compared.run() == 0);
      const auto x =
          nlohmann::json::parse(shoal_text(call.document, "result.json"))["posterior"]["parameters"]["x1"];
      CHECK(x["q975"] == near(4.96, 0.03));
      CHECK(contains(shoal_text(call.document, "draws.csv"), "x1"));
      CHECK(seen.strays == 0);
      CHECK((seen.gradients > 0) == (flags != 0));
    }
  }

  TEST_CASE("the benchmark gives its table and its page, and says who is wrong") {
    Call call("benchmark",
              {{"targets", "two-modes"}, {"kernels", "adaptive"}, {"seeds", "2"}, {"evaluations", "60000"}});
    REQUIRE(call.run() == 0);
    const auto result = nlohmann::json::parse(shoal_text(call.document, "result.json"));
    CHECK(result["invariance"][0]["holds"] == true);
    CHECK(result["scores"][0]["converged_but_wrong"] == 1);
    CHECK(contains(shoal_text(call.document, "summary"),
                   "On two-modes, these were wrong in most of the runs that converged: adaptive"));
    CHECK(contains(shoal_text(call.document, "report.html"), "two-modes: error"));
    CHECK(contains(shoal_text(call.document, "trials.csv"), "\ntwo-modes,adaptive,2,"));
    Call typo("benchmark", {{"targets", "skate"}});
    CHECK(typo.run() == 2);
    CHECK(contains(shoal_text(typo.document, "summary"), "skates"));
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
