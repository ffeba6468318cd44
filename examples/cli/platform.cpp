#include <clocale>
#include <csignal>
#include <cstdio>
#include <cstdlib>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <windows.h>
#else
#include <unistd.h>
#endif
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "platform.hpp"

namespace shoal::cli {

#ifdef _WIN32

std::vector<std::string> start_process(int /*argc*/, char** /*argv*/) {
  static const UINT before = GetConsoleOutputCP();
  SetConsoleOutputCP(CP_UTF8);
  std::atexit([] { SetConsoleOutputCP(before); });
#ifdef _MSC_VER
  std::setlocale(LC_CTYPE, ".UTF-8");  // so that path::string gives UTF-8, as it does with MinGW
#endif
  _setmode(_fileno(stdin), _O_BINARY);
  int count = 0;
  wchar_t** wide = CommandLineToArgvW(GetCommandLineW(), &count);
  std::vector<std::string> arguments;
  for (int i = 0; i < count; ++i) {
    std::string& word = arguments.emplace_back(
        WideCharToMultiByte(CP_UTF8, 0, wide[i], -1, nullptr, 0, nullptr, nullptr), '\0');
    WideCharToMultiByte(CP_UTF8, 0, wide[i], -1, word.data(), static_cast<int>(word.size()), nullptr,
                        nullptr);
    word.pop_back();
  }
  LocalFree(wide);
  return arguments;
}

bool errors_go_to_terminal() { return _isatty(_fileno(stderr)) != 0; }

void handle_signals(void (*handler)(int)) {
  for (const int number : {SIGINT, SIGTERM, SIGBREAK}) std::signal(number, handler);
}

#else

std::vector<std::string> start_process(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);
#ifdef __GLIBC__
  // Summaries take and free megabytes many times over, and the system would clear each page afresh.
  mallopt(M_MMAP_THRESHOLD, 1 << 25);
  mallopt(M_TRIM_THRESHOLD, 1 << 28);
#endif
  return {argv, argv + argc};
}

bool errors_go_to_terminal() { return isatty(STDERR_FILENO) != 0; }

void handle_signals(void (*handler)(int)) {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) std::signal(number, handler);
}

#endif

}  // namespace shoal::cli
