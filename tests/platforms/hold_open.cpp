// Usage: hold_open FILE MARK. Keeps FILE open, as a spreadsheet would, from making MARK until that is
// removed.

#include <chrono>
#include <filesystem>
#include <fstream>
#include <thread>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const std::ifstream held(argv[1]);
  std::ofstream(argv[2]).close();
  while (std::filesystem::exists(argv[2])) std::this_thread::sleep_for(std::chrono::milliseconds(50));
  return held ? 0 : 1;
}
