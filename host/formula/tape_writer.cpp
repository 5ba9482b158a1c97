#include "host/formula/tape_writer.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <set>
#include <span>

namespace luxveil::formula {
namespace {

using kernels::Instruction;

/// An instruction whose operands are earlier steps, before any has a register.
struct Step {
  int operation;  // 0 for a × b + c
  std::array<int, 3> operands{-1, -1, -1};
  int home = -1;           // Its register
  bool is_pinned = false;  // Holds its register for good
};

class TapeWriter {
  using Op = Graph::Op;

 public:
  TapeWriter(const std::vector<PassPlan>& plans, int first_free, Precision precision,
             std::vector<Instruction>& code)
      : one_(Number(1).index()),
        graph_(Graph::current()),
        precision_(precision),
        code_(code),
        registers_(first_free),
        uses_(graph_.size()),
        step_of_(graph_.size(), -1) {
    for (const PassPlan& plan : plans) {
      for (const Output& output : plan.outputs) ++uses_[bare(output.value.index())];
    }
    for (int index = 0; index < graph_.size(); ++index) {
      if (graph_[index].op == Op::input) inputs_.insert(graph_[index].a);
    }
    for (int index = graph_.size() - 1; index > 0; --index) {
      const Graph::Node node = graph_[index];
      if (uses_[index] > 0 && node.has_operand()) ++uses_[bare(node.a)];
      if (uses_[index] > 0 && node.has_two()) ++uses_[bare(node.b)];
    }
  }

  WrittenTape write(const std::vector<PassPlan>& plans) {
    const int begin = size();
    std::vector<std::vector<int>> orders;
    orders.reserve(plans.size());
    for (const PassPlan& plan : plans) orders.push_back(steps_for(plan));
    WrittenTape tape{{begin, size()}, {}, 0};
    readers_.resize(steps_.size());
    for (const Step& step : steps_) {
      for (const int operand : step.operands) {
        if (operand >= 0) ++readers_[operand];
      }
    }
    for (const std::vector<int>& order : orders) {
      const int first = size();
      for (const int step : order) emit(step);
      tape.passes.push_back({first, size()});
    }
    tape.registers = registers_;
    return tape;
  }

 private:
  [[nodiscard]] int size() const { return static_cast<int>(code_.size()); }

  /// The node that holds this one's value.
  [[nodiscard]] int bare(int index) const {
    while (graph_[index].op == Op::variable || graph_[index].op == Op::frozen)
      index = graph_[index].a;
    return index;
  }

  int add(const Step& step) {
    steps_.push_back(step);
    if (!step.is_pinned) fresh_.push_back(static_cast<int>(steps_.size()) - 1);
    return static_cast<int>(steps_.size()) - 1;
  }

  std::vector<int> steps_for(const PassPlan& plan) {
    fresh_.clear();
    const std::vector<int> before = plan.optional ? step_of_ : std::vector<int>();
    std::vector<std::pair<int, int>> overwrites;  // A register, and the step that it takes
    for (const auto& [to, value] : plan.outputs) {
      const Graph::Node node = graph_[bare(value.index())];
      const auto known = static_cast<int>(steps_.size());
      int step = step_for(value.index());
      if (inputs_.contains(to)) overwrites.emplace_back(to, step);
      if (to < 0 || inputs_.contains(to)) continue;
      // Another pass may write the same register, so only a last use stays in it.
      if (step < known || !node.has_operand() || uses_[bare(value.index())] > 1)
        step = add({0, {step, step_for(one_), step_for(0)}});
      steps_[step].home = to;
      steps_[step].is_pinned = true;
    }
    for (std::size_t index = 0; index < before.size(); ++index) {
      if (graph_[static_cast<int>(index)].has_operand()) step_of_[index] = before[index];
    }
    std::vector<int> order = interleaved(fresh_);
    // An input is overwritten only once nothing else reads it.
    for (const auto& [to, step] : overwrites)
      order.push_back(add({0, {step, step_for(one_), step_for(0)}, to, true}));
    return order;
  }

  int step_for(int wanted) {
    const int index = bare(wanted);
    if (step_of_[index] < 0) {
      const Step step = step_from(graph_[index]);
      step_of_[index] = add(step);
    }
    return step_of_[index];
  }

  Step step_from(const Graph::Node& node) {
    switch (node.op) {
      case Op::constant:
        code_.push_back(load_constant(registers_, node.number, precision_));
        return {.operation = 0, .home = registers_++, .is_pinned = true};
      case Op::input:
        return {.operation = 0, .home = node.a, .is_pinned = true};
      case Op::multiply:
        return {0, {step_for(node.a), step_for(node.b), step_for(0)}};
      case Op::add:
        return fused(bare(node.a), bare(node.b));
      default:
        return {Instruction::inverse + static_cast<int>(node.op) - static_cast<int>(Op::inverse),
                {step_for(node.a), node.has_two() ? step_for(node.b) : -1, -1}};
    }
  }

  /// A product inside a sum costs nothing, even if it is also needed elsewhere.
  Step fused(int a, int b) {
    const auto saving = [&](int index) {
      return graph_[index].op != Op::multiply ? 0 : (uses_[index] == 1 ? 2 : 1);
    };
    if (saving(a) > saving(b)) std::swap(a, b);
    const int rest = step_for(a);
    if (saving(b) == 0 || step_of_[b] >= 0) return {0, {step_for(b), step_for(one_), rest}};
    return {0, {step_for(graph_[b].a), step_for(graph_[b].b), rest}};
  }

  /// By their depth, so that a processor need not wait for a result. Within a window only, since
  /// all that lies side by side needs a register.
  std::vector<int> interleaved(std::vector<int> order) {
    constexpr std::size_t window = 256;
    std::vector<int> depth(steps_.size());
    for (std::size_t first = 0; first < order.size(); first += window) {
      const std::span<int> part =
          std::span(order).subspan(first, std::min(window, order.size() - first));
      for (const int step : part) {
        for (const int operand : steps_[step].operands) {
          if (operand >= part[0]) depth[step] = std::max(depth[step], depth[operand] + 1);
        }
      }
      std::ranges::stable_sort(
          part, {}, [&](int step) { return std::pair(depth[step], steps_[step].operation); });
    }
    return order;
  }

  void emit(int index) {
    Step& step = steps_[index];
    std::array<int, 3> homes{};
    for (std::size_t i = 0; i < homes.size() && step.operands.at(i) >= 0; ++i) {
      const Step& operand = steps_[step.operands.at(i)];
      homes.at(i) = operand.home;
      if (--readers_[step.operands.at(i)] == 0 && !operand.is_pinned) free_.push_back(operand.home);
    }
    if (step.home < 0 && free_.empty()) free_.push_back(registers_++);
    if (step.home < 0) {
      step.home = free_.back();
      free_.pop_back();
    }
    code_.push_back(
        {step.home, homes[0], homes[1], step.operation == 0 ? homes[2] : step.operation});
  }

  int one_;
  const Graph& graph_;
  Precision precision_;
  std::vector<Instruction>& code_;
  int registers_;
  std::set<int> inputs_;      // Their registers
  std::vector<int> uses_;     // Of each node
  std::vector<int> step_of_;  // Each node
  std::vector<Step> steps_;
  std::vector<int> fresh_;    // The steps of this pass
  std::vector<int> readers_;  // Of each step, that are still to come
  std::vector<int> free_;
};

}  // namespace

Instruction load_constant(int to, double value, Precision precision) {
  if (precision == Precision::single)
    return {to, std::bit_cast<std::int32_t>(static_cast<float>(value)), 0, Instruction::constant};
  const auto halves = std::bit_cast<std::array<std::int32_t, 2>>(value);
  return {to, halves[0], halves[1], Instruction::constant};
}

WrittenTape write_tape(const std::vector<PassPlan>& plans, int first_free, Precision precision,
                       std::vector<Instruction>& code) {
  return TapeWriter(plans, first_free, precision, code).write(plans);
}

}  // namespace luxveil::formula
