#include "host/formats/zip.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <zip.h>

#include "host/formats/variables.hpp"
#include "host/model/words.hpp"

namespace luxveil {

Zip::Zip(const std::filesystem::path& path) {
  zip_t* archive = zip_open(path.c_str(), ZIP_RDONLY, nullptr);
  if (archive == nullptr)
    throw InputError("the file is truncated or damaged: its zip archive has no index");
  archive_.reset(archive, zip_discard);
}

std::vector<std::string> Zip::names() const {
  constexpr zip_int64_t most_parts = 65536;
  const zip_int64_t count = zip_get_num_entries(archive_.get(), 0);
  if (count > most_parts)
    throw InputError(fmt::format("it has {} parts, and the limit is {}", count, most_parts));
  std::vector<std::string> all;
  for (zip_int64_t i = 0; i < count; ++i) {
    if (const char* name = zip_get_name(archive_.get(), i, 0)) all.emplace_back(name);
  }
  return all;
}

std::int64_t Zip::locate(const std::string& name) const {
  const zip_int64_t exact = zip_name_locate(archive_.get(), name.c_str(), 0);
  if (exact >= 0) return exact;
  std::string turned = name;
  std::ranges::replace(turned, '/', '\\');
  return std::max(zip_name_locate(archive_.get(), name.c_str(), ZIP_FL_NOCASE),
                  zip_name_locate(archive_.get(), turned.c_str(), ZIP_FL_NOCASE));
}

bool Zip::has(const std::string& name) const { return locate(name) >= 0; }

void Zip::stream(const std::string& name, const std::function<bool(std::string_view)>& take) const {
  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> part(
      zip_fopen_index(archive_.get(), locate(name), 0), zip_fclose);
  zip_stat_t claim{};
  if (!part || zip_stat_index(archive_.get(), locate(name), 0, &claim) != 0) {
    throw InputError(fmt::format("its part {} cannot be read: {}", shown(name),
                                 has(name) ? zip_strerror(archive_.get()) : "No such file"));
  }
  std::string block(4096, '\0');
  for (std::size_t total = 0;; block.resize(65536)) {
    const zip_int64_t count = zip_fread(part.get(), block.data(), block.size());
    total += std::max<zip_int64_t>(count, 0);
    if (count < 0 || total > claim.size)
      throw InputError(fmt::format("the file is damaged in its part {}", shown(name)));
    if (count == 0 || !take(std::string_view(block).substr(0, count))) return;
    if (claim.size > most_expanded_bytes) {
      throw InputError(fmt::format("its part {} expands to {} bytes, and the limit is {} MiB",
                                   shown(name), claim.size, most_expanded_bytes >> 20U));
    }
  }
}

std::string Zip::read(const std::string& name, std::size_t enough) const {
  std::string bytes;
  stream(name, [&](std::string_view block) { return bytes.append(block).size() < enough; });
  return bytes;
}

}  // namespace luxveil
