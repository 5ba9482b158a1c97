// Any bytes must give either valid values or an InputError. The first byte picks the reader.
#include <sys/mman.h>
#include <unistd.h>

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "host/formats/matio.hpp"
#include "host/formats/photometry.hpp"
#include "host/formats/workbook.hpp"
#include "host/formula/compile.hpp"
#include "host/intake/designs.hpp"
#include "host/intake/gains.hpp"
#include "host/model/luminaire.hpp"
#include "host/model/model.hpp"
#include "host/model/words.hpp"
#include "host/settings/schema.hpp"

namespace luxveil::fuzz {
namespace {

void ignore(const std::string& /*note*/) {}

std::unique_ptr<std::istream> stream_of(const std::string& bytes) {
  return std::make_unique<std::istringstream>(bytes);
}

void read_gains(const std::string& bytes, unsigned choice) {
  ReadOptions options;
  options.transpose = (choice & 4U) != 0;
  options.leds = (choice & 8U) != 0 ? 2 : 0;
  options.unit = (choice & 16U) != 0 ? GainUnit::db : GainUnit::linear;
  options.axes = (choice & 32U) != 0 ? "users,leds,realizations" : "";
  const auto open = (choice & 1U) != 0 ? open_npy : open_text;
  GainReader reader(
      "input", [&](const ReadOptions& how) { return open(stream_of(bytes), how); },
      (choice & 2U) != 0 ? GainFile::table : GainFile::channels, options, ignore);
  for (const double gain : reader.read(1000).gains) {
    if (gain < 0 || !std::isfinite(gain)) std::abort();
  }
}

void read_study(const std::string& bytes) {
  Study study;
  apply_study_text(study, bytes, "study.toml");
  // The fuzzer must not choose files to open.
  study.gain_table.clear();
  study.led_pattern.clear();
  complete(study, ignore);
}

/// The first byte sets the audience and what is known of it, and each line after the first is a
/// constraint.
void read_formulas(const std::string& bytes) {
  if (bytes.empty()) return;
  const auto audience = static_cast<unsigned char>(bytes[0]);
  Scenario room;
  room.errors = {0.1, 0.1, 0, 0, ErrorModel::box};
  Problem problem{
      .csi = std::array{Csi::known, Csi::known, Csi::estimated, Csi::zone}.at(audience / 64),
      .eve_model = EveModel(audience < 128 ? audience % 2 : 0),
      .other_bobs = OtherBobs(audience / 2 % 2),
      .subject_to = split(bytes.substr(1), '\n'),
      .let = {{"k", 2}}};
  (audience / 4 % 2 == 0 ? problem.maximize : problem.minimize) = problem.subject_to[0];
  problem.subject_to.erase(problem.subject_to.begin());
  const auto program = formula::compile_for_solving(
      problem, make_model(room, problem, 4, audience / 8 % 4, 1 + audience / 32 % 2));
  int registers = std::max(program->judge.registers, program->uncertainty.inner_registers);
  for (const kernels::SearchTape& tape : program->searches)
    registers = std::max(registers, tape.registers);
  for (const kernels::Instruction& step : program->code) {
    const bool reads = step.c != kernels::Instruction::constant;
    if (step.to < 0 || (reads && std::min(step.a, step.b) < 0) ||
        std::max({step.to, reads ? step.a : 0, reads ? step.b : 0, step.c}) >= registers)
      std::abort();
  }
}

void read_pattern(const std::string& bytes) {
  const LedPattern pattern = parse_led_pattern(bytes, false);
  validate(pattern);
  if (!(total_flux(pattern) > 0)) std::abort();
}

void read_designs(const std::string& bytes) {
  DesignReader reader("input", open_text(stream_of(bytes), {}), 2, 1);
  for (DesignRow row; reader.read(row);) {
    if (std::ssize(row.amperes) != 2L * (1 + reader.streams())) std::abort();
  }
}

void check_mat5(const std::string& bytes) {
  static const std::string path = "/proc/self/fd/" + std::to_string(memfd_create("mat", 0));
  std::ofstream(path, std::ios::binary)
      << std::string(124, ' ') << std::string("\0\1IM", 4) << bytes;
  require_consistent_mat5(path);
}

void read(const std::string& bytes, unsigned choice) {
  switch (choice) {
    case 'S':
      return read_study(bytes);
    case 'F':
      return read_formulas(bytes);
    case 'P':
      return read_pattern(bytes);
    case 'D':
      return read_designs(bytes);
    case 'M':
      return check_mat5(bytes);
    case 'X':
      return read_gains(sheet_as_text([&](const auto& take) { take(bytes); }, {"bob_1"}), 0);
    default:
      return read_gains(bytes, choice);
  }
}

}  // namespace
}  // namespace luxveil::fuzz

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  try {
    luxveil::fuzz::read({data + 1, data + size}, data[0]);
  } catch (const luxveil::InputError&) {
    return 0;
  }
  return 0;
}
