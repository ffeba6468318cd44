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
target_link_libraries(shoal-program INTERFACE shoal::shoal)
target_compile_definitions(shoal-program INTERFACE SHOAL_COMPILED)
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

# The dependencies take a few seconds in each source unless they are precompiled. `like` has them with the same flags.
function(shoal_precompile target like)
  if(SHOAL_PRECOMPILE AND target STREQUAL like)
    target_precompile_headers(${target} PRIVATE <Eigen/Core> <filesystem> <functional> <map> <optional> <sstream> <thread> <variant>)
  elseif(SHOAL_PRECOMPILE)
    target_precompile_headers(${target} REUSE_FROM ${like})
  endif()
endfunction()

# Here each part of shoal::compiled is a target too, so that a test program waits only for those that it needs.
file(CONFIGURE OUTPUT nothing.cpp CONTENT "")
set_property(TARGET shoal-compiled PROPERTY SOURCES "")
foreach(part IN ITEMS common ${SHOAL_PARTS} c)
  if(part STREQUAL common)
    add_library(shoal-part-${part} OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/nothing.cpp)
  else()
    add_library(shoal-part-${part} OBJECT EXCLUDE_FROM_ALL cmake/compiled/${part}.cpp)
  endif()
  target_link_libraries(shoal-part-${part} PRIVATE shoal-program)
  set_target_properties(shoal-part-${part} PROPERTIES UNITY_BUILD OFF POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  shoal_precompile(shoal-part-${part} shoal-part-common)
  if(part IN_LIST SHOAL_PARTS)
    target_sources(shoal-compiled PRIVATE $<TARGET_OBJECTS:shoal-part-${part}>)
  endif()
endforeach()

# The library of shoal/shoal.h.
add_library(shoal-c SHARED $<TARGET_OBJECTS:shoal-part-c>)
target_link_libraries(shoal-c PRIVATE shoal-program shoal::compiled)
target_include_directories(shoal-c INTERFACE include)
set_target_properties(shoal-c PROPERTIES OUTPUT_NAME shoal VERSION ${PROJECT_VERSION} SOVERSION 0
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
install(TARGETS shoal-c COMPONENT program OPTIONAL)

function(shoal_add_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE shoal-program shoal::compiled)
endfunction()
