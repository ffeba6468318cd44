# Settings for this project's own programs. None of them reaches a consumer of shoal::shoal.

if(NOT CMAKE_CXX_STANDARD)
  set(CMAKE_CXX_STANDARD 17)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()

set(MPI_CXX_SKIP_MPICXX ON)
if(NOT CMAKE_CROSSCOMPILING)
  find_package(MPI COMPONENTS CXX QUIET)
endif()

add_library(shoal-program INTERFACE)
target_link_libraries(shoal-compiled PRIVATE shoal-program)
set_target_properties(shoal-compiled PROPERTIES CXX_STANDARD ${CMAKE_CXX_STANDARD} CXX_EXTENSIONS OFF
                      EXPORT_COMPILE_COMMANDS "${CMAKE_EXPORT_COMPILE_COMMANDS}")
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(shoal-program INTERFACE
    -Wall -Wextra -Wpedantic -Wshadow
    $<$<BOOL:${SHOAL_WERROR}>:-Werror>
    $<$<BOOL:${SHOAL_NATIVE}>:-march=native>)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND SHOAL_NATIVE)
  # GCC 12 warns inside its own AVX-512 intrinsics, and of vector loads that Eigen never reaches.
  target_compile_options(shoal-program INTERFACE -Wno-maybe-uninitialized -Wno-uninitialized -Wno-array-bounds)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 22)
  target_compile_options(shoal-program INTERFACE -Wno-c2y-extensions) # doctest uses __COUNTER__
endif()

if(MINGW)
  target_compile_options(shoal-program INTERFACE -Wa,-mbig-obj)
  target_link_options(shoal-program INTERFACE -static)
elseif(MSVC)
  target_compile_options(shoal-program INTERFACE /bigobj /permissive- /utf-8)
  target_compile_definitions(shoal-program INTERFACE NOMINMAX)
endif()

function(shoal_add_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE shoal-program shoal::compiled)
endfunction()
