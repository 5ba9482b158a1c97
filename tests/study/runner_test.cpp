#include "host/study/runner.hpp"

#include "host/study/tables.hpp"
#include "host/study/verify.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

using Studies = InScratchFolder;

/// Works like a GPU that fails at a given realization.
class FailingBackend final : public Backend {
 public:
  [[nodiscard]] std::size_t chunk_size(const Job& job) const override {
    return inner_->chunk_size(job);
  }
  void draw(const std::shared_ptr<const Site>& site, const DrawRange& range) override {
    if (range.first + range.count > 100'000) throw std::runtime_error("GPU error");
    inner_->draw(site, range);
  }
  void load(const double* gains, std::size_t count, int leds, int eves, int bobs) override {
    inner_->load(gains, count, leds, eves, bobs);
  }
  void read_gains(std::vector<double>& gains) override { inner_->read_gains(gains); }
  void solve(const Job& job, Solved& solved) override { inner_->solve(job, solved); }
  void assess(const Job& job, const double* designs,
              std::vector<kernels::Verdict>& verdicts) override {
    inner_->assess(job, designs, verdicts);
  }
  void multiply(const std::vector<float>& left, const std::vector<float>& right, int depth,
                std::vector<float>& product) override {
    inner_->multiply(left, right, depth, product);
  }

 private:
  std::unique_ptr<Backend> inner_ = make_cpu_backend(chosen_instruction_set().name);
};

Outcome run_alone(const Study& study, const Destination& destination,
                  const Observer& observer = {}) {
  Agenda agenda(study);
  Team alone;
  return run_study(study, agenda, destination, alone, observer);
}

TEST_F(Studies, ResumeAfterADeviceError) {
  Study study;
  study.solver.backend = BackendKind::cpu;
  study.csis = {Csi::known};
  study.eves = {3};
  study.realizations = 120'000;
  study.per_realization = true;
  Observer failing;
  failing.adjust_engine = [](Engine& engine) {
    engine.make = [](int /*worker*/) { return std::make_unique<FailingBackend>(); };
  };
  EXPECT_THROW(run_alone(study, {"broken"}, failing), std::runtime_error);
  EXPECT_TRUE(fs::exists("broken/PARTIAL"));
  EXPECT_GT(load_checkpoint("broken/checkpoint.bin").done, 0U);
  run_alone(study, {"broken", true});
  run_alone(study, {"whole"});
  for (const char* file : {"summary.csv", "cdf.csv", "realizations.csv"}) {
    EXPECT_TRUE(contents(fs::path("broken") / file) == contents(fs::path("whole") / file)) << file;
  }
}

TEST_F(Studies, StopAtTheRequestedPrecisionWhateverTheThreads) {
  Study study;
  study.precision = 0.005;
  complete(study, unheard);
  const Outcome outcome = run_alone(study, {});
  const Estimate see = outcome.totals.tallies[0].mean(&Sums::see);
  EXPECT_THAT(see.half_width / see.mean, AllOf(testing::Le(0.005), testing::Gt(0.004)));
  study.solver.threads = 3;
  EXPECT_EQ(run_alone(study, {}).done, outcome.done);
}

TEST_F(Studies, AgreeWithIndependentMeansForKnownEves) {
  Study study;
  study.schemes = {Scheme::miso, Scheme::selective_siso, Scheme::fixed_siso};
  study.csis = {Csi::known};
  study.ans = {An::general, An::none};
  study.eves = {1, 5};
  study.realizations = 20'000;
  const std::array expected{0.112, 0.055, 0.112, 0.037, 0.081, 0.035,
                            0.058, 0.011, 0.033, 0.011, 0.022, 0.003};
  const Outcome outcome = run_alone(study, {});
  // Those have a standard error of 0.0007 and are rounded.
  for (std::size_t i = 0; i < expected.size(); ++i)
    EXPECT_NEAR(outcome.totals.tallies[i].mean(&Sums::see).mean, expected.at(i), 0.0026) << i;
}

TEST_F(Studies, OpenAStoredVersionOneCheckpoint) {
  fs::create_directory("old");
  fs::copy_file(LUXVEIL_SOURCE "/tests/data/checkpoint-v1.bin", "old/checkpoint.bin");
  Study study;
  run_alone(study, {"old", true});
  EXPECT_EQ(contents("old/summary.csv"),
            contents(LUXVEIL_SOURCE "/tests/data/checkpoint-v1-summary.csv"));
  study.realizations = 3000;
  std::string said;
  Observer listening;
  listening.notify = listening.narrate = [&](const std::string& news) { said += news; };
  EXPECT_EQ(run_alone(study, {"old", true}, listening).totals.tallies[0].realizations(), 3000U);
  EXPECT_THAT(said, HasSubstr("version of the solver"));
  EXPECT_THAT(nlohmann::json::parse(contents("old/manifest.json"))
                  .at("realizations_from_other_solver_versions")
                  .dump(),
              HasSubstr("2000"));
}

TEST_F(Studies, OpenAStoredVersionTwoCheckpoint) {
  fs::create_directory("old");
  fs::copy_file(LUXVEIL_SOURCE "/tests/data/checkpoint-v2.bin", "old/checkpoint.bin");
  const std::string study =
      "run --scheme miso --csi known --bobs 2 --sampling sobol --out old --resume --realizations ";
  succeed(study + "64");
  EXPECT_EQ(contents("old/summary.csv"),
            contents(LUXVEIL_SOURCE "/tests/data/checkpoint-v2-summary.csv"));
  EXPECT_THAT(program(study + "128 --maximize 'min(rate)'").err, HasSubstr("maximize was null"));
  succeed(study + "128");
  EXPECT_EQ(read_csv("old/summary.csv").at(0).at("realizations"), "128");
}

TEST_F(Studies, OpenAStoredVersionThreeCheckpoint) {
  fs::create_directory("old");
  fs::copy_file(LUXVEIL_SOURCE "/tests/data/checkpoint-v3.bin", "old/checkpoint.bin");
  const std::string study =
      "run --scheme miso --csi known --an general,none --out old --resume --realizations ";
  succeed(study + "16");
  EXPECT_EQ(contents("old/summary.csv"),
            contents(LUXVEIL_SOURCE "/tests/data/checkpoint-v3-summary.csv"));
  succeed(study + "32");
  // It did not pair the rates, so their difference has a mean but no interval.
  EXPECT_NE(read_csv("old/differences.csv").at(0).at("secrecy_rate_mean"), "");
  EXPECT_EQ(read_csv("old/differences.csv").at(0).at("secrecy_rate_ci95"), "");
}

TEST_F(Studies, PlanningForErrorsBeatsTrustingTheEstimate) {
  Study study;
  study.schemes = {Scheme::miso};
  study.csis = {Csi::known, Csi::estimated};
  study.eves = {3};
  study.realizations = 4000;
  for (const auto& [errors, trusting, gain] : {std::tuple{ChannelErrors{0.1, 0.3}, 0.0559, 1.12},
                                               {ChannelErrors{0, 0, 0, 0.5}, 0.0515, 1.18},
                                               {ChannelErrors{0, 0, 0, 1}, 0.0387, 1.40}}) {
    study.scenario.errors = errors;
    const std::vector<Tally> tallies = run_alone(study, {}).totals.tallies;
    EXPECT_NEAR(tallies[0].mean(&Sums::see).mean, trusting, 0.002);
    EXPECT_GT(tallies[1].mean(&Sums::see).mean, gain * tallies[0].mean(&Sums::see).mean);
  }
}

TEST(Verification, CatchesEveryKindOfWrongAnswer) {
  const Channels channels = draw_channels({}, 1, 10);
  const Job job = make_job({}, {}, {}, 4, 1);
  const Designs good = solve({}, {}, channels);
  reference::Chunk chunk;
  chunk.load(channels.gains.data(), 10, 4, 1, 1);
  const auto passes = [&](const std::function<void(Designs&)>& spoil) {
    Designs designs = good;
    spoil(designs);
    return compare(job, chunk, designs, good).passes(0.005);
  };
  const auto scale_signal = [&](Designs& designs, double factor) {
    for (std::size_t i = 0; i < designs.precoders.amperes.size(); ++i)
      designs.precoders.amperes[i] *= i % 8 < 4 ? factor : 1;
    designs.scores = score({}, {}, channels, designs.precoders);
  };
  EXPECT_TRUE(passes([](Designs& /*designs*/) {}));
  EXPECT_FALSE(passes([&](Designs& designs) { scale_signal(designs, 0.8); }));
  EXPECT_FALSE(passes([&](Designs& designs) { scale_signal(designs, 1.001); }));
  EXPECT_FALSE(passes([](Designs& designs) { designs.scores[3].see += 1e-6; }));
  EXPECT_FALSE(passes([](Designs& designs) { designs.status[3] = Status::infeasible; }));
}

}  // namespace
}  // namespace luxveil::test
