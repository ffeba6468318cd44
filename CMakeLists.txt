cmake_minimum_required(VERSION 3.21)
project(shoal VERSION 0.3.0 LANGUAGES CXX
        DESCRIPTION "Header-only library for fish stock assessment and catch advice")

include(GNUInstallDirs)
include(cmake/dependencies.cmake)

# Eigen 5 does not count itself compatible with a request for 3.4.
shoal_find(Eigen3 libeigen3-dev NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "shoal needs Eigen 3.4 or later, and found ${Eigen3_VERSION} in ${Eigen3_DIR}")
endif()
shoal_find(Boost libboost-dev 1.74 CONFIG)
find_package(Threads REQUIRED)

add_library(shoal INTERFACE)
add_library(shoal::shoal ALIAS shoal)
target_include_directories(shoal INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(shoal INTERFACE cxx_std_17)
target_link_libraries(shoal INTERFACE Eigen3::Eigen Boost::headers Threads::Threads)

include(cmake/compiled/target.cmake)

option(SHOAL_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})
if(SHOAL_INSTALL)
  include(cmake/install.cmake)
endif()
if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

option(SHOAL_PROGRAMS "Add the program, examples, tests and benchmarks" ON)
option(SHOAL_NATIVE "Build this project's programs for the host CPU" OFF)
option(SHOAL_MPI "Let the program run studies under mpirun, where MPI is found" ON)
option(SHOAL_WORKBOOKS "Let the program read .xlsx, with libzip and Expat" ON)
option(SHOAL_PRECOMPILE "Precompile the dependencies" OFF)
option(SHOAL_WERROR "Treat warnings as errors" OFF)
set(SHOAL_REFERENCE_DATA "" CACHE PATH "The folder that holds data/ and expected/")
if(SHOAL_PROGRAMS)
  include(cmake/programs.cmake)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
  add_subdirectory(benchmarks)
endif()
include(cmake/package.cmake)
