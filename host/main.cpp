#include "host/cli/commands.hpp"

int main(int argc, char** argv) { return luxveil::cli::run_program(argc, argv); }
