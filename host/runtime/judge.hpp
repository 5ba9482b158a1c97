// Judges designs that come from anywhere, by a problem's constraints and its formulas.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "host/runtime/batch.hpp"

namespace luxveil {

class Judge {
 public:
  /// For channels of this shape, and designs with so many AN streams. `zone` is made if it is
  /// needed and not given.
  Judge(const Scenario& scenario, const Problem& problem, const ChannelView& shape, int streams,
        std::shared_ptr<const Zone> zone = nullptr);

  /// Puts a part of the estimates in a back end, where they have to be drawn for their positions.
  using Fill = std::function<void(Backend& backend, std::size_t first, std::size_t count)>;

  /// The violation covers the scheme and the LEDs' limits too. The objective is NaN without
  /// formulas, and both are where there is no score.
  [[nodiscard]] std::vector<kernels::Verdict> operator()(const ChannelView& estimates,
                                                         const double* designs,
                                                         const Fill& fill = {}) const;

  /// Of formulas that are certain, on a truth.
  [[nodiscard]] double objective_on(const double* truth, const double* estimate,
                                    const double* design) const;

  [[nodiscard]] bool is_uncertain() const { return job_.is_uncertain(); }
  [[nodiscard]] const kernels::Model& model() const { return job_.model; }
  [[nodiscard]] const std::shared_ptr<const Zone>& zone() const { return job_.zone; }

 private:
  Job job_;
};

}  // namespace luxveil
