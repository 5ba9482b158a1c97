// `luxveil-bench --subproblems`: our solutions of the paper's first subproblem, for CVXPY to check.
#include <iostream>
#include <nlohmann/json.hpp>

#include "bench/measure.hpp"
#include "host/reference/published.hpp"
#include "host/runtime/batch.hpp"
#include "host/runtime/reference_backend.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::bench {

void print_subproblems() {
  constexpr int eves = 3;
  const Channels channels = draw_channels({}, eves, 100);
  ThreadPool pool(choose_engine({}, INFINITY));
  Job job =
      make_job({}, {Scheme::miso, Csi::known}, {.method = Method::paper}, channels.leds, eves);
  job.probe_level = 0.03;
  job.probe = Probe::start;
  const std::vector<double> anchors = solve_batch(pool, job, view_of(channels)).precoders.amperes;
  job.probe = Probe::first_subproblem;
  const std::vector<double> solutions = solve_batch(pool, job, view_of(channels)).precoders.amperes;
  reference::Chunk chunk;
  chunk.load(channels.gains.data(), channels.realizations(), channels.leds, eves, 1);
  std::vector<double> margins;
  for (std::size_t row = 0; row < channels.realizations(); ++row) {
    using Design = Eigen::Matrix<double, 4, 1 + eves>;
    const Eigen::MatrixXd anchor =
        Design(&anchors[row * Design::SizeAtCompileTime]) / job.model.amplitude_limit;
    const reference::Instance instance = chunk.estimate(job, row);
    const auto optimum =
        reference::maximise(reference::known_subproblem(instance, anchor, job.probe_level), anchor);
    margins.push_back(optimum ? optimum->value : NAN);
  }
  std::cout << nlohmann::json{{"level", job.probe_level},
                              {"channels", channels.gains},
                              {"anchors", anchors},
                              {"solutions", solutions},
                              {"reference_margins", margins}}
            << '\n';
}

}  // namespace luxveil::bench
