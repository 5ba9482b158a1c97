#include "host/report/drawing.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>

#include "host/formats/files.hpp"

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
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) return Drawn::no_gnuplot;
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status == 0 ? Drawn::yes : Drawn::failed;
}

}  // namespace

std::string gnuplot_text(const std::string& text) {
  std::string literal = "'";
  for (const char letter : text)
    literal.append(letter == '\'' ? 2 : 1, letter == '\n' || letter == '\r' ? ' ' : letter);
  return literal + "'";
}

std::string gnuplot_script(const std::string& name, const std::string& commands,
                           double height_share) {
  return fmt::format(
      "# To draw it again, run `gnuplot {0}.gp` in this folder.\n"
      "set encoding utf8\n"
      "set datafile separator ','\n"
      "set terminal svg size 720,{2:.0f} dynamic noenhanced font 'Helvetica,14' background "
      "'white'\n"
      "set output '{0}.svg'\n"
      "{1}"
      "set terminal pdfcairo size 6in,{3:.2f}in noenhanced font 'Helvetica,12'\n"
      "set output '{0}.pdf'\n"
      "replot\n",
      name, commands, 720 * height_share, 6 * height_share);
}

std::vector<std::string> draw(const std::vector<Drawing>& drawings,
                              const std::filesystem::path& folder, const Notify& notify) {
  std::vector<std::string> files;
  Drawn drawn = Drawn::yes;
  for (const Drawing& drawing : drawings) {
    write_file(folder / files.emplace_back(drawing.name + ".csv"), drawing.csv);
    write_file(folder / files.emplace_back(drawing.name + ".gp"), drawing.script);
    if (drawn != Drawn::no_gnuplot) drawn = run_gnuplot(folder, files.back());
    if (drawn == Drawn::failed)
      notify(fmt::format("warning: gnuplot could not draw {}", (folder / files.back()).string()));
    if (drawn == Drawn::yes)
      files.insert(files.end(), {drawing.name + ".svg", drawing.name + ".pdf"});
  }
  if (drawn == Drawn::no_gnuplot) {
    notify(
        "the figures' data and scripts are written, but drawing them needs gnuplot: sudo apt "
        "install gnuplot-nox");
  }
  return files;
}

}  // namespace luxveil
