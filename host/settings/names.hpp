// The words for each choice, in the order of its enumeration.
#pragma once

#include <string>
#include <vector>

#include "host/formats/table.hpp"
#include "luxveil/problem.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

using Words = std::vector<std::string>;

inline Words words_for(Scheme /*kind*/) { return {"selective-siso", "fixed-siso", "miso"}; }
inline Words words_for(Csi /*kind*/) { return {"unknown", "known", "zone", "estimated"}; }
inline Words words_for(EveModel /*kind*/) { return {"separate", "colluding"}; }
inline Words words_for(ErrorModel /*kind*/) { return {"gaussian", "box", "ball"}; }
inline Words words_for(OtherBobs /*kind*/) { return {"trusted", "untrusted"}; }
inline Words words_for(Sampling /*kind*/) { return {"random", "sobol"}; }
inline Words words_for(GainUnit /*kind*/) { return {"linear", "db", "db20"}; }
inline Words words_for(ArtificialNoise /*kind*/) { return {"general", "zf", "none"}; }
inline Words words_for(RateNoise /*kind*/) { return {"paper", "physical"}; }
inline Words words_for(Method /*kind*/) {
  return {"fast", "paper", "mrt", "zero-forcing", "isotropic-an"};
}
inline Words words_for(BackendKind /*kind*/) { return {"auto", "cuda", "cpu", "reference"}; }
inline Words words_for(Posture /*kind*/) { return {"fixed", "sitting", "walking"}; }

template <class Choice>
std::string word_for(Choice choice) {
  return words_for(choice).at(static_cast<std::size_t>(choice));
}

}  // namespace luxveil
