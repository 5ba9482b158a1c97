#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "host/settings/schema.hpp"
#include "host/study/agenda.hpp"
#include "tests/formats/reading.hpp"

namespace luxveil::test {
namespace {

Study study_from(const std::string& text) {
  Study study;
  apply_study_text(study, text, "s.toml");
  complete(study, unheard);
  return study;
}

TEST(StudyFiles, ReadListsRangesAndRoomsFromWindows) {
  const Study study = study_from(
      "\xEF\xBB\xBF# \xB5W\r\nscheme = ['miso', 'fixed-siso']\r\nrho = '0:0.3:0.1'\r\nseed = "
      "'18446744073709551615'\r\n"
      "realizations = 1e9\r\n[room]\r\nsize = [6, 4, 2.5]\r\nreflectance = 0.5\r\n[leds]\r\ngrid = "
      "[3, 1]\r\n");
  EXPECT_EQ(study.rhos, (std::vector{0.0, 0.1, 0.2, 0.3}));
  EXPECT_EQ(study.combinations().size(), 8U);
  EXPECT_EQ(study.seed, UINT64_MAX);
  EXPECT_EQ(study.realizations, 1'000'000'000U);
  EXPECT_THAT(study.scenario.room.reflectance, testing::ElementsAre(0.5, 0.5, 0.5, 0.5, 0, 0));
  EXPECT_EQ(study.scenario.leds.positions,
            (std::vector<std::array<double, 3>>{{-2, 0, 2.5}, {0, 0, 2.5}, {2, 0, 2.5}}));
}

TEST(StudyFiles, ErrorsNameTheLineAndCause) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"\npowr_dbm = 3", "s.toml, line 2: unknown key 'powr_dbm'; did you mean 'power_dbm'?"},
           {"[walls]", "unknown key 'walls'"},
           {"[a.a.a.a.a.a.a.a.a.a]", "none has more than 8 parts"},
           {"height = 1", "did you mean 'receiver.height'?"},
           {"[room]\nseed = 1", "did you mean 'seed'?"},
           {"scheme = 'mimo'", "s.toml, line 1: scheme: 'mimo' is not one of"},
           {"rho = nan", "not a finite number"},
           {"rho = -1", "s.toml, line 1: rho"},
           {"eves = 1.5", "whole number"},
           {"eves = 17", "s.toml, line 1: eves"},
           {"power_dbm = '30:20:1'", "range"},
           {"rho = '0.1:0.3'", "give first:last:step"},
           {"leds = 9", "leds.grid"},
           {"realizations = -5", "whole number"},
           {"rho = ", "s.toml, line 1, column"},
           {"\né = 1", "s.toml, line 2, column 1"},
           {"rho = 1é", "s.toml, line 1, column"},
           {"'é' = 1", "unknown key"},
           {"format_version = 2", "reads version 1"},
           {"[leds]\ngrid = [9, 9]", "line 2: leds.grid"},
           {"[bob]\nregion = [0, 9, 0, 1]", "line 2: bob.region"}}) {
    const std::string bytes = text;
    EXPECT_THAT(refusal([&] { const Agenda agenda(study_from(bytes)); }), HasSubstr(message));
  }
}

TEST(StudyFiles, AKeyWithALetterMissingGetsItsOwnSuggestion) {
  expect_property([] {
    const std::string key =
        all_settings().at(any_below(static_cast<int>(all_settings().size()))).key;
    RC_PRE(key.size() > 5U);
    std::string misspelt = key;
    const int at = any_below(static_cast<int>(key.size()));
    RC_PRE(key[at] != '.');
    misspelt.erase(at, 1);
    const std::string message = refusal([&] { study_from(misspelt + " = 1"); });
    RC_LOG() << message;
    RC_ASSERT(message.ends_with(fmt::format("did you mean '{}'?", key)));
  });
}

TEST(StudyFiles, TheManualListsEveryKey) {
  const std::string manual = contents(LUXVEIL_SOURCE "/docs/settings.md");
  for (const SettingInfo& setting : all_settings())
    EXPECT_THAT(manual, HasSubstr("`" + setting.key + "`"));
}

}  // namespace
}  // namespace luxveil::test
