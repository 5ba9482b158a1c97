// The one interface to every back end: hold a chunk of channels, and solve it.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include <functional>
#include <optional>
#include <utility>
#include "kernels/channels/model.hpp"
#include "kernels/channels/site_layout.hpp"
#include "kernels/program/judge.hpp"
#include "kernels/program/program.hpp"
#include "luxveil/results.hpp"

namespace luxveil {

/// A scenario in the form that the draws need.
struct Site {
  kernels::SiteLayout layout{};
  std::vector<double> data;
  double reflection_error = 0;                      // Expected of a drawn gain, as a share of it
  std::optional<kernels::SiteLayout> eve_layout{};  // If they have a receiver of their own

  [[nodiscard]] const kernels::SiteLayout& layout_for(bool eve) const {
    return eve && eve_layout ? *eve_layout : layout;
  }
};

/// Stops the paper's method early, so that a subproblem can be checked on its own.
enum class Probe { off, start, first_subproblem };

/// Where the Eves may be.
struct Zone {
  std::shared_ptr<const Site> site;
  /// As it was given, for the reference.
  kernels::Area area{};
  std::vector<std::array<double, 2>> points;
  Blockers blockers;
  /// See kernels::ZoneShape.
  std::vector<double> pieces;
  bool has_places = false;
  /// DC gains over `unit`: the points to plan on, those to check on, and then the patches. The
  /// first points of each kind are spread as evenly as all are.
  std::vector<float> table;
  double unit = 1;
  /// For the contest, and for its winner.
  kernels::Patches coarse{}, fine{};
};

/// The tables that kernels::Resolution points into.
struct TruthTables {
  std::vector<float> deviates;
  std::vector<int> order;
};

/// Counts the releases whose designs or optics differ, so that a study can say when it mixes them.
inline constexpr int solver_version = 6;

/// What the user said, for the reference, which works out its own constants.
struct Statement {
  Leds leds;
  Receiver receiver;
  Problem problem;
  std::optional<Receiver> eve_receiver{};
};

struct Job {
  kernels::Model model{};
  Statement statement;
  Method method = Method::fast;
  int effort = 1;           // At least 1
  bool is_a_draft = false;  // A user's effort of 0
  bool keep_designs = true;
  bool each_bob = false;  // Gives a lone Bob's rates as it gives those of several
  /// For formulas, uncertain channels, or Bobs who are not trusted.
  std::shared_ptr<const kernels::Program> program;
  std::shared_ptr<const Zone> zone;
  std::shared_ptr<const TruthTables> truths;
  /// Judges the designs under errors that they did not plan for.
  std::shared_ptr<const Job> assessment;
  bool has_objective = false;  // Of the user's own, which is reported
  Probe probe = Probe::off;
  double probe_level = 0;  // λ or t, in bit/s/Hz/W

  /// Whether its own program plans for errors or a zone.
  [[nodiscard]] bool is_uncertain() const { return program && program->is_uncertain; }
  [[nodiscard]] int bobs_apart() const { return each_bob || model.bobs > 1 ? model.bobs : 0; }
};

struct Solved {
  std::vector<Status> status;
  std::vector<Score> scores;
  std::vector<double> designs;      // realizations × columns × LEDs, if the job keeps them
  std::vector<BobRates> bob_rates;  // realizations × Bobs, if there are several
  std::vector<double> objectives;   // If the job has an objective
  std::vector<float> trace;         // kernels::trace::size × realizations, for the paper's method
  std::vector<std::uint64_t> counters;  // See kernels::CountLayout
};

/// The designs that a study compares on one chunk are solved in turn, and each is paired with those
/// before it.
struct Counting {
  static constexpr int largest_group = 72;

  std::span<const double> target_rates;
  int place = 0;
  int group_size = 1;
  bool keep_rows = false;
};

/// A GPU has failed, and does no more work in this process.
class DeviceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline void set_chances(const ChannelErrors& errors, const Blockers& blockers,
                        kernels::SiteLayout& layout) {
  layout.errors = errors;
  layout.blockers = blockers.count;
  layout.blocker_radius = blockers.radius;
  layout.blocker_height = blockers.height;
}

struct DrawRange {
  std::uint64_t seed;
  std::uint64_t first;
  std::size_t count;
  int eves;
  int bobs = 1;
  Sampling sampling = Sampling::random;
  bool with_truth = false;  // Designs are scored on a truth that the site's errors set apart
  std::optional<std::array<double, 2>> bob_at{};  // Puts Bob 1 there
  /// In place of the site's, so that the points of a sweep can share its tables.
  std::optional<std::pair<ChannelErrors, Blockers>> chances{};

  [[nodiscard]] kernels::DrawKey key(std::size_t item) const {
    return {seed, first + item, sampling};
  }
  [[nodiscard]] DrawRange part(std::size_t offset, std::size_t size) const {
    DrawRange range = *this;
    range.first += offset;
    range.count = size;
    return range;
  }
  [[nodiscard]] kernels::SiteLayout layout_in(const Site& site, bool eve = false) const {
    kernels::SiteLayout layout = site.layout_for(eve);
    if (bob_at) layout.pin = {true, (*bob_at)[0], (*bob_at)[1]};
    if (chances) set_chances(chances->first, chances->second, layout);
    return layout;
  }
};

/// ADMM steps of single problems, and what the vector units executed to take them.
struct LaneUse {
  double useful = 0;
  double issued = 0;
};

/// Long work calls `poll_interrupt` often. Whoever runs it may set a check that cancels by
/// throwing.
inline thread_local const std::function<void()>* interrupt_check = nullptr;

inline void poll_interrupt() {
  if (interrupt_check != nullptr) (*interrupt_check)();
}

/// The arithmetic that this thread has done for the slowest realization of its chunk, and what
/// that usually takes. Only a CPU counts it.
struct ChunkProgress {
  double done = 0;
  double usual = 1;

  /// A search may take several times the usual, so this only tends to 1.
  [[nodiscard]] double share() const { return -std::expm1(-done / usual); }
};
inline thread_local ChunkProgress chunk_progress;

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
  /// The bytes that it may take for one chunk.
  [[nodiscard]] virtual std::size_t memory_share() const { return SIZE_MAX; }
  virtual void draw(const std::shared_ptr<const Site>& site, const DrawRange& range) = 0;
  virtual void load(const double* gains, std::size_t count, int leds, int eves, int bobs) = 0;
  /// Those that designs are scored on.
  virtual void read_gains(std::vector<double>& gains) = 0;
  /// Solves the chunk that it holds. A job with fewer Bobs or Eves takes the first ones.
  virtual void solve(const Job& job, Solved& solved) = 0;
  /// Judges a design for each realization of that chunk, by a job whose program is uncertain.
  virtual void assess(const Job& job, const double* designs,
                      std::vector<kernels::Verdict>& verdicts) = 0;
  /// A GPU fills `solved.counters`, and the rows only if asked. The others leave the counting to
  /// the caller, since their rows are at hand.
  virtual void solve_and_count(const Job& job, const Counting& /*counting*/, Solved& solved) {
    solve(job, solved);
  }
  /// How many chunks it can solve in the same launches, if together they are no larger than one.
  [[nodiscard]] virtual std::size_t most_together() const { return 1; }

  /// Calls `work` for each of at most that many, with a back end that keeps its own chunk from call
  /// to call. What `work` asks for arrives only when this returns.
  virtual void together(std::size_t count, const std::function<void(std::size_t, Backend&)>& work) {
    for (std::size_t index = 0; index < count; ++index) work(index, *this);
  }

  /// product = left × rightᵀ, all row-major, with `depth` columns in both factors.
  virtual void multiply(const std::vector<float>& left, const std::vector<float>& right, int depth,
                        std::vector<float>& product) = 0;
  [[nodiscard]] virtual LaneUse lane_use() const { return {}; }
};

/// Roughly the arithmetic that so many realizations take.
double work_of(const Job& job, double realizations);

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
  std::string identity;  // The same in every process that sees this card
  std::size_t memory;
  std::string why_unfit;  // Empty unless it is too old for this build

  [[nodiscard]] std::string label() const {
    return "GPU " + std::to_string(index) + " (" + name + ")";
  }
};

struct GpuSurvey {
  std::vector<Gpu> gpus;
  std::string why_none;
  std::string versions{};  // Of the driver and of this build
};

/// Starts the driver, but no GPU. A process that was forked after that has no GPUs.
const GpuSurvey& survey_gpus();
/// Starts the GPU and loads a kernel. Returns why that fails, or nothing.
std::string try_gpu(int gpu);
std::unique_ptr<Backend> make_cuda_backend(int gpu);

}  // namespace luxveil
