#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>

#include "host/formats/matio.hpp"
#include "host/formats/writers.hpp"
#include "tests/formats/reading.hpp"

namespace luxveil::test {
namespace {

std::vector<std::size_t> shape_of(const Channels& channels) {
  return {channels.realizations(), static_cast<std::size_t>(1 + channels.eves),
          static_cast<std::size_t>(channels.leds)};
}

std::vector<double> in_column_order(const Channels& channels) {
  const std::vector<std::size_t> shape = shape_of(channels);
  std::vector<double> stored(channels.gains.size());
  for (std::size_t i = 0; i < stored.size(); ++i) {
    stored[i] = channels.gains[(i % shape[0] * shape[1] + i / shape[0] % shape[1]) * shape[2] +
                               i / shape[0] / shape[1]];
  }
  return stored;
}

std::string npy_file(const std::string& type, bool fortran, const std::vector<std::size_t>& shape,
                     const std::string& data) {
  const std::string header =
      fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': ({},), }}\n", type,
                  fortran ? "True" : "False", fmt::join(shape, ", "));
  return std::string("\x93NUMPY\x01") + '\0' + static_cast<char>(header.size()) + '\0' + header +
         data;
}

template <class Stored>
std::string bytes_of(const std::vector<double>& values, bool big_endian) {
  std::string data;
  for (const double value : values) {
    auto item = std::bit_cast<std::array<char, sizeof(Stored)>>(static_cast<Stored>(value));
    if (big_endian) std::ranges::reverse(item);
    data.append(item.begin(), item.end());
  }
  return data;
}

TEST(NpyFiles, EveryLayoutReadsAlikeAndNoCutIsAccepted) {
  expect_property([] {
    const Channels channels = any_channels();
    const bool fortran = any_below(2) == 0;
    const bool big_endian = any_below(2) == 0;
    const bool single = any_below(2) == 0;
    const std::vector<double> stored = fortran ? in_column_order(channels) : channels.gains;
    const std::string file = npy_file(
        std::string(big_endian ? ">" : "<") + (single ? "f4" : "f8"), fortran, shape_of(channels),
        single ? bytes_of<float>(stored, big_endian) : bytes_of<double>(stored, big_endian));
    RC_ASSERT(read_bytes(open_npy, file).channels.gains == channels.gains);
    const std::string cut = file.substr(0, any_below(static_cast<int>(file.size())));
    RC_ASSERT(refusal([&] { read_bytes(open_npy, cut); }).find("truncated") != std::string::npos);
  });
}

TEST(NpyFiles, ReadIntegersAndHalves) {
  const auto table = [](const std::string& file) {
    return read_bytes(open_npy, file, {}, GainFile::table).channels.gains;
  };
  EXPECT_THAT(table(npy_file(">u2", false, {1, 2}, bytes_of<std::uint16_t>({3, 60000}, true))),
              testing::ElementsAre(3, 60000));
  EXPECT_THAT(table(npy_file("<f2", false, {1, 2}, bytes_of<std::uint16_t>({0x3E00, 1}, false))),
              testing::ElementsAre(1.5, 0x1p-24));
  EXPECT_THAT(refusal([&] { table(npy_file("<c16", false, {1, 2}, "")); }), HasSubstr("'<c16'"));
  EXPECT_THAT(refusal([&] { table(npy_file("<f8", false, {1ULL << 62U, 4}, "")); }),
              HasSubstr("claims"));
}

class MatFiles : public InScratchFolder {
 protected:
  static void save(const Channels& channels, mat_ft format, matio_compression compression,
                   std::initializer_list<const char*> names) {
    const MatFile file(Mat_CreateVer("gains.mat", nullptr, format), Mat_Close);
    std::vector<std::size_t> shape = shape_of(channels);
    std::vector<double> stored = in_column_order(channels);
    for (const char* variable_name : names) {
      const MatVariable variable(Mat_VarCreate(variable_name, MAT_C_DOUBLE, MAT_T_DOUBLE, 3,
                                               shape.data(), stored.data(), 0),
                                 Mat_VarFree);
      Mat_VarWrite(file.get(), variable.get(), compression);
    }
  }

  static Channels load(const fs::path& path, const ReadOptions& options = {}) {
    return GainReader(path, GainFile::channels, options, [](const std::string& /*note*/) {})
        .read(SIZE_MAX);
  }
};

TEST_F(MatFiles, EveryVersionReadsAlikeAndNoCutIsAccepted) {
  expect_property([] {
    const Channels channels = any_channels();
    save(channels, any_below(4) == 0 ? MAT_FT_MAT73 : MAT_FT_MAT5,
         any_below(2) == 0 ? MAT_COMPRESSION_ZLIB : MAT_COMPRESSION_NONE, {"h"});
    RC_ASSERT(load("gains.mat").gains == channels.gains);
    fs::resize_file("gains.mat", any_below(static_cast<int>(fs::file_size("gains.mat"))));
    RC_ASSERT(!refusal([] { load("gains.mat"); }).empty());
  });
}

TEST_F(MatFiles, SeveralVariablesAreListed) {
  const Channels channels = draw_channels({}, 1, 3);
  save(channels, MAT_FT_MAT5, MAT_COMPRESSION_NONE, {"first", "second"});
  EXPECT_THAT(
      refusal([] { load("gains.mat"); }),
      AllOf(HasSubstr("--variable"), HasSubstr("'first' (3 × 2 × 4)"), HasSubstr("'second'")));
  ReadOptions options;
  options.variable = "second";
  EXPECT_EQ(load("gains.mat", options).gains, channels.gains);
}

TEST_F(MatFiles, AShapeLargerThanItsDataIsRefused) {
  save(draw_channels({}, 1, 3), MAT_FT_MAT5, MAT_COMPRESSION_NONE, {"first", "second"});
  std::string bytes = contents("gains.mat");
  constexpr std::size_t first_extent = 160;
  ASSERT_EQ(bytes[first_extent], 3);
  bytes[first_extent] = 4;
  put("gains.mat", bytes);
  ReadOptions options;
  options.variable = "first";
  EXPECT_THAT(refusal([&] { load("gains.mat", options); }), HasSubstr("claims"));
}

TEST_F(MatFiles, WhatIsWrittenInAnyFormatReadsBackExactly) {
  const Channels channels = draw_channels({}, 2, 50);
  for (const char* path : {"c.csv", "c.npy", "c.mat"}) {
    const auto writer = open_writer(path, channel_layout(4, 2));
    writer->add({}, std::span(channels.gains).first(24));
    writer->add({}, std::span(channels.gains).subspan(24));
    EXPECT_FALSE(fs::exists(path));
    writer->finish();
    EXPECT_EQ(load(path).gains, channels.gains) << path;
  }
}

}  // namespace
}  // namespace luxveil::test
