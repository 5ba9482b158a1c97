#include "host/reference/backend.hpp"

#include <algorithm>

#include "host/reference/published.hpp"
#include "host/reference/search.hpp"
#include "kernels/draw.hpp"
#include "kernels/workspace.hpp"

namespace luxveil::reference {
namespace {

using Samples = std::vector<std::vector<VectorXd>>;

Samples zone_samples(const Job& job) {
  Samples samples;
  if (!job.zone) return samples;
  const std::size_t leds = job.model.leds;
  for (std::size_t user = 0; user < job.zone->size() / leds; ++user) {
    if (user % job.zone_eves == 0) samples.emplace_back();
    samples.back().push_back(normalised(job.model, job.zone->data() + user * leds));
  }
  return samples;
}

Answer solve_one(const Job& job, const Instance& instance, const Samples& zone,
                 Iterations& iterations) {
  if (job.model.csi == Csi::zone) return design_for_zone(instance, zone, job.effort);
  if (job.method == Method::paper) return solve_as_published(instance, iterations);
  return job.model.csi == Csi::known ? design_for_known_eves(instance, job.effort)
                                     : design_for_unknown_eves(instance, job.effort);
}

void store_trace(const Iterations& iterations, std::size_t item, std::vector<float>& trace) {
  namespace rows = kernels::trace;
  const auto store = [&](std::size_t row, double value) {
    trace[row * (trace.size() / rows::size) + item] = static_cast<float>(value);
  };
  const auto store_errors = [&](std::size_t first_row, const std::vector<double>& errors) {
    for (std::size_t i = 0; i < errors.size() && i < kernels::trace_length; ++i) {
      store(first_row + i, errors[i]);
    }
  };
  store(rows::outer_iterations, static_cast<double>(iterations.outer_errors.size()));
  store(rows::ccp_iterations, iterations.subproblems);
  store_errors(rows::outer_errors, iterations.outer_errors);
  store_errors(rows::ccp_errors, iterations.ccp_errors);
}

class ReferenceBackend final : public Backend {
 public:
  [[nodiscard]] std::size_t chunk_size(const Job& /*job*/) const override { return 2; }

  /// The draws are the other back ends' own, so that all solve the same channels.
  void draw(const std::shared_ptr<const Site>& site, const DrawRange& range) override {
    stride_ = static_cast<std::size_t>(site->layout.leds) * (1 + range.eves);
    gains_.resize(range.count * stride_);
    const kernels::Draw draw_one{
        site->layout, site->data.data(), {range.seed, range.first}, 1 + range.eves, gains_.data()};
    for (std::size_t item = 0; item < range.count; ++item) draw_one(static_cast<int>(item));
  }

  void load(const double* gains, std::size_t count, int leds, int eves) override {
    stride_ = static_cast<std::size_t>(leds) * (1 + eves);
    gains_.assign(gains, gains + count * stride_);
  }

  void read_gains(std::vector<double>& gains) override { gains = gains_; }

  void solve(const Job& job, Solved& solved) override {
    const kernels::Model& model = job.model;
    const std::size_t count = gains_.size() / stride_;
    const bool traced = job.method == Method::paper && job.keep_designs;
    solved = {};
    solved.trace.resize(traced ? count * kernels::trace::size : 0);
    const Samples zone = zone_samples(job);
    for (std::size_t item = 0; item < count; ++item) {
      const Eigen::Map<const VectorXd> gains(gains_.data() + item * stride_,
                                             Eigen::Index{model.leds} * (1 + model.eves));
      const Instance instance(model, gains.data());
      Iterations iterations;
      const bool valid = gains.allFinite() && gains.minCoeff() >= 0;
      const Answer answer =
          valid ? solve_one(job, instance, zone, iterations) : Answer{Status::numerical_error, {}};
      const bool found = kernels::has_design(answer.status);
      MatrixXd design = MatrixXd::Constant(model.leds, 1 + model.streams, found ? 0 : NAN);
      if (found) design.leftCols(answer.design.cols()) = answer.design;
      design.col(0) = design.col(0).cwiseProduct(instance.carries_signal);
      design.rightCols(model.streams) =
          instance.carries_noise.asDiagonal() * design.rightCols(model.streams);
      solved.status.push_back(answer.status);
      solved.scores.push_back(found ? instance.score(design) : kernels::no_score());
      if (traced) store_trace(iterations, item, solved.trace);
      if (!job.keep_designs) continue;
      for (const double entry : design.reshaped())
        solved.designs.push_back(entry * model.amplitude_limit);
    }
  }

  void multiply(const std::vector<float>& left, const std::vector<float>& right, int depth,
                std::vector<float>& product) override {
    const auto columns = [depth](const std::vector<float>& values) {
      return Eigen::Map<const Eigen::MatrixXf>(values.data(), depth, std::ssize(values) / depth);
    };
    const MatrixXd exact = columns(right).cast<double>().transpose() * columns(left).cast<double>();
    product.resize(exact.size());
    Eigen::Map<Eigen::MatrixXf>(product.data(), exact.rows(), exact.cols()) = exact.cast<float>();
  }

 private:
  std::vector<double> gains_;
  std::size_t stride_ = 1;
};

}  // namespace

std::unique_ptr<Backend> make_backend() { return std::make_unique<ReferenceBackend>(); }

}  // namespace luxveil::reference
