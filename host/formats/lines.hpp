// Lines of text, whatever their encoding and line ends.
#pragma once

#include <cstddef>
#include <istream>
#include <memory>
#include <string>

namespace luxveil {

struct Line {
  std::string text;
  std::size_t number = 0;
  bool ended = true;  // False for a last line that the file breaks off in
};

/// UTF-16 and UTF-32 come out as ASCII, with '?' for the rest; other bytes pass unchanged. Numbers
/// and separators are the same in every code page, so none need be guessed.
class LineReader {
 public:
  explicit LineReader(std::unique_ptr<std::istream> bytes);

  bool next(Line& line);
  [[nodiscard]] double share_read() const;

 private:
  bool refill();
  void detect_encoding();
  void narrow();

  std::unique_ptr<std::istream> bytes_;
  std::size_t size_;
  std::size_t consumed_ = 0;
  std::string block_;
  std::size_t at_ = 0;
  std::size_t unit_ = 1;  // Bytes in a code unit
  bool big_endian_ = false;
  bool after_return_ = false;
  std::size_t lines_ = 0;
};

}  // namespace luxveil
