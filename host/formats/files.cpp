#include "host/formats/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <fstream>
#include <list>
#include <system_error>
#include <utility>

#include "luxveil/results.hpp"

namespace luxveil {
namespace {

namespace fs = std::filesystem;

bool is_stream(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored) || path == "/dev/stdout";
}

std::string last_error() { return std::generic_category().message(errno); }

/// Follows a link, so that the file it points to is replaced, and not the link.
fs::path resolve(const fs::path& target) {
  std::error_code error;
  if (fs::is_directory(target, error))
    throw InputError(fmt::format("{}: this is a folder, not a file", target.string()));
  if (is_stream(target)) return target;
  const fs::path resolved = fs::weakly_canonical(target, error);
  return error ? target : resolved;
}

}  // namespace

OpenFile::OpenFile(const fs::path& path, int flags, std::string shown_as)
    : name_(std::move(shown_as)), descriptor_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0 && (errno == ENOENT || errno == ENOTDIR)) {
    throw InputError(fmt::format("{}: its folder does not exist", name_));
  }
  check(descriptor_ >= 0);
}

// Whoever wants what was written has called `sync` or `close`.
OpenFile::~OpenFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void OpenFile::check(bool succeeded) const {
  if (!succeeded)
    throw std::runtime_error(fmt::format("{}: cannot write it: {}", name_, last_error()));
}

void OpenFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    check(written >= 0 || errno == EINTR);
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void OpenFile::seek(std::uint64_t offset) {
  check(lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) >= 0);
}

void OpenFile::truncate(std::uint64_t size) {
  check(ftruncate(descriptor_, static_cast<off_t>(size)) == 0);
  seek(size);
}

void OpenFile::sync() {
  // Pipes and terminals cannot be synced. Some file servers speak only when a descriptor closes.
  if (sync_error_ == 0 && fsync(descriptor_) != 0 && errno != EINVAL && errno != EROFS)
    sync_error_ = errno;
  if (sync_error_ == 0 && ::close(fcntl(descriptor_, F_DUPFD_CLOEXEC, 0)) != 0) sync_error_ = errno;
  errno = sync_error_;
  check(sync_error_ == 0);
}

void OpenFile::close() { check(::close(std::exchange(descriptor_, -1)) == 0); }

// Some cluster file systems have no locks at all; work there goes on unguarded.
bool OpenFile::try_lock() {
  return flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

AtomicFile::AtomicFile(const fs::path& target)
    : target_(resolve(target)),
      draft_(is_stream(target_)
                 ? target_
                 : target_.parent_path() / fmt::format(".{}.{}{}", target_.filename().string(),
                                                       getpid(), draft_extension)),
      name_(target.string()),
      file_(draft_, O_WRONLY | O_CREAT | (is_stream(target_) ? O_APPEND : O_TRUNC), name_) {}

AtomicFile::~AtomicFile() {
  std::error_code ignored;
  if (draft_ != target_) fs::remove(draft_, ignored);
}

void AtomicFile::settle() {
  if (settled_) return;
  file_.sync();
  file_.close();
  settled_ = true;
}

void AtomicFile::commit() {
  settle();
  if (draft_ == target_) return;
  if (rename(draft_.c_str(), target_.c_str()) != 0) {
    throw std::runtime_error(fmt::format("{}: cannot write it: {}", name_, last_error()));
  }
  // The new name is safe only once its folder is. A folder that may not be read cannot be synced.
  const fs::path folder = absolute(target_).parent_path();
  if (access(folder.c_str(), R_OK) == 0) OpenFile(folder, O_RDONLY | O_DIRECTORY, name_).sync();
}

void write_file(const fs::path& path, std::string_view bytes) {
  AtomicFile output(path);
  output.file().write(bytes);
  output.commit();
}

void write_files(const fs::path& folder, const FileSet& files,
                 const std::function<void()>& before_replacing) {
  std::list<AtomicFile> drafts;
  for (const auto& [name, bytes] : files) {
    drafts.emplace_back(folder / name).file().write(bytes);
    drafts.back().settle();
  }
  if (before_replacing) before_replacing();
  for (AtomicFile& draft : drafts) draft.commit();
}

std::string read_file(const fs::path& path, std::size_t most_bytes) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(fmt::format("{}: cannot open it: {}", path.string(), last_error()));
  std::string bytes;
  std::array<char, 65536> block{};
  while (file.read(block.data(), block.size()).gcount() > 0) {
    bytes.append(block.data(), static_cast<std::size_t>(file.gcount()));
    if (bytes.size() > most_bytes) {
      throw InputError(
          fmt::format("{}: it is larger than the limit of {} bytes", path.string(), most_bytes));
    }
  }
  if (file.bad())
    throw InputError(fmt::format("{}: cannot read it: {}", path.string(), last_error()));
  return bytes;
}

void append_number(std::string& text, double value) {
  if (std::isnan(value)) return;
  std::array<char, 32> digits{};
  text.append(digits.data(),
              std::to_chars(digits.data(), digits.data() + digits.size(), value + 0.0).ptr);
}

std::string number_cell(double value) {
  std::string cell;
  append_number(cell, value);
  return cell;
}

}  // namespace luxveil
