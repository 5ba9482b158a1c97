// Preloaded, it acts as a file server does over quota: writes succeed, and the loss shows later.
// LOSE_FILES is part of the paths that it strikes, and LOSE_AT the call that tells: fsync or close.
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <string>

namespace {

bool loses(int file, std::string_view call) {
  const char* part = std::getenv("LOSE_FILES");
  const char* at = std::getenv("LOSE_AT");
  if (part == nullptr || at == nullptr || call != at) return false;
  std::array<char, 4096> path{};
  const std::string link = "/proc/self/fd/" + std::to_string(file);
  if (readlink(link.c_str(), path.data(), path.size() - 1) < 0) return false;
  return (fcntl(file, F_GETFL) & O_ACCMODE) != O_RDONLY &&
         std::string_view(path.data()).find(part) != std::string_view::npos;
}

int outcome(bool lost, long result) {
  if (lost) errno = EDQUOT;
  return lost ? -1 : static_cast<int>(result);
}

}  // namespace

extern "C" int fsync(int file) { return outcome(loses(file, "fsync"), syscall(SYS_fsync, file)); }

extern "C" int close(int file) {
  const bool lost = loses(file, "close");
  return outcome(lost, syscall(SYS_close, file));
}
