#include "host/runtime/reference_backend.hpp"

#include <algorithm>

#include "host/reference/baselines.hpp"
#include "host/reference/formula.hpp"
#include "host/reference/published.hpp"
#include "host/reference/search.hpp"
#include "host/reference/stated_search.hpp"
#include "host/reference/uncertain_search.hpp"
#include "kernels/rates/scores.hpp"
#include "kernels/search/workspace.hpp"

namespace luxveil::reference {
namespace {

Answer solve_one(const Job& job, Instance instance, std::optional<Doubt>& doubt,
                 Iterations& iterations) {
  if (!instance.valid) return {Status::numerical_error, {}};
  if (job.model.is_baseline())
    return {Status::converged, baseline(instance, job.method, job.model.signal_share)};
  if (doubt && (job.has_objective || !has_a_plain_mean(job.model)))
    return design_under_doubt(*doubt, job.effort);
  if (doubt) return design_for_samples(instance, doubt->truths(false), job.effort);
  if (job.program && !job.program->searches.empty()) return design_as_stated(instance, job.effort);
  if (job.program && job.program->free_swing) instance.model.swing_resistance = 0;
  if (job.method == Method::paper) return solve_as_published(instance, iterations);
  return job.model.sees_eves() ? design_for_known_eves(instance, job.effort)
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

  void draw(const std::shared_ptr<const Site>& site, const DrawRange& range) override {
    chunk_.draw(site, range);
  }
  void load(const double* gains, std::size_t count, int leds, int eves, int bobs) override {
    chunk_.load(gains, count, leds, eves, bobs);
  }
  void read_gains(std::vector<double>& gains) override { gains = chunk_.truths(); }

  void solve(const Job& job, Solved& solved) override {
    const bool traced = job.method == Method::paper && job.keep_designs;
    solved = {};
    solved.trace.resize(traced ? chunk_.count() * kernels::trace::size : 0);
    for (std::size_t item = 0; item < chunk_.count(); ++item) {
      const Instance instance = chunk_.estimate(job, item);
      Iterations iterations;
      std::optional<Doubt> doubt = instance.valid ? chunk_.doubt(job, item) : std::nullopt;
      Answer answer = solve_one(job, instance, doubt, iterations);
      const bool ended = answer.design.size() > 0;
      MatrixXd design = MatrixXd::Constant(job.model.leds, job.model.columns(), ended ? 0 : NAN);
      if (ended) design.leftCols(answer.design.cols()) = answer.design;
      for (Eigen::Index c = 0; c < design.cols(); ++c)
        design.col(c).array() *= instance.carries(c).array();
      const Instance truth = chunk_.truth(job, item);
      if (job.assessment && instance.valid) doubt = chunk_.doubt(*job.assessment, item);
      if (job.has_objective)
        solved.objectives.push_back(objective_of(
            doubt ? Stated(doubt->instance, &*doubt) : Stated(truth), design, answer.status));
      const bool found = kernels::has_design(answer.status);
      solved.status.push_back(answer.status);
      solved.scores.push_back(found ? truth.score(design)
                                    : Score{NAN, NAN, NAN, NAN, NAN, NAN, NAN});
      for (int bob = 0; bob < job.bobs_apart(); ++bob) {
        solved.bob_rates.push_back(found ? truth.rates(design, bob) : BobRates{NAN, NAN});
      }
      if (traced) store_trace(iterations, item, solved.trace);
      if (!job.keep_designs) continue;
      for (const double entry : design.reshaped())
        solved.designs.push_back(entry * instance.model.amplitude_limit);
    }
  }

  void assess(const Job& job, const double* designs,
              std::vector<kernels::Verdict>& verdicts) override {
    verdicts.clear();
    for (std::size_t item = 0; item < chunk_.count(); ++item) {
      const Instance instance = chunk_.estimate(job, item);
      const MatrixXd design = Eigen::Map<const MatrixXd>(designs + item * job.model.design_size(),
                                                         job.model.leds, job.model.columns()) /
                              instance.model.amplitude_limit;
      verdicts.push_back({NAN, NAN});
      if (!instance.valid || !design.allFinite()) continue;
      std::optional<Doubt> doubt = chunk_.doubt(job, item);
      const Stated stated(instance, doubt);
      verdicts.back() = {stated.objective(design), stated.violation(design)};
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
  /// A design whose objective is not a number is withdrawn.
  static double objective_of(const Stated& stated, MatrixXd& design, Status& status) {
    if (!kernels::has_design(status)) return NAN;
    const double objective = stated.objective(design);
    if (std::isfinite(objective)) return objective + 0.0;
    status = Status::numerical_error;
    design.setConstant(NAN);
    return NAN;
  }

  Chunk chunk_;
};

}  // namespace

void Chunk::draw(const std::shared_ptr<const Site>& site, const DrawRange& range) {
  site_ = site;
  bobs_ = range.bobs;
  stride_ = static_cast<std::size_t>(site->layout.leds) * (range.bobs + range.eves);
  gains_.resize(range.count * stride_);
  truths_.resize(range.with_truth ? gains_.size() : 0);
  people_.resize(2 * range.count * range.layout_in(*site).blockers);
  origin_ = {range.layout_in(*site), site->data.data(), range.key(0), people_.data(),
             range.layout_in(*site, true)};
  const kernels::Draw draw_one{origin_.site,
                               origin_.data,
                               origin_.first,
                               range.bobs,
                               range.eves,
                               gains_.data(),
                               range.with_truth ? truths_.data() : nullptr,
                               people_.data()};
  draw_in_parts(origin_, site->eve_layout.has_value(), draw_one, [&](const kernels::Draw& part) {
    for (std::size_t item = 0; item < range.count; ++item) part(static_cast<int>(item));
  });
}

void Chunk::load(const double* gains, std::size_t count, int leds, int eves, int bobs) {
  bobs_ = bobs;
  stride_ = static_cast<std::size_t>(leds) * (bobs + eves);
  gains_.assign(gains, gains + count * stride_);
  truths_.clear();
}

Instance Chunk::instance(const Job& job, const double* gains) const {
  const auto& [leds, receiver, problem, eve_receiver] = job.statement;
  Constants constants(leds, receiver, problem, job.model.leds, job.model.bobs);
  constants.eve_receiver = eve_receiver.value_or(receiver);
  if (job.model.is_baseline()) constants.sinr_floor = constants.an_power_floor = 0;
  const Eigen::Map<const MatrixXd> users(gains, job.model.leds, bobs_ + job.model.eves);
  return {constants, users.leftCols(job.model.bobs), users.rightCols(job.model.eves)};
}

Instance Chunk::truth(const Job& job, std::size_t item) const {
  const kernels::Model& model = job.model;
  const ChannelErrors& errors = model.errors;
  const double* gains = &truths()[item * stride_];
  Instance truth = instance(job, gains);
  // A truth in a box or a ball keeps the noise of its estimate.
  for (int user = 0; user < model.users() && errors.model != ErrorModel::gaussian; ++user) {
    const bool is_eve = user >= model.bobs;
    const std::size_t first =
        static_cast<std::size_t>(is_eve ? bobs_ + user - model.bobs : user) * model.leds;
    const Eigen::Map<const VectorXd> estimate(&gains_[item * stride_ + first], model.leds);
    if ((is_eve ? errors.eve_gain : errors.bob_gain) == 0 || estimate.isZero(0)) continue;
    (is_eve ? truth.eves[user - model.bobs] : truth.bobs[user]) =
        Eigen::Map<const VectorXd>(gains + first, model.leds) *
        (truth.model.normalised(estimate, is_eve).norm() / estimate.norm());
  }
  return truth;
}

std::unique_ptr<Backend> make_backend() { return std::make_unique<ReferenceBackend>(); }

}  // namespace luxveil::reference
