# Cross-compiles for Windows on Debian. Every dependency but those of workbooks is headers alone, so the host's serve.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR x86_64)
set(CMAKE_CXX_COMPILER x86_64-w64-mingw32-g++-posix)
set(CMAKE_CXX_FLAGS_INIT "-idirafter /usr/include")
file(GLOB CMAKE_PREFIX_PATH /usr/lib/*-linux-*/cmake)
list(APPEND CMAKE_PREFIX_PATH /usr)
