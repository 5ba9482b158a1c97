#include "host/intake/designs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "host/formats/headers.hpp"
#include "host/formats/variables.hpp"
#include "host/intake/account.hpp"
#include "host/model/words.hpp"

namespace luxveil {
namespace {

/// What `solve` and `score` write beside the precoders, and is worked out again.
bool is_a_result(const std::string& name) {
  static const std::set<std::string> names{"status",    "ee",        "see",
                                           "violation", "objective", "format_version"};
  return names.contains(name) || name.starts_with("rate_") || name.starts_with("secrecy_rate") ||
         name.starts_with("exact_");
}

/// Arrays with a row for each realization, as one table with the columns of `solve`'s text.
class FieldTable final : public Table {
 public:
  explicit FieldTable(const Variables& variables) {
    for (const Variable& variable : variables) {
      const std::string name = lower_case(variable.name);
      const bool precoder = name.find_first_of("vw") == 0 &&
                            name.find_first_not_of("0123456789", 1) == std::string::npos;
      if (precoder && !variable.kind.empty() && variable.kind != "empty") {
        throw InputError(fmt::format("{} is not an array of real numbers ({})",
                                     shown(variable.name), variable.kind));
      }
      if (!variable.kind.empty() ||
          !(precoder || name == "realization" || name == "power_dbm" || name == "power_w")) {
        leave_out(variable);
        continue;
      }
      if (!precoder && (variable.shape.empty() || element_count(variable.shape) == 1)) continue;
      if (variable.shape.size() < (precoder ? 2 : 1) || variable.shape.size() > 3 ||
          (!fields_.empty() && variable.shape[0] != rows_)) {
        throw InputError(
            fmt::format("{} is {}, but every field needs a row for each realization, and precoders "
                        "their LEDs last",
                        shown(variable.name), fmt::join(variable.shape, " × ")));
      }
      rows_ = variable.shape[0];
      add_names(name, variable.shape, precoder);
      require_fit_in_memory(variable.name, variable.shape);
      fields_.push_back(in_row_order(variable.load()));
    }
    width = names.size();
  }

  bool read_row(const std::vector<std::size_t>& columns, std::vector<double>& values) override {
    if (next_ == rows_) return false;
    std::vector<double> row;
    for (const std::vector<double>& field : fields_)
      std::copy_n(field.data() + next_ * (field.size() / rows_), field.size() / rows_,
                  std::back_inserter(row));
    for (const std::size_t column : columns) values.push_back(row[column]);
    ++next_;
    return true;
  }

  [[nodiscard]] std::string place() const override { return fmt::format("row {}", next_); }
  [[nodiscard]] double share_read() const override { return 0; }

 private:
  void leave_out(const Variable& variable) {
    if (variable.is_part || is_a_result(lower_case(variable.name))) return;
    omissions.name("variable(s)", variable.name);
    const bool has_rows_of_leds = variable.shape.size() > 1 && variable.shape.back() > 1;
    if (variable.kind != "text" && variable.kind != "empty" &&
        (has_rows_of_leds || !variable.kind.empty()))
      doubt = variable.name;
  }

  void add_names(const std::string& name, const std::vector<std::size_t>& shape, bool precoder) {
    const std::size_t count = element_count({shape.begin() + 1, shape.end()});
    if (count > most_columns)
      throw InputError(
          fmt::format("{} has rows of more than {} values", shown(name), most_columns));
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t stream = i / shape.back() + 1;
      names.push_back(precoder
                          ? fmt::format("{}{}_{}", name,
                                        name == "w" || stream > 1 ? std::to_string(stream) : "",
                                        i % shape.back() + 1)
                          : name);
    }
  }

  std::vector<std::vector<double>> fields_;
  std::size_t rows_ = 0;
  std::size_t next_ = 0;
};

std::unique_ptr<Table> open_designs(const std::filesystem::path& path) {
  std::unique_ptr<std::istream> bytes = open_bytes(path);
  const Format format = format_of(path, *bytes);
  if (format == Format::text) return open_text(std::move(bytes), {});
  if (format == Format::xlsx) return open_table(path, {});
  if (format == Format::npy)
    return std::make_unique<FieldTable>(record_variables(std::move(bytes)));
  return std::make_unique<FieldTable>(format == Format::mat ? mat_variables(path)
                                                            : npz_variables(path));
}

}  // namespace

DesignReader::DesignReader(const std::filesystem::path& path, int leds, int bobs)
    : DesignReader(path.string(), naming_file(path.string(), [&] { return open_designs(path); }),
                   leds, bobs) {}

DesignReader::DesignReader(std::string name, std::unique_ptr<Table> table, int leds, int bobs)
    : name_(std::move(name)), table_(std::move(table)), status_(find("status")) {
  table_->blanks_are_nan = true;
  naming_file(name_, [&] {
    if (!add_precoder("v", leds) && !add_precoder("v1", leds))
      throw InputError("it has no signal precoder: v_1 … v_N, or an array v");
    for (int bob = 2; bob <= bobs; ++bob) {
      if (!add_precoder(fmt::format("v{}", bob), leds))
        throw InputError(fmt::format("it has no v{} for Bob {}", bob, bob));
    }
    while (add_precoder(fmt::format("w{}", streams_ + 1), leds) ||
           (streams_ == 0 && add_precoder("w", leds)))
      ++streams_;
    for (std::size_t column = 0; column < table_->names.size(); ++column) {
      const std::string own = lower_case(table_->names[column]);
      const bool precoder = own.size() > 1 && own.find_first_of("vw") == 0 &&
                            own.find_first_not_of("0123456789_", 1) == std::string::npos;
      if (precoder && std::ranges::count(columns_, column) == 0) {
        throw InputError(fmt::format(
            "{} does not fit channels of {} LEDs and {} Bob(s), or follows a missing stream",
            shown(own), leds, bobs));
      }
    }
  });
  for (const auto& [extra, member] : {std::pair{"realization", &DesignRow::realization},
                                      {"power_dbm", &DesignRow::power_dbm},
                                      {"power_w", &DesignRow::power_w}}) {
    if (const std::optional<std::size_t> column = find(extra)) {
      columns_.push_back(*column);
      extras_.push_back(member);
    }
  }
}

void DesignReader::account(bool noise_is_expected, const Notify& notify) {
  notify_ = notify;
  for (std::size_t column = 0; column < table_->names.size(); ++column) {
    const std::string own = lower_case(table_->names[column]);
    if (std::ranges::count(columns_, column) > 0 || is_a_result(own)) continue;
    table_->omissions.name("column(s)", table_->names[column]);
    const bool begins_a_series =
        own.find('1') != std::string::npos &&
        find(own.substr(0, own.rfind('1')) + "2" + own.substr(own.rfind('1') + 1));
    if (begins_a_series && !parse_gain_name(own) && table_->doubt.empty())
      table_->doubt = table_->names[column];
  }
  if (streams_ > 0 || !noise_is_expected) return;
  if (!table_->doubt.empty()) {
    throw InputError(
        fmt::format("{}: no AN found, but {} could be it. Name the AN w, or w1_1 … w1_N; or pass "
                    "--an none if there is none",
                    name_, shown(table_->doubt)));
  }
  notify(fmt::format("warning: {}: no AN found (w, or w1_1 …), so the designs are scored without",
                     name_));
}

std::optional<std::size_t> DesignReader::find(const std::string& name) const {
  const auto found = std::ranges::find(table_->names, name, lower_case);
  return found == table_->names.end() ? std::nullopt
                                      : std::optional<std::size_t>(found - table_->names.begin());
}

bool DesignReader::add_precoder(const std::string& stem, int leds) {
  if (!find(stem + "_1")) return false;
  for (int led = 1; led <= leds; ++led) {
    const std::optional<std::size_t> column = find(fmt::format("{}_{}", stem, led));
    if (!column)
      throw InputError(fmt::format("{}_{} is missing: the channels have {} LEDs", stem, led, leds));
    columns_.push_back(*column);
  }
  return true;
}

bool DesignReader::read(DesignRow& row) {
  row.amperes.clear();
  if (!naming_file(name_, [&] { return table_->read_row(columns_, row.amperes); })) {
    if (notify_) tell_omissions(name_, *table_, rows_, notify_);
    return false;
  }
  ++rows_;
  for (auto extra = extras_.rbegin(); extra != extras_.rend(); ++extra, row.amperes.pop_back())
    row.** extra = row.amperes.back();
  row.status = status_ ? table_->text_of(*status_) : "";
  const auto finite = [](double value) { return std::isfinite(value); };
  if (std::ranges::any_of(row.amperes, finite) && !std::ranges::all_of(row.amperes, finite)) {
    throw InputError(fmt::format(
        "{}: {}: it is empty or not finite, but the rest of the design is there", name_,
        table_->place_of(
            columns_[std::ranges::find_if_not(row.amperes, finite) - row.amperes.begin()])));
  }
  return true;
}

}  // namespace luxveil
