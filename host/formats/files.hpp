// Writing that either completes or leaves what was there.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace luxveil {

/// Every failure throws, naming `shown_as` and the cause.
class OpenFile {
 public:
  OpenFile(const std::filesystem::path& path, int flags, std::string shown_as);
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  OpenFile(OpenFile&&) = delete;
  OpenFile& operator=(OpenFile&&) = delete;
  ~OpenFile();

  void write(std::string_view bytes);
  void seek(std::uint64_t offset);
  void truncate(std::uint64_t size);
  /// Returns once the bytes are on the disk. A quota or a file server may show a loss only here.
  void sync();
  void close();
  /// False if another process holds the lock. It ends with this object, or with the process.
  bool try_lock();

 private:
  void check(bool succeeded) const;

  std::string name_;
  int descriptor_;
  int sync_error_ = 0;  // The system reports a loss once, but the bytes stay lost
};

/// Written beside its target, which it replaces on `commit`. Devices and pipes are written
/// directly.
class AtomicFile {
 public:
  explicit AtomicFile(const std::filesystem::path& target);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  AtomicFile(AtomicFile&&) = delete;
  AtomicFile& operator=(AtomicFile&&) = delete;
  ~AtomicFile();

  [[nodiscard]] const std::filesystem::path& draft() const { return draft_; }
  OpenFile& file() { return file_; }
  /// Completes the draft on the disk. After this, only the folder can make `commit` fail.
  void settle();
  void commit();

 private:
  std::filesystem::path target_;
  std::filesystem::path draft_;
  std::string name_;
  OpenFile file_;
  bool settled_ = false;
};

inline constexpr std::string_view draft_extension = ".draft";

/// Contents by name.
using FileSet = std::map<std::string, std::string>;

void write_file(const std::filesystem::path& path, std::string_view bytes);
/// Replaces no file, and does not call `before_replacing`, until all the new ones are on the disk.
void write_files(const std::filesystem::path& folder, const FileSet& files,
                 const std::function<void()>& before_replacing = {});
std::string read_file(const std::filesystem::path& path, std::size_t most_bytes);

/// A CSV cell that reads back as the same double; empty for NaN.
void append_number(std::string& text, double value);
std::string number_cell(double value);

}  // namespace luxveil
