#include "host/report/drawing.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <fstream>
#include <system_error>
#include "host/formats/seal.hpp"

namespace luxveil {
namespace {

enum class Drawn { yes, failed, no_gnuplot };

Drawn run_gnuplot(const std::filesystem::path& folder, std::string script) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  std::string program = "gnuplot";
  const std::array<char*, 3> arguments{program.data(), script.data(), nullptr};
  // With no locale, as in a batch job, gnuplot would warn of its degree sign. The user's own wins.
  std::string locale = "LC_CTYPE=C.UTF-8";
  std::vector<char*> variables;
  for (char** variable = environ; *variable != nullptr; ++variable) variables.push_back(*variable);
  variables.insert(variables.end(), {locale.data(), nullptr});
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), variables.data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) return Drawn::no_gnuplot;
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status == 0 ? Drawn::yes : Drawn::failed;
}

/// gnuplot does not notice a failed write, so it works here, away from any earlier picture.
class Easel {
 public:
  Easel() {
    std::string name = std::filesystem::temp_directory_path() / "luxveil-XXXXXX";
    if (mkdtemp(name.data()) == nullptr)
      throw std::system_error(errno, std::generic_category(), name);
    folder_ = name;
  }
  Easel(const Easel&) = delete;
  Easel& operator=(const Easel&) = delete;
  Easel(Easel&&) = delete;
  Easel& operator=(Easel&&) = delete;
  ~Easel() {
    std::error_code ignored;
    remove_all(folder_, ignored);
  }

  Drawn add_pictures(const Drawing& drawing, FileSet& files) const {
    for (const auto& [extension, text] :
         {std::pair{".csv", &drawing.csv}, {".gp", &drawing.script}}) {
      if (!(std::ofstream(folder_ / (drawing.name + extension)) << *text << std::flush))
        return Drawn::failed;
    }
    const Drawn drawn = run_gnuplot(folder_, drawing.name + ".gp");
    if (drawn != Drawn::yes) return drawn;
    for (const auto& [extension, ending] : {std::pair{".svg", "</svg>"}, {".pdf", "%%EOF"}}) {
      const std::string name = drawing.name + extension;
      std::string picture = exists(folder_ / name) ? read_file(folder_ / name, SIZE_MAX) : "";
      if (picture.rfind(ending) == std::string::npos) return Drawn::failed;
      files[name] = std::move(picture);
    }
    return Drawn::yes;
  }

 private:
  std::filesystem::path folder_;
};

}  // namespace

std::string gnuplot_text(const std::string& text) {
  std::string literal = "'";
  for (const char letter : text) {
    if (letter == '\n') {
      literal += R"('."\n".')";
    } else {
      literal.append(letter == '\'' ? 2 : 1, letter == '\r' ? ' ' : letter);
    }
  }
  return literal + "'";
}

std::string gnuplot_script(const std::string& name, const std::string& commands,
                           double height_share, const Look& look) {
  const double inches = look.points_wide() / 72;
  // The SVG has 120 units to the inch, and pdfcairo draws a font at two thirds of its size.
  return sealed(fmt::format(
      "# To draw it again, run `gnuplot {0}.gp` in this folder.\n"
      "set encoding utf8\n"
      "set datafile separator ','\n"
      "set terminal svg size {2:.0f},{3:.0f} dynamic noenhanced font {4} background 'white'\n"
      "set output '{0}.svg'\n"
      "{1}"
      "set terminal pdfcairo size {5:.3f}in,{6:.3f}in noenhanced font {7}\n"
      "set output '{0}.pdf'\n"
      "replot\n",
      name, commands, 120 * inches, 120 * inches * height_share,
      gnuplot_text(fmt::format("{},{:.3g}", look.font, look.text_size() * 120 / 72)), inches,
      inches * height_share,
      gnuplot_text(fmt::format("{},{:.3g}", look.font, look.text_size() * 1.5))));
}

FileSet draw(std::vector<Drawing> drawings, const Notify& notify,
             const std::filesystem::path& earlier) {
  FileSet files;
  const Easel easel;
  Drawn drawn = Drawn::yes;
  for (Drawing& drawing : drawings) {
    const std::filesystem::path path = earlier / (drawing.name + ".gp");
    const std::string script =
        !earlier.empty() && is_regular_file(path) ? read_file(path, SIZE_MAX) : "";
    if (seal_of(script) == Seal::broken && script != drawing.script) {
      notify(fmt::format(
          "note: {} is edited, so it is kept and draws the new data; delete it to get a new one",
          path.string()));
      drawing.script = script;
    }
    files[drawing.name + ".csv"] = drawing.csv;
    files[drawing.name + ".gp"] = drawing.script;
    if (drawn != Drawn::no_gnuplot) drawn = easel.add_pictures(drawing, files);
    if (drawn == Drawn::failed)
      notify(fmt::format("warning: gnuplot could not draw {}.gp", drawing.name));
  }
  if (drawn == Drawn::no_gnuplot) {
    notify(
        "the figures' data and scripts are written, but drawing them needs gnuplot: sudo apt "
        "install gnuplot-nox");
  }
  return files;
}

}  // namespace luxveil
