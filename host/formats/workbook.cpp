#include "host/formats/workbook.hpp"

#include <expat.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <sstream>

#include <utility>
#include "host/formats/variables.hpp"
#include "host/formats/zip.hpp"
#include "host/model/words.hpp"

namespace luxveil {
namespace {

constexpr std::size_t most_sheet_rows = std::size_t{1} << 20U;
constexpr std::size_t most_sheet_columns = 16384;
constexpr std::size_t most_sheet_text = most_expanded_bytes / 2;
constexpr std::size_t longest_cell = 1024;

using Attributes = std::map<std::string, std::string, std::less<>>;

/// Calls `open` and `close` for each element, whose names come without their prefixes.
class XmlWalk {
 public:
  std::function<void(std::string_view name, Attributes& attributes)> open =
      [](auto /*name*/, auto& /*attributes*/) {};
  std::function<void(std::string_view name, const std::string& text)> close = [](auto /*name*/,
                                                                                 auto& /*text*/) {};

  void run(const Blocks& xml) {
    const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(
        XML_ParserCreate(nullptr), XML_ParserFree);
    parser_ = parser.get();
    XML_SetUserData(parser_, this);
    XML_SetElementHandler(parser_, on_open, on_close);
    XML_SetCharacterDataHandler(parser_, [](void* self, const char* text, int length) {
      std::string& held = static_cast<XmlWalk*>(self)->text_;
      held.append(text, std::min<std::size_t>(length, longest_cell - held.size()));
    });
    XML_SetStartDoctypeDeclHandler(
        parser_, [](void* self, const char*, const char*, const char*, int) {
          static_cast<XmlWalk*>(self)->guarded(
              [] { throw InputError("its XML defines entities, which no workbook does"); });
        });
    xml([&](std::string_view block) {
      parse(block);
      return true;
    });
    parse({});
  }

 private:
  static std::string_view local(std::string_view name) { return name.substr(name.find(':') + 1); }

  static void on_open(void* self, const char* name, const char** pairs) {
    auto& walk = *static_cast<XmlWalk*>(self);
    walk.guarded([&] {
      if (++walk.depth_ > deepest_nesting)
        throw InputError(fmt::format("its XML nests past the limit of {} levels", deepest_nesting));
      Attributes attributes;
      for (const char** pair = pairs; *pair != nullptr; pair += 2)
        attributes.emplace(local(pair[0]), pair[1]);
      walk.text_.clear();
      walk.phonetic_ = walk.phonetic_ || local(name) == "rPh";
      walk.open(local(name), attributes);
    });
  }

  static void on_close(void* self, const char* name) {
    auto& walk = *static_cast<XmlWalk*>(self);
    --walk.depth_;
    if (!walk.phonetic_) walk.guarded([&] { walk.close(local(name), walk.text_); });
    walk.phonetic_ = walk.phonetic_ && local(name) != "rPh";
  }

  /// No exception may pass through the parser, which is C.
  template <class Work>
  void guarded(Work work) {
    if (failure_) return;
    try {
      work();
    } catch (...) {
      failure_ = std::current_exception();
      XML_StopParser(parser_, XML_FALSE);
    }
  }

  void parse(std::string_view block) {
    constexpr XML_Index longest_tag = 1 << 20;
    const XML_Status status =
        XML_Parse(parser_, block.data(), static_cast<int>(block.size()), block.empty() ? 1 : 0);
    if (failure_) std::rethrow_exception(failure_);
    if (status != XML_STATUS_OK)
      throw InputError(
          fmt::format("the file is damaged: {}", XML_ErrorString(XML_GetErrorCode(parser_))));
    fed_ += std::ssize(block);
#if XML_MAJOR_VERSION * 100 + XML_MINOR_VERSION >= 209
    parsed_ = std::max<XML_Index>(parsed_, XML_GetCurrentByteIndex64(parser_));
#else
    parsed_ = std::max(parsed_, XML_GetCurrentByteIndex(parser_));
#endif
    if (fed_ - parsed_ > longest_tag)
      throw InputError("a tag of its XML is longer than the limit of 1 MiB");
  }

  XML_Parser parser_ = nullptr;
  std::exception_ptr failure_;
  std::string text_;
  int depth_ = 0;
  bool phonetic_ = false;  // Within a hint at how a text is spoken, which is no part of it
  XML_Index fed_ = 0;
  XML_Index parsed_ = 0;
};

Blocks part_of(const Zip& zip, std::string name) {
  return [&zip, name = std::move(name)](const auto& take) { zip.stream(name, take); };
}

struct Sheet {
  std::string name;
  std::string part;
};

/// The parts that one refers to, by their ids and by the last word of their types.
Attributes relations_of(const Zip& zip, const std::filesystem::path& part) {
  Attributes parts;
  XmlWalk walk;
  walk.open = [&](std::string_view name, Attributes& attributes) {
    if (name != "Relationship") return;
    std::ranges::replace(attributes["Target"], '\\', '/');
    const std::string& type = attributes["Type"];
    parts[attributes["Id"]] = parts[type.substr(type.rfind('/') + 1)] =
        (part.parent_path() / attributes["Target"]).lexically_normal().relative_path();
    if (parts.size() > 4096) throw InputError("it has more sheets than the limit of 2,000");
  };
  const std::string list = part.parent_path() / "_rels" / (part.filename().string() + ".rels");
  if (zip.has(list)) walk.run(part_of(zip, list));
  return parts;
}

struct Book {
  std::vector<Sheet> sheets;
  std::string strings;      // The part
  bool uncomputed = false;  // Its writer left the formulas for the next program to compute
};

Book book_in(const Zip& zip) {
  const std::string main = workbook_part(zip);
  Attributes parts = relations_of(zip, main);
  Book book{{}, parts.emplace("sharedStrings", "xl/sharedStrings.xml").first->second};
  XmlWalk walk;
  walk.open = [&](std::string_view name, Attributes& attributes) {
    if (name == "sheet") book.sheets.push_back({attributes["name"], parts[attributes["id"]]});
    if (name == "calcPr")
      book.uncomputed =
          attributes["fullCalcOnLoad"] == "1" || attributes["fullCalcOnLoad"] == "true";
    if (book.sheets.size() > 2048) throw InputError("it has more sheets than the limit of 2,000");
  };
  walk.run(part_of(zip, main));
  return book;
}

std::vector<std::string> shared_strings_of(const Zip& zip, const std::string& part) {
  std::vector<std::string> strings;
  std::string own;
  XmlWalk walk;
  walk.close = [&](std::string_view name, const std::string& text) {
    if (name == "t") own = (own + text).substr(0, 128);
    if (name == "si") strings.push_back(std::exchange(own, {}));
    if (strings.size() > 2 * most_variables)
      throw InputError(fmt::format("it has more texts than the limit of {}", 2 * most_variables));
  };
  if (zip.has(part)) walk.run(part_of(zip, part));
  return strings;
}

/// From 0, for a reference such as AB12.
std::size_t column_of(std::string_view reference) {
  std::size_t column = 0;
  for (const char letter :
       reference.substr(0, std::min<std::size_t>(reference.find_first_of("0123456789"), 4)))
    column = 26 * column + (letter - 'A' + 1);
  return column - 1;
}

std::string text_of_cell(const std::string& type, const std::string& value,
                         const std::vector<std::string>& shared_strings) {
  const double index = parse_number(value).value_or(-1);
  if (type == "s" && !(index >= 0 && index < static_cast<double>(shared_strings.size())))
    throw InputError("the file is damaged: a text is missing");
  if (type == "b") return "logical";
  std::string cell = type == "s" ? shared_strings[static_cast<std::size_t>(index)] : value;
  for (const char separator : {'\t', '\n', '\r', '"'}) std::ranges::replace(cell, separator, ' ');
  return cell;
}

/// A workbook stores no empty cells, so its lines are padded to the widest.
std::string padded(const std::string& text, std::size_t width) {
  std::string even;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line); even += '\n') {
    if (!line.empty()) even.append(line).append(width - std::ranges::count(line, '\t'), '\t');
    if (even.size() > most_sheet_text)
      throw InputError(
          fmt::format("a sheet passes the limit of {} MiB of text", most_sheet_text >> 20U));
  }
  return even;
}

std::vector<Sheet> choose_sheets(const Zip& zip, const std::vector<Sheet>& all,
                                 const std::string& wanted,
                                 const std::function<bool(const Sheet&)>& has_numbers) {
  std::vector<std::string> names;
  std::vector<Sheet> chosen;
  for (const Sheet& sheet : all) {
    names.push_back(shown(sheet.name));
    if (!wanted.empty() || !zip.has(sheet.part)) continue;
    const std::string start = zip.read(sheet.part, 4000);
    if (all.size() == 1 || start.find("v>") != std::string::npos || start.size() >= 4000)
      chosen.push_back(sheet);
  }
  if (chosen.size() > 1) std::erase_if(chosen, std::not_fn(has_numbers));
  const bool whole_name = std::ranges::count(all, wanted, &Sheet::name) > 0;
  for (const std::string& word : whole_name ? std::vector{wanted} : split(wanted, ',')) {
    auto found = std::ranges::find(all, lower_case(word),
                                   [](const Sheet& sheet) { return lower_case(sheet.name); });
    const double number = parse_number(word).value_or(0);
    if (found == all.end() && number >= 1 && number <= static_cast<double>(all.size()))
      found = all.begin() + static_cast<int>(number) - 1;
    if (found != all.end()) chosen.push_back(*found);
    if (found == all.end() && !wanted.empty())
      throw InputError(
          fmt::format("it has no sheet {}; --sheet takes {}", shown(word), fmt::join(names, ", ")));
  }
  if (wanted.empty() && chosen.size() != 1) {
    throw InputError(fmt::format("{} of its sheets hold something; choose with --sheet among {}",
                                 chosen.size(), fmt::join(names, ", ")));
  }
  return chosen;
}

}  // namespace

std::string workbook_part(const Zip& zip) {
  const std::string part =
      relations_of(zip, "").emplace("officeDocument", "xl/workbook.xml").first->second;
  return zip.has(part) ? part : "";
}

std::string sheet_as_text(const Blocks& xml, const std::vector<std::string>& shared_strings,
                          bool uncomputed) {
  std::string lacking;  // What stands for the open cell, until its formula has a value
  std::string reference;
  std::string text;
  std::string type;
  std::size_t rows = 0;
  std::size_t column = 0;  // Of the open cell, from 1
  std::size_t tabs = 0;
  std::size_t width = 0;
  XmlWalk walk;
  walk.open = [&](std::string_view name, Attributes& attributes) {
    if (name == "row") {
      const double number = parse_number(attributes["r"]).value_or(static_cast<double>(rows + 1));
      if (!(number > static_cast<double>(rows) && number <= most_sheet_rows))
        throw InputError("the file is damaged: its rows are out of order");
      text.append(static_cast<std::size_t>(number) - std::max<std::size_t>(rows, 1), '\n');
      std::tie(rows, column, tabs) = std::tuple(static_cast<std::size_t>(number), 0, 0);
    } else if (name == "c") {
      const std::size_t next =
          attributes["r"].empty() ? column + 1 : column_of(attributes["r"]) + 1;
      if (next <= column || next > most_sheet_columns)
        throw InputError("the file is damaged: its cells are out of order");
      std::tie(column, type, reference) = std::tuple(next, attributes["t"], attributes["r"]);
    }
  };
  walk.close = [&](std::string_view name, const std::string& own) {
    if (name == "f" && type != "str")
      lacking = fmt::format("#{}: a formula with no stored value", reference);
    const bool is_stored = (name == "v" || name == "t") && !own.empty() &&
                           !(uncomputed && own == "0" && !lacking.empty());
    if (column == 0 || (!is_stored && (name != "c" || lacking.empty()))) return;
    const std::string cell = is_stored ? text_of_cell(type, own, shared_strings) : lacking;
    lacking.clear();
    text.append(column - 1 - std::exchange(tabs, column - 1), '\t').append(cell);
    width = std::max(width, tabs);
    if (text.size() > most_sheet_text)
      throw InputError(
          fmt::format("a sheet passes the limit of {} MiB of text", most_sheet_text >> 20U));
  };
  walk.run(xml);
  return padded(text, width);
}

std::unique_ptr<Table> open_workbook(const std::filesystem::path& path,
                                     const ReadOptions& options) {
  if (!options.sheet.empty() && !options.variable.empty())
    throw InputError("--variable: in a workbook it means --sheet; leave out one of them");
  const Zip zip(path);
  const Book book = book_in(zip);
  const std::vector<std::string> strings = shared_strings_of(zip, book.strings);
  const auto text_in = [&](const Sheet& sheet) {
    return sheet_as_text(part_of(zip, sheet.part), strings, book.uncomputed);
  };
  const auto has_numbers = [&](const Sheet& sheet) {
    return std::ranges::count_if(split(text_in(sheet), '\n'), [](const std::string& line) {
             return std::ranges::count_if(split(line, '\t'), [](const std::string& cell) {
                      return parse_number(cell, cell.find(',') != std::string::npos) ||
                             cell.starts_with('#');
                    }) > 1;
           }) > 0;
  };
  const std::vector<Sheet> sheets =
      choose_sheets(zip, book.sheets, options.sheet + options.variable, has_numbers);
  const auto open = [&](const Sheet& sheet, const ReadOptions& own) {
    return naming_file("sheet " + shown(sheet.name), [&] {
      return open_text(std::make_unique<std::istringstream>(text_in(sheet)), own);
    });
  };
  if (sheets.size() == 1) {
    std::unique_ptr<Table> table = open(sheets[0], options);
    table->reading = fmt::format("sheet {}{}{}", shown(sheets[0].name),
                                 table->reading.empty() ? "" : ", ", table->reading);
    for (const Sheet& other : book.sheets) {
      if (other.name != sheets[0].name) table->omissions.name("sheet(s)", other.name);
    }
    return table;
  }
  std::vector<StoredArray> arrays;
  Omissions omissions;
  for (const Sheet& sheet : sheets) {
    const std::unique_ptr<Table> own = open(sheet, {});
    arrays.push_back(array_of(*own));
    for (const auto& [kind, entry] : own->omissions.by_kind)
      omissions.by_kind[kind + ", in " + shown(sheet.name)] = entry;
    arrays.back().name = sheet.name;
  }
  std::unique_ptr<Table> table = make_array_table(std::move(arrays), options);
  table->omissions = std::move(omissions);
  return table;
}

}  // namespace luxveil
