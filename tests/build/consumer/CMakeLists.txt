cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(ROUTE STREQUAL "package")
  find_package(shoal 0.1 REQUIRED)
elseif(ROUTE STREQUAL "subdirectory")
  add_subdirectory(${SHOAL_SOURCE} shoal)
else()
  include(FetchContent)
  FetchContent_Declare(shoal GIT_REPOSITORY file://${SHOAL_SOURCE} GIT_TAG main)
  FetchContent_MakeAvailable(shoal)
endif()

add_executable(consumer first.cpp second.cpp)
target_link_libraries(consumer PRIVATE shoal::shoal)
# With the whole library in both sources, a definition that is not inline fails to link.
target_compile_options(consumer PRIVATE -include shoal/shoal.hpp)

if(COMPILED)
  add_executable(assess ${COMPILED})
  target_link_libraries(assess PRIVATE shoal::compiled)
endif()
