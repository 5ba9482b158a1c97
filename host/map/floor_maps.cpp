#include "host/map/floor_maps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "host/map/least_secrecy.hpp"
#include "host/model/crowd.hpp"
#include "host/model/light.hpp"
#include "host/model/model.hpp"
#include "host/model/site.hpp"
#include "host/runtime/batch.hpp"
#include "host/study/agenda.hpp"
#include "host/study/tally.hpp"
#include "kernels/channels/draw.hpp"

namespace luxveil {
namespace {

/// The designs that are scored together, and the draws of Eves that they meet at once.
constexpr std::size_t block_designs = 64;
constexpr std::size_t block_draws = 4096;

/// Receivers that turn at random are averaged over this many poses in each cell.
std::size_t poses_per_cell(const Receiver& receiver) {
  return receiver.posture != Posture::fixed || (receiver.tilt_deg != 0 && !receiver.azimuth_deg)
             ? 32
             : 1;
}

class Mapper {
 public:
  Mapper(const Study& study, ThreadPool& pool)
      : study_(study),
        pool_(pool),
        job_(map_job(study)),
        model_(job_.model),
        leds_(model_.leds),
        poses_(std::max(poses_per_cell(study.scenario.receiver),
                        poses_per_cell(study.scenario.eve_receiver.value_or(Receiver{})))),
        site_(make_site(study.scenario, model_.eves, pool, model_.bobs)) {
    add_zone(job_, study.scenario, site_);
  }

  /// Of a receiver in each cell, with nobody in the way, and the LEDs at full swing.
  void map_light(int led, FloorMaps& maps) const {
    const double watts = watts_of(job_.statement.problem.power_dbm);
    const LuxMeter meter(study_.scenario);
    for (const FloorPoint& cell : maps.cells) {
      double received = 0;
      double snr = 0;
      for (std::size_t pose = 0; pose < poses_; ++pose) {
        const std::vector<double> gains = gains_of(cell, pose, 0);
        const double gain = led > 0 ? gains[led - 1] : std::reduce(gains.begin(), gains.end());
        received += watts * gain / static_cast<double>(poses_);
        snr += std::pow(gain * model_.amplitude_limit, 2) /
               kernels::noise_variance(model_, gains.data()) / static_cast<double>(poses_);
      }
      maps.received_dbm.push_back(received > 0 ? 10 * std::log10(received) + 30 : NAN);
      maps.lux.push_back(watts * meter.lux_at(cell[0], cell[1]));
      maps.snr_db.push_back(snr > 0 ? 10 * std::log10(snr) : NAN);
    }
  }

  void map_eve(FloorPoint bob, FloorMaps& maps) {
    DrawRange range = scored_draws_of(study_, 0, 1);
    range.bob_at = bob;
    maps.design = solve_drawn(pool_, job_, site_, range);
    Designs design = maps.design;
    maps.people = people_in(*site_, range.key(0));
    if (model_.bobs > 1) design.scores[0].rate_bob = design.bob_rates[0].rate;
    const std::vector<kernels::Pose> poses = poses_in(*site_, range, 0);
    for (int user = 0; user < (model_.sees_eves() ? model_.users() : model_.bobs); ++user) {
      if (!std::isnan(poses[user].x))
        (user < model_.bobs ? maps.bobs : maps.known_eves)
            .push_back({poses[user].x, poses[user].y});
    }
    range.with_truth = false;
    maps.channels = draw_batch(pool_, site_, range);
    std::vector<double> listeners;
    for (const FloorPoint& cell : maps.cells) {
      for (std::size_t pose = 0; pose < poses_; ++pose) {
        const std::vector<double> gains = gains_of(cell, pose, 1, maps.people);
        listeners.insert(listeners.end(), gains.begin(), gains.end());
      }
    }
    maps.secrecy_by_eve.assign(maps.cells.size(), 0);
    for_each_rate(pool_.backend(), design.scores, design.precoders.amperes, normalised(listeners),
                  1, [&](std::size_t /*design*/, std::size_t listener, double rate) {
                    maps.secrecy_by_eve[listener / poses_] += rate / static_cast<double>(poses_);
                  });
  }

  /// After `map_eve`.
  void map_least_secrecy(int grid, FloorMaps& maps) const {
    if (model_.eves_vary_in_place || !kernels::has_design(maps.design.status[0])) return;
    const double rate =
        model_.bobs > 1 ? maps.design.bob_rates[0].rate : maps.design.scores[0].rate_bob;
    const LeastSecrecy least(model_, *site_, maps.design.precoders.amperes, rate);
    const double across = study_.scenario.room.size[0] / (2 * grid);
    const double along = study_.scenario.room.size[1] / (2 * grid);
    maps.least_secrecy_by_eve.resize(maps.cells.size());
    pool_.run(maps.cells.size(), [&](std::size_t cell, int /*worker*/) {
      const auto [x, y] = maps.cells[cell];
      maps.least_secrecy_by_eve[cell] =
          least.within({x - across, x + across, y - along, y + along});
    });
    if (job_.zone) maps.least_in_the_zone = least.within(*job_.zone);
  }

  void map_bob(FloorMaps& maps, const Watcher& watcher) {
    maps.see_by_bob.assign(maps.cells.size(), 0);
    maps.outage_by_bob.assign(maps.cells.size(), 0);
    const bool each_draw = solves_each_draw(study_);
    const std::size_t cells_each = each_draw ? 1 : std::max<std::size_t>(1, block_designs / poses_);
    for (std::uint64_t first = 0; first < study_.realizations; first += block_draws) {
      const std::size_t count = std::min<std::size_t>(block_draws, study_.realizations - first);
      const DrawRange range = scored_draws_of(study_, first, count);
      const std::vector<float> eves =
          each_draw ? std::vector<float>() : normalised(eves_of(draw_batch(pool_, site_, range)));
      const auto work = [&](std::size_t task, int worker) {
        if (each_draw) return solve_cell(task, range, pool_.backend(worker), maps);
        score_cells(task * cells_each, std::min(cells_each, maps.cells.size() - task * cells_each),
                    eves, pool_.backend(worker), maps);
      };
      pool_.run((maps.cells.size() + cells_each - 1) / cells_each, work, [&](double done) {
        if (watcher)
          watcher((static_cast<double>(first) + done * static_cast<double>(count)) /
                  static_cast<double>(study_.realizations));
      });
    }
    const auto samples = static_cast<double>(study_.realizations * (each_draw ? 1 : poses_));
    for (double& see : maps.see_by_bob) see /= samples;
    for (double& outage : maps.outage_by_bob) outage /= samples;
  }

 private:
  [[nodiscard]] kernels::Pose pose_of(std::uint64_t realization, int user) const {
    return kernels::draw_pose(site_->layout_for(user > 0), site_->data.data(),
                              draws_of(study_, 0, 0).key(realization), user);
  }

  /// A user at this place, facing as in this realization.
  [[nodiscard]] std::vector<double> gains_of(FloorPoint place, std::uint64_t realization, int user,
                                             const std::vector<double>& people = {}) const {
    kernels::Pose pose = pose_of(realization, user);
    std::tie(pose.x, pose.y) = std::pair(place[0], place[1]);
    return gains_at(*site_, pose, people, user > 0);
  }

  [[nodiscard]] std::vector<double> eves_of(const Channels& drawn) const {
    const ChannelView view = view_of(drawn);
    std::vector<double> eves;
    for (std::size_t row = 0; row < view.count(); ++row)
      eves.insert(eves.end(), view.at(row) + leds_, view.at(row + 1));
    return eves;
  }

  [[nodiscard]] std::vector<float> normalised(const std::vector<double>& gains) const {
    std::vector<float> scaled(gains.size());
    for (std::size_t first = 0; first < gains.size(); first += leds_) {
      const double deviation = std::sqrt(kernels::noise_variance(model_, &gains[first], true));
      for (std::size_t i = first; i < first + leds_; ++i)
        scaled[i] = static_cast<float>(gains[i] / deviation);
    }
    return scaled;
  }

  /// The secrecy rate of every design against every party of listeners, from one matrix product.
  template <class Visit>
  void for_each_rate(Backend& backend, const std::vector<Score>& scores,
                     const std::vector<double>& designs, const std::vector<float>& listeners,
                     std::size_t party, Visit visit) const {
    std::vector<float> columns(designs.size());
    std::ranges::transform(designs, columns.begin(),
                           [](double amperes) { return static_cast<float>(or_zero(amperes)); });
    std::vector<float> heard;
    backend.multiply(columns, listeners, model_.leds, heard);
    const std::size_t count = listeners.size() / leds_;
    for (std::size_t design = 0; design < scores.size(); ++design) {
      const float* signal = &heard[design * model_.columns() * count];
      const double bob_excess =
          std::expm1(or_zero(scores[design].rate_bob) / kernels::bits_per_double_nat);
      for (std::size_t first = 0; first < count; first += party) {
        double worst = 0;
        for (std::size_t eve = first; eve < first + party; ++eve) {
          kernels::Reception<> reception{std::pow(signal[eve], 2), 0};
          for (int stream = 1; stream < model_.columns(); ++stream)
            reception.jamming += std::pow(signal[stream * count + eve], 2);
          worst = std::max(worst, kernels::excess_of<kernels::EveBound>(model_, reception));
        }
        visit(design, first / party, kernels::secrecy_rate(bob_excess, worst));
      }
    }
  }

  void count_in(std::size_t cell, double rate, double watts, FloorMaps& maps) const {
    maps.see_by_bob[cell] += or_zero(rate / watts);
    maps.outage_by_bob[cell] += is_outage(rate, study_.outage_rates[0]) ? 1 : 0;
  }

  /// A design that does not see the Eves is made once, and scored against all of them.
  void score_cells(std::size_t first_cell, std::size_t cells, const std::vector<float>& eves,
                   Backend& backend, FloorMaps& maps) const {
    std::vector<double> bobs;
    for (std::size_t i = 0; i < cells * poses_; ++i) {
      const std::vector<double> gains =
          gains_of(maps.cells[first_cell + i / poses_], i % poses_, 0);
      bobs.insert(bobs.end(), gains.begin(), gains.end());
    }
    Job blind = job_;
    blind.model.eves = 0;
    const Designs designs = solve_in_chunks(backend, blind, {bobs, model_.leds, 0});
    for_each_rate(backend, designs.scores, designs.precoders.amperes, eves, model_.eves,
                  [&](std::size_t design, std::size_t /*draw*/, double rate) {
                    count_in(first_cell + design / poses_, rate, designs.scores[design].power_w,
                             maps);
                  });
  }

  void solve_cell(std::size_t cell, DrawRange range, Backend& backend, FloorMaps& maps) const {
    Job job = job_;
    job.keep_designs = false;
    range.bob_at = maps.cells[cell];
    std::vector<Score> scores;
    Solved solved;
    for (std::size_t done = 0; done < range.count; done = scores.size()) {
      backend.draw(site_, range.part(done, std::min(backend.chunk_size(job), range.count - done)));
      backend.solve(job, solved);
      scores.insert(scores.end(), solved.scores.begin(), solved.scores.end());
    }
    for (const Score& score : scores) count_in(cell, score.secrecy_rate, score.power_w, maps);
  }

  const Study& study_;
  ThreadPool& pool_;
  Job job_;
  kernels::Model model_;
  std::size_t leds_;
  std::size_t poses_;
  std::shared_ptr<const Site> site_;
};

}  // namespace

bool solves_each_draw(const Study& study) {
  const bool blind = study.csis[0] == Csi::unknown || study.csis[0] == Csi::zone;
  return !blind || study.most_bobs() > 1 || study.scenario.guard_radius > 0 ||
         study.has_collusion() || study.scenario.blockers.count > 0 ||
         has_errors(study.scenario.errors);
}

Job map_job(const Study& study) {
  if (!study.scenario.gain_table.empty())
    throw InputError("gain_table: a map needs a room, and a table has no positions");
  if (study.eves.size() > 1 || study.most_eves() < 1)
    throw InputError("eves: a map takes one number, of at least 1");
  // A map puts Bob everywhere, unless he has a seat.
  Scenario anywhere = study.scenario;
  anywhere.bob = {};
  validate_crowd(anywhere, study.most_bobs());
  const Combination one = study.single();
  return make_job(study.scenario, one.problem, study.solver, led_count(study.scenario), one.eves,
                  one.bobs);
}

double map_work(const Study& study, const MapRequest& request) {
  const Job job = map_job(study);
  if (request.led > job.model.leds)
    throw InputError(fmt::format("--led: the room has {} LEDs", job.model.leds));
  if (!study.scenario.bob_seats.empty()) return work_for_a_gpu(job, 1);
  const std::size_t each =
      solves_each_draw(study) ? study.realizations : poses_per_cell(study.scenario.receiver);
  return work_for_a_gpu(job, static_cast<double>(each) * request.grid * request.grid);
}

FloorMaps compute_maps(const Study& study, const MapRequest& request, ThreadPool& pool,
                       const Watcher& watcher) {
  FloorMaps maps;
  const auto& size = study.scenario.room.size;
  for (int row = 0; row < request.grid; ++row) {
    for (int column = 0; column < request.grid; ++column) {
      maps.cells.push_back({size[0] * (2 * column + 1 - request.grid) / (2 * request.grid),
                            size[1] * (2 * row + 1 - request.grid) / (2 * request.grid)});
    }
  }
  Mapper mapper(study, pool);
  mapper.map_light(request.led, maps);
  mapper.map_eve(request.bob, maps);
  mapper.map_least_secrecy(request.grid, maps);
  if (study.scenario.bob_seats.empty()) mapper.map_bob(maps, watcher);
  return maps;
}

}  // namespace luxveil
