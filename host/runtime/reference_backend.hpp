// The reference path behind the back-end interface. It is handed the other back ends' draws, and
// shares nothing else with them.
#pragma once

#include <memory>

#include "host/reference/doubt.hpp"
#include "kernels/backend.hpp"
#include "kernels/channels/truths.hpp"

namespace luxveil::reference {

/// Whether `mean_see` is the paper's objective under this model's uncertainty.
inline bool has_a_plain_mean(const kernels::Model& model) {
  return model.bobs == 1 && (model.csi == Csi::zone || !model.colludes());
}

/// Realizations on the host, as the reference's problems.
class Chunk {
 public:
  void draw(const std::shared_ptr<const Site>& site, const DrawRange& range);
  void load(const double* gains, std::size_t count, int leds, int eves, int bobs);

  [[nodiscard]] std::size_t count() const { return gains_.size() / stride_; }
  [[nodiscard]] const std::vector<double>& truths() const {
    return truths_.empty() ? gains_ : truths_;
  }
  [[nodiscard]] Instance estimate(const Job& job, std::size_t item) const {
    return instance(job, &gains_[item * stride_]);
  }
  [[nodiscard]] Instance truth(const Job& job, std::size_t item) const;
  /// Truths of a zone or of the errors, other ones for each purpose; none if the job knows its
  /// channels.
  [[nodiscard]] std::vector<Sample> samples(const Job& job, std::size_t item, int count,
                                            int purpose) const;
  /// It refers to the job and to this chunk.
  [[nodiscard]] std::optional<Doubt> doubt(const Job& job, std::size_t item) const;

 private:
  [[nodiscard]] Instance instance(const Job& job, const double* gains) const;

  std::shared_ptr<const Site> site_;
  kernels::Origin origin_{};
  std::vector<double> gains_;
  std::vector<double> truths_;
  std::vector<double> people_;
  std::size_t stride_ = 1;
  int bobs_ = 1;
};

std::unique_ptr<Backend> make_backend();

}  // namespace luxveil::reference
