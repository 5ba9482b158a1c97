// The one interface to every back end: hold a chunk of channels, and solve it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "kernels/model.hpp"
#include "kernels/site_layout.hpp"

namespace luxveil {

/// A scenario in the form that the draws need.
struct Site {
  kernels::SiteLayout layout{};
  std::vector<double> data;
};

/// Stops the paper's method early, so that a subproblem can be checked on its own.
enum class Probe { off, start, first_subproblem };

/// The positions that a zone design plans against.
inline constexpr int zone_samples = 256;

struct Job {
  kernels::Model model{};
  Method method = Method::fast;
  int effort = 1;
  bool keep_designs = true;
  /// For Csi::zone, DC gains: samples × zone_eves × LEDs.
  std::shared_ptr<const std::vector<double>> zone;
  int zone_eves = 1;
  Probe probe = Probe::off;
  double probe_level = 0;  // λ or t, in bit/s/Hz/W
};

struct Solved {
  std::vector<Status> status;
  std::vector<Score> scores;
  std::vector<double> designs;  // realizations × (1 + streams) × LEDs, if the job keeps them
  std::vector<float> trace;     // kernels::trace::size × realizations, for the paper's method
};

struct DrawRange {
  std::uint64_t seed;
  std::uint64_t first;
  std::size_t count;
  int eves;
};

/// ADMM steps of single problems, and what the vector units executed to take them.
struct LaneUse {
  double useful = 0;
  double issued = 0;
};

/// An instance belongs to one thread at a time.
class Backend {
 public:
  Backend() = default;
  Backend(const Backend&) = delete;
  Backend& operator=(const Backend&) = delete;
  Backend(Backend&&) = delete;
  Backend& operator=(Backend&&) = delete;
  virtual ~Backend() = default;

  /// The number of realizations that it best takes at once.
  [[nodiscard]] virtual std::size_t chunk_size(const Job& job) const = 0;
  virtual void draw(const std::shared_ptr<const Site>& site, const DrawRange& range) = 0;
  virtual void load(const double* gains, std::size_t count, int leds, int eves) = 0;
  virtual void read_gains(std::vector<double>& gains) = 0;
  /// Solves the chunk that it holds. A job with fewer Eves than the chunk takes the first ones.
  virtual void solve(const Job& job, Solved& solved) = 0;
  /// product = left × rightᵀ, all row-major, with `depth` columns in both factors.
  virtual void multiply(const std::vector<float>& left, const std::vector<float>& right, int depth,
                        std::vector<float>& product) = 0;
  [[nodiscard]] virtual LaneUse lane_use() const { return {}; }
};

struct InstructionSet {
  std::string name;
  int lanes;
};

/// Those that this processor runs, widest first.
std::vector<InstructionSet> instruction_sets();
std::unique_ptr<Backend> make_cpu_backend(const std::string& instruction_set);

struct Gpu {
  int index;
  std::string name;
  std::size_t memory;
  double peak_instruction_rate;  // FP32 instructions a second
};

struct GpuSurvey {
  std::vector<Gpu> gpus;
  std::string why_none;
};

const GpuSurvey& survey_gpus();
std::unique_ptr<Backend> make_cuda_backend(int gpu);

}  // namespace luxveil
