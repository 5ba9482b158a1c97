// Rows of numbers from a file of any format, before they are understood as gains.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <istream>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>
#include "luxveil/results.hpp"

namespace luxveil {

/// The most values of a file that cannot be streamed.
inline constexpr std::size_t most_values_in_memory = std::size_t{1} << 25U;
inline constexpr std::size_t most_columns = 100'000;

/// A photodiode in a room collects about a millionth of an LED's light.
inline constexpr double largest_ordinary_gain = 1e-2;
/// Hears warnings and notes for the user.
using Notify = std::function<void(const std::string&)>;

enum class GainUnit { linear, db, db20 };
enum class GainFile { channels, table };

struct ReadOptions {
  std::string variable;
  std::string columns;  // Names, or numbers and ranges from 1
  bool transpose = false;
  double scale = 1;
  int leds = 0;
  std::string decimal;  // "point", "comma", or empty to detect it
  std::string sheet;
  std::string axes;
  GainUnit unit = GainUnit::linear;
  int bobs = 0;  // 0 if it was not given
  GainFile kind = GainFile::channels;
};

/// What a reader met and did not read. Nothing may be passed over without an entry here.
struct Omissions {
  struct Entry {
    std::size_t count = 0;
    std::string first;  // Its place, or the names
    bool may_be_data = false;
  };
  std::map<std::string, Entry> by_kind;

  void count(const std::string& kind, std::size_t line, bool may_be_data = false);
  void name(const std::string& kind, const std::string& name);
};

class Table {
 public:
  Table() = default;
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;
  Table(Table&&) = delete;
  Table& operator=(Table&&) = delete;
  virtual ~Table() = default;

  /// Appends these columns of the next row; false at the end.
  virtual bool read_row(const std::vector<std::size_t>& columns, std::vector<double>& values) = 0;
  /// A cell of the row read last, if the table is text.
  [[nodiscard]] virtual std::string text_of(std::size_t /*column*/) const { return ""; }
  /// Of the row read last, such as "line 7".
  [[nodiscard]] virtual std::string place() const = 0;
  /// The same with a column, and its name if it has one.
  [[nodiscard]] std::string place_of(std::size_t column) const;
  [[nodiscard]] virtual double share_read() const = 0;

  bool blanks_are_nan = false;
  std::size_t width = 0;
  std::vector<std::string> names;  // Empty without a header
  std::vector<bool> holds_labels;  // Text, or row numbers; empty if no column does
  std::size_t innermost = 0;       // The LEDs of an array that has users too
  std::string reading;             // Which variable or sheet was read, and how
  std::string advice;              // How else it might be read
  std::string doubt;               // Why the reading may be wrong, though it is possible
  Omissions omissions;
};

/// Errors from these name the place and cause, and leave naming the file to the caller.
std::unique_ptr<Table> open_text(std::unique_ptr<std::istream> bytes, const ReadOptions& options);
std::unique_ptr<Table> open_npy(std::unique_ptr<std::istream> bytes, const ReadOptions& options);

enum class Format { text, npy, mat, npz, xlsx };

/// Refuses a folder, and a file that is not there.
std::unique_ptr<std::istream> open_bytes(const std::filesystem::path& path);
/// Goes by the file's first bytes, then by its extension.
Format format_of(const std::filesystem::path& path, std::istream& bytes);
std::unique_ptr<Table> open_table(const std::filesystem::path& path, const ReadOptions& options);

/// Puts the file's name before the message of any InputError.
template <class Work>
auto naming_file(const std::string& name, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  }
}

/// 0 if the stream cannot seek.
std::size_t size_of(std::istream& bytes);

inline std::size_t unsigned_from(std::string_view bytes, bool big_endian) {
  std::size_t value = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    value = value * 256 + static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  }
  return value;
}

}  // namespace luxveil
