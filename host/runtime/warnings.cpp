#include "host/runtime/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "kernels/problems/known/plan.hpp"

namespace luxveil {
namespace {

constexpr double tolerated_share = 0.01;

struct Trouble {
  std::uint64_t rows, of;

  [[nodiscard]] double share() const {
    return rows == 0 ? 0 : static_cast<double>(rows) / static_cast<double>(of);
  }
};

Trouble not_converged(const Job& /*job*/, const StatusCounts& counts) {
  const std::uint64_t rows = counts.of(Status::iteration_limit);
  return {rows, rows + counts.of(Status::optimal) + counts.of(Status::converged)};
}

Trouble without_a_value(const Job& job, const StatusCounts& counts) {
  const std::uint64_t rows = job.has_objective ? counts.of(Status::numerical_error) : 0;
  return {rows, rows + not_converged(job, counts).of};
}

std::string remedy_for(const Job& job) {
  if (job.method == Method::paper)
    return "The paper's method has limits of its own; try --method fast";
  std::string remedy = fmt::format("Try --effort {}", std::min(4 * job.effort, 64));
  if (!job.program || job.program->searches.empty()) return remedy;
  const kernels::JudgeTape& judge = job.program->judge;
  if (judge.equalities > 0) return remedy + ", or >= or <= in place of an equality";
  if (judge.nulls != kernels::Nulls{}) return remedy + ", or a cap of either 0 or above 1e-4";
  if (judge.may_diverge)
    return remedy + ", or a constraint that keeps each denominator and logarithm's argument from 0";
  return remedy;
}

std::string of_not_converged(const Job& job, Trouble trouble) {
  return fmt::format(
      "{} of {} designs did not converge (iteration_limit). They are feasible and count in every "
      "mean, but may be short of the best. {}",
      trouble.rows, trouble.of, remedy_for(job));
}

std::string of_without_a_value(const Job& /*job*/, Trouble trouble) {
  return fmt::format(
      "{} of {} realizations have no value (numerical_error), and are left out of the objective's "
      "mean. The objective is undefined, unbounded or beyond 1e150 there, as where it divides by "
      "what a design can null; add 1 to that, as in sinr / (1 + eve_sinr), or bound it in a "
      "constraint",
      trouble.rows, trouble.of);
}

/// Nothing, if the heaviest job is quick. A core takes as long for one realization as for a pack.
std::string note_of_cost(std::span<const Job> jobs) {
  constexpr double work_in_a_minute = 1e11;
  double minutes = 0;
  for (const Job& job : jobs) {
    const bool only_judges = job.is_uncertain() && job.program->searches.empty();
    if (!only_judges) minutes = std::max(minutes, work_of(job, 1) / work_in_a_minute);
  }
  if (minutes < 0.5) return "";
  return fmt::format(
      "this problem is large: a core needs roughly {:.0f} minute(s) for even one realization, and "
      "as long for each {}. Fewer Bobs, Eves or LEDs, or --an none, are far quicker",
      std::ceil(minutes), instruction_sets().front().lanes);
}

}  // namespace

std::vector<std::string> formula_warnings(std::span<const Job> jobs) {
  std::vector<std::string> all;
  for (const Job& job : jobs) {
    if (!job.program) continue;
    std::vector<std::string> own =
        (job.assessment ? job.assessment->program : job.program)->warnings;
    if (job.has_objective && job.model.csi == Csi::zone && job.model.colludes())
      own.emplace_back(
          "eve_model: a zone design and its objective take the Eves one by one; the other columns "
          "are under collusion");
    for (const std::string& warning : own) {
      if (std::ranges::count(all, warning) == 0) all.push_back(warning);
    }
  }
  const auto lacks_its_draft = [](const Job& job) {
    return job.is_a_draft && job.method == Method::fast && !kernels::has_a_draft(job);
  };
  if (std::ranges::any_of(jobs, lacks_its_draft))
    all.emplace_back(
        "effort: only the default objective in MISO with known CSI, AN, one Bob, 3 or 4 LEDs and 2 "
        "to 5 separate Eves has a draft; anything else is solved with effort 1");
  if (const std::string note = note_of_cost(jobs); !note.empty()) all.push_back(note);
  return all;
}

void StatusCounts::add(std::span<const Status> statuses) {
  for (const Status status : statuses) ++counts.at(static_cast<std::size_t>(status));
}

std::vector<std::string> status_warnings(std::span<const Job> jobs,
                                         std::span<const StatusCounts> counts,
                                         const std::function<std::string(std::size_t)>& label) {
  std::vector<std::string> all;
  for (const auto& [trouble_of, words_for] :
       {std::pair{&not_converged, &of_not_converged}, {&without_a_value, &of_without_a_value}}) {
    std::vector<double> shares;
    shares.reserve(jobs.size());
    for (std::size_t i = 0; i < jobs.size(); ++i)
      shares.push_back(trouble_of(jobs[i], counts[i]).share());
    const auto troubled =
        std::ranges::count_if(shares, [](double share) { return share > tolerated_share; });
    if (troubled == 0) continue;
    const std::size_t worst = std::ranges::max_element(shares) - shares.begin();
    std::string place;
    if (jobs.size() > 1) {
      place = (label ? "for " + label(worst)
                     : fmt::format("at {} dBm", jobs[worst].statement.problem.power_dbm)) +
              (troubled > 1 ? fmt::format(", the worst of {} such cases, ", troubled) : ", ");
    }
    all.push_back(place + words_for(jobs[worst], trouble_of(jobs[worst], counts[worst])));
  }
  return all;
}

}  // namespace luxveil
