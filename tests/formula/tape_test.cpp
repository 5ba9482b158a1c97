// The tapes' gradients and Hessians, against the reference's automatic derivatives.
#include "host/formula/search_tape.hpp"
#include "host/reference/formula.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using kernels::Ports;

/// Λ: from a step in the design to one in the tape's variables.
MatrixXd lift_at(const reference::Instance& instance, const MatrixXd& design, const Ports& ports) {
  MatrixXd lift = MatrixXd::Zero(ports.variables(), design.size());
  for (int c = 0; c < ports.columns; ++c) {
    for (int u = 0; u <= ports.users; ++u) {
      lift.row(ports.variable(u, c)).segment(c * design.rows(), design.rows()) =
          u == ports.users ? VectorXd(2 * design.col(c))
                           : (u < instance.messages() ? instance.bobs[u]
                                                      : instance.eves[u - instance.messages()]);
    }
  }
  return lift;
}

/// The objective is taken as it was typed, without the presolve's rewrites.
void expect_the_same_derivatives(const Problem& problem, int eves) {
  SCOPED_TRACE(problem.minimize.value_or(""));
  const reference::Instance instance =
      instance_of(problem, draw_realizations({}, 2, eves, 1, Sampling::random, 5), 0);
  const MatrixXd design = MatrixXd::NullaryExpr(4, 4, [](Eigen::Index n, Eigen::Index c) {
    return std::sin(static_cast<double>(1 + n * n + 5 * c)) / 4;
  });
  const Ports ports{2, 2 + eves, 4};
  std::vector<kernels::Instruction> code;
  const formula::Presolved stated({problem, 2, eves, instance.model.static_power});
  const kernels::SearchTape tape =
      formula::write_search_tape(stated, {stated.objective, {}, {}}, {4, {}, 1}, code);

  const MatrixXd lift = lift_at(instance, design, ports);
  std::vector<float> registers(tape.registers);
  registers[Ports::swing_power] =
      static_cast<float>(2 * std::pow(instance.model.amplitude_limit, 2));
  const VectorXd values = lift * design.reshaped();
  for (int i = 0; i < ports.variables(); ++i) {
    const bool is_a_norm = i >= ports.variable(ports.users, 0);
    registers[Ports::value(i)] = static_cast<float>(values[i] / (is_a_norm ? 2 : 1));
  }
  for (const kernels::Pass pass : {tape.set_up, tape.evaluate, tape.assess, tape.linearise})
    kernels::run_tape<float>(code.data(), pass, registers.data());

  const double scale = registers[Ports::scale];
  const VectorXd gradient = VectorXd::NullaryExpr(ports.variables(), [&](Eigen::Index i) {
    return registers[ports.gradient(static_cast<int>(i))];
  });
  const MatrixXd curvature = MatrixXd::NullaryExpr(
      ports.variables(), ports.variables(), [&](Eigen::Index i, Eigen::Index j) {
        return registers[ports.hessian(static_cast<int>(i), static_cast<int>(j))];
      });
  MatrixXd hessian = lift.transpose() * curvature * lift;
  for (int i = 0; i < design.size(); ++i) hessian(i, i) += registers[ports.norm_curvature(i / 4)];
  reference::Smooth expected = reference::Stated(instance).gain({{design, true}}) * -1.0;
  if (tape.in_logarithms) expected = log(expected);
  EXPECT_NEAR(registers[Ports::objective], expected.value, 1e-5 * (1 + std::abs(expected.value)));
  EXPECT_LT((scale * lift.transpose() * gradient - expected.gradient).norm(),
            1e-4 * expected.gradient.norm());
  EXPECT_LT((scale * hessian - expected.hessian).norm(), 1e-4 * expected.hessian.norm());
}

TEST(Tapes, HaveTheDerivativesOfEveryOperation) {
  for (const char* formula :
       {"sum(secrecy_rate) / power", "sum(log2(1 + sinr) * eve_sinr)",
        "exp(-rate[1]) * sqrt(an_power)", "sum(signal^1.5 - db(interference))",
        "sinr[1]^rate[2] - swing_power^-3", "log(rate[1] + 0.25)",
        "qfunc(sqrt(sinr[1])) - log1p(prod(sinr))", "sum(total(eve_sinr) - eve(1, leak_rate))"}) {
    expect_the_same_derivatives(least(formula), 1);
  }
}

TEST(Tapes, HaveTheDerivativesOfPooledListeners) {
  for (const OtherBobs others : {OtherBobs::trusted, OtherBobs::untrusted}) {
    Problem problem = least("leak_rate[1] * (1 + leak_rate[2])");
    problem.eve_model = EveModel::colluding;
    problem.other_bobs = others;
    expect_the_same_derivatives(problem, 3);
  }
}

}  // namespace
}  // namespace luxveil::test
