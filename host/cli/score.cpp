#include <fmt/format.h>

#include <algorithm>

#include "host/cli/commands.hpp"
#include "host/cli/console.hpp"
#include "host/formats/writers.hpp"
#include "host/intake/designs.hpp"
#include "host/model/information.hpp"
#include "host/model/model.hpp"
#include "host/runtime/support.hpp"
#include "host/settings/names.hpp"
#include "host/study/scoring.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::cli {
namespace {

/// Scores rows of designs against a file of channels that it reads on as they ask.
class Scorer {
 public:
  Scorer(const Study& study, const Arguments& arguments)
      : study_(study),
        problem_(problems_by_power(study)[0]),
        channels_(open_channels(study, arguments)),
        designs_(arguments.designs[0], channels_.leds(), channels_.bobs()),
        columns{channels_.leds(),
                designs_.streams(),
                channels_.bobs(),
                study.exact_rates,
                {"violation"}} {
    designs_.account(problem_.an != ArtificialNoise::none, say);
    if (designs_.has_powers()) columns.further.insert(columns.further.begin(), "power_dbm");
    if (!designs_.has_powers()) std::ignore = study.single();
    if (study.has_formulas()) columns.further.emplace_back("objective");
    if (study.exact_rates) {
      const kernels::Model& model = judge_at(problem_.power_dbm).model();
      study.naming_origins([&] { require_support(problem_, model, true); });
    }
    note_unscored_errors(study, say);
    if (study.has_formulas()) note_assumed_room(study, say);
  }

  /// Appends the next rows; false at the end.
  bool score_next(std::vector<RowLabel>& labels, std::vector<double>& values) {
    constexpr std::size_t most_numbers = 1U << 18U;
    std::map<double, Pile> piles;  // By power
    std::vector<std::pair<double, std::size_t>> order;
    bool more = true;
    for (std::size_t numbers = 0;
         numbers < most_numbers && order.size() < most_rows_ && (more = read_row());) {
      const double power = row_.power_dbm.value_or(problem_.power_dbm);
      Pile& pile = piles[power];
      order.emplace_back(power, pile.watts.size());
      pile.watts.push_back(row_.power_w.value_or(NAN));
      std::ranges::copy(held_.gains, std::back_inserter(pile.gains));
      std::ranges::copy(row_.amperes, std::back_inserter(pile.amperes));
      labels.push_back({read_ - 1, status_word()});
      numbers += held_.gains.size() + row_.amperes.size();
    }
    for (auto& [power, pile] : piles) judge(power, pile);
    for (const auto& [power, row] : order) append(power, piles.at(power), row, values);
    return more;
  }

 private:
  /// The rows for one power.
  struct Pile {
    std::vector<double> gains, amperes;
    std::vector<double> watts;  // That the file gives
    std::vector<Judged> judged;
    Designs designs;
  };

  bool read_row() {
    if (!designs_.read(row_)) {
      if (channels_.read(1).gains.empty()) return false;
      throw InputError(fmt::format("{}: the designs end here, but {} has more than {} realizations",
                                   designs_.place(), channels_.name(), read_));
    }
    find_channel();
    const double power = row_.power_dbm.value_or(problem_.power_dbm);
    if (study_.given("power_dbm") && std::ranges::count(study_.powers_dbm, power) == 0) {
      throw InputError(
          fmt::format("{}: this design is for {} dBm, and the settings ask for another power",
                      designs_.place(), power));
    }
    // So that Ctrl-C is soon heard
    if (judge_at(power).is_uncertain()) most_rows_ = 256;
    return true;
  }

  void judge(double power, Pile& pile) {
    pile.judged.resize(pile.watts.size());
    pile.designs.bob_rates.resize(pile.watts.size() * columns.bobs);
    judge_designs(judge_at(power), {pile.gains, columns.leds, channels_.eves(), columns.bobs},
                  pile.amperes.data(), study_.exact_rates, pile.judged.data(),
                  pile.designs.bob_rates.data());
    pile.designs.precoders = {columns.leds, columns.streams, std::move(pile.amperes), columns.bobs};
    for (const Judged& one : pile.judged) pile.designs.scores.push_back(one.score);
  }

  void append(double power, const Pile& pile, std::size_t row, std::vector<double>& values) {
    const Judged& judged = pile.judged[row];
    columns.append(pile.designs, row, judged.exact, values);
    if (designs_.has_powers()) values.push_back(power);
    values.push_back(judged.violation);
    if (study_.has_formulas()) values.push_back(judged.objective);
    ++scored;
    violations += judged.violation > 1e-6 ? 1 : 0;
    other_hardware = other_hardware || std::abs(pile.watts[row] / judged.score.power_w - 1) > 1e-4;
  }

  void find_channel() {
    const double wanted = row_.realization.value_or(static_cast<double>(read_));
    if (read_ > 0 && wanted == static_cast<double>(read_ - 1)) return;
    if (wanted != static_cast<double>(read_)) {
      throw InputError(
          fmt::format("{}: realization {} stands where {} should; they count from 0, in order",
                      designs_.place(), wanted, read_));
    }
    held_ = channels_.read(1);
    if (held_.gains.empty())
      throw InputError(fmt::format("{}: {} has only {} realizations", designs_.place(),
                                   channels_.name(), read_));
    ++read_;
  }

  const Judge& judge_at(double power) {
    constexpr std::size_t most_kept = 1024;
    if (const auto known = judges_.find(power); known != judges_.end()) return known->second;
    if (judges_.size() == most_kept) judges_.clear();
    Problem problem = problem_;
    problem.power_dbm = power;
    return study_.naming_origins([&]() -> const Judge& {
      const ChannelView shape{{}, columns.leds, channels_.eves(), columns.bobs};
      const Judge& made =
          judges_.try_emplace(power, study_.scenario, problem, shape, columns.streams, zone_)
              .first->second;
      zone_ = made.zone();
      return made;
    });
  }

  /// Only our own words are passed on.
  [[nodiscard]] std::string_view status_word() const {
    for (int code = 0; code <= static_cast<int>(Status::numerical_error); ++code) {
      if (name(static_cast<Status>(code)) == row_.status) return name(static_cast<Status>(code));
    }
    return "";
  }

  const Study& study_;
  Problem problem_;
  GainReader channels_;
  DesignReader designs_;
  DesignRow row_;
  Channels held_;
  std::uint64_t read_ = 0;
  std::map<double, Judge> judges_;  // By power
  std::shared_ptr<const Zone> zone_;
  std::size_t most_rows_ = SIZE_MAX;

 public:
  DesignColumns columns;
  std::uint64_t scored = 0;
  std::uint64_t violations = 0;
  bool other_hardware = false;
};

}  // namespace

int score_command(Study& study, const Arguments& arguments) {
  Scorer scorer(study, arguments);
  const std::unique_ptr<RowWriter> writer = open_writer(arguments.out, scorer.columns.layout());
  catch_stop_signals();
  for (bool more = true; more;) {
    std::vector<RowLabel> labels;
    std::vector<double> values;
    more = scorer.score_next(labels, values);
    writer->add(labels, values);
    throw_if_stopped();
  }
  writer->finish();
  if (scorer.other_hardware)
    say("warning: the file's power_w differs from that found here; were the designs made for "
        "another --power-dbm or study?");
  say(
      fmt::format("{}: {} designs; {} violate the constraints of --scheme {} --csi {} --an {}{} by "
                  "more than 1e-6",
                  arguments.out, scorer.scored, scorer.violations, word_for(study.schemes[0]),
                  word_for(study.csis[0]), word_for(study.ans[0]),
                  study.subject_to.empty() ? "" : " --subject-to"));
  return 0;
}

}  // namespace luxveil::cli
