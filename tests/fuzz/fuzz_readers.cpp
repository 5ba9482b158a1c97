// Any bytes must give either valid gains or an InputError. The first byte picks the reader.
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <sstream>

#include "host/formats/gains.hpp"
#include "host/settings/schema.hpp"

namespace {

void read_gains(const std::string& bytes, unsigned choice) {
  using namespace luxveil;
  ReadOptions options;
  options.transpose = (choice & 4U) != 0;
  options.leds = (choice & 8U) != 0 ? 2 : 0;
  const auto open = (choice & 1U) != 0 ? open_npy : open_text;
  GainReader reader(
      "input", [&] { return open(std::make_unique<std::istringstream>(bytes), options); },
      (choice & 2U) != 0 ? GainFile::table : GainFile::channels, options,
      [](const std::string& /*note*/) {});
  for (const double gain : reader.read(1000).gains) {
    if (gain < 0 || !std::isfinite(gain)) std::abort();
  }
}

void read_study(const std::string& bytes) {
  luxveil::Study study;
  apply_study_text(study, bytes, "study.toml");
  study.gain_table.clear();  // The fuzzer must not choose files to open
  complete(study, {});
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const std::string bytes(data + 1, data + size);
  try {
    data[0] == 'S' ? read_study(bytes) : read_gains(bytes, data[0]);
  } catch (const luxveil::InputError&) {
    return 0;
  }
  return 0;
}
