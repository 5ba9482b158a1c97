// Settings ask the optics how much light there is. The fuzzer builds only the parsers, so its rooms
// are lit evenly.
#include "host/model/site.hpp"
#include "host/model/validate.hpp"

namespace luxveil {

std::shared_ptr<const Site> make_site(const Scenario& scenario, int eves, int bobs) {
  validate_geometry(scenario, eves, bobs);
  return std::make_shared<Site>();
}

std::vector<double> gains_at(const Site& /*site*/, const kernels::Pose& /*pose*/,
                             const std::vector<double>& /*people*/, bool /*eve*/) {
  return {1e-5};
}

}  // namespace luxveil
