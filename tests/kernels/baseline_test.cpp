// The baselines and the Eves' own receiver on every back end, against the reference.
#include "host/model/site.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

using Baselines = OnEveryBackend;
ON_EVERY_BACKEND(Baselines);

TEST_P(Baselines, MatchTheReferenceAmongStrongerEves) {
  ThreadPool own = pool();
  ThreadPool reference(choose_engine({.backend = BackendKind::reference}, 0));
  for (const int side : {2, 8}) {
    Scenario room = grid_room(side);
    Receiver& hers = room.eve_receiver.emplace();
    hers.height = 1.1;
    hers.area = 5e-4;
    hers.amplifier_noise = 1e-12;
    room.eve_density = 2 / (room.room.size[0] * room.room.size[1]);
    room.guard_radius = 0.8;
    const auto site = make_site(room, 5);
    for (const Method method : {Method::mrt, Method::zero_forcing, Method::isotropic_an}) {
      const Job job = make_job(room, {Scheme::miso, Csi::known},
                               {.method = method, .signal_share = 0.3}, side * side, 5, 1);
      const Designs designs = solve_drawn(own, job, site, {3, 0, 12, 5});
      const Designs wanted = solve_drawn(reference, job, site, {3, 0, 12, 5});
      EXPECT_THAT(designs.precoders.amperes,
                  testing::Pointwise(testing::DoubleNear(1e-8), wanted.precoders.amperes));
      EXPECT_NEAR(mean_of(designs.scores) / mean_of(wanted.scores), 1, 1e-9);
    }
  }
}

}  // namespace
}  // namespace luxveil::test
