#pragma once

// All of the program that differs between operating systems.

#include <string>
#include <vector>

namespace shoal::cli {

/// Sets up the console, signals and memory. Returns the arguments in UTF-8.
std::vector<std::string> start_process(int argc, char** argv);
bool errors_go_to_terminal();
/// For the signals that ask a program to end.
void handle_signals(void (*handler)(int));

}  // namespace shoal::cli
