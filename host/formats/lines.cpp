#include "host/formats/lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "host/formats/table.hpp"
#include "luxveil/results.hpp"

namespace luxveil {

using namespace std::string_view_literals;

constexpr std::size_t block_bytes = std::size_t{1} << 18U;
constexpr std::size_t longest_line = std::size_t{1} << 22U;

LineReader::LineReader(std::unique_ptr<std::istream> bytes)
    : bytes_(std::move(bytes)), size_(size_of(*bytes_)) {}

void LineReader::detect_encoding() {
  if (block_.starts_with("\xFF\xFE\0\0"sv) || block_.starts_with("\0\0\xFE\xFF"sv)) {
    unit_ = 4;
  } else if (block_.starts_with("\xFF\xFE") || block_.starts_with("\xFE\xFF") ||
             (block_.size() > 1 && (block_[0] == 0) != (block_[1] == 0))) {
    unit_ = 2;
  }
  big_endian_ = block_.starts_with('\0') || block_.starts_with('\xFE');
}

void LineReader::narrow() {
  if (block_.size() % unit_ != 0)
    throw InputError("the file is truncated in the middle of a character");
  std::string ascii;
  for (std::size_t first = 0; first < block_.size(); first += unit_) {
    const std::size_t code =
        unsigned_from(std::string_view(block_).substr(first, unit_), big_endian_);
    if (code == 0x2212) {
      ascii += '-';
      continue;
    }
    if (code != 0xFEFF) ascii += code < 0x80 || code == 0xA0 ? static_cast<char>(code) : '?';
  }
  block_ = std::move(ascii);
}

bool LineReader::refill() {
  block_.resize(block_bytes);
  bytes_->read(block_.data(), std::ssize(block_));
  if (bytes_->bad()) throw std::runtime_error("reading failed");
  const auto count = static_cast<std::size_t>(bytes_->gcount());
  block_.resize(count);
  if (consumed_ == 0) detect_encoding();
  consumed_ += count;
  at_ = 0;
  if (unit_ > 1) narrow();
  return count > 0;
}

bool LineReader::next(Line& line) {
  line.text.clear();
  line.number = ++lines_;
  line.ended = false;
  while (!line.ended && (at_ < block_.size() || refill())) {
    if (std::exchange(after_return_, false) && block_[at_] == '\n') ++at_;
    const auto first = block_.begin() + static_cast<std::ptrdiff_t>(at_);
    const auto end =
        std::find_if(first, block_.end(), [](char c) { return c == '\n' || c == '\r'; });
    line.text.append(first, end);
    line.ended = end != block_.end();
    after_return_ = line.ended && *end == '\r';
    at_ = static_cast<std::size_t>(end - block_.begin()) + (line.ended ? 1 : 0);
    if (line.text.size() > longest_line) {
      throw InputError(fmt::format("line {} is longer than {} bytes", lines_, longest_line));
    }
  }
  if (line.text.find('\0') != std::string::npos) {
    throw InputError(fmt::format(
        "line {} holds zero bytes: this is not text, .npy, .npz, .mat or .xlsx", lines_));
  }
  while (line.text.starts_with("\xEF\xBB\xBF")) line.text.erase(0, 3);
  if (line.text.ends_with('\x1A')) line.text.pop_back();  // DOS's end of file
  return line.ended || !line.text.empty();
}

double LineReader::share_read() const {
  return size_ == 0 ? 0 : static_cast<double>(consumed_) / static_cast<double>(size_);
}

}  // namespace luxveil
