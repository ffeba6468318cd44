find_package(doctest 2.4 QUIET)
find_package(nlohmann_json 3.9 QUIET)
if(NOT (doctest_FOUND AND nlohmann_json_FOUND))
  shoal_unavailable(checks "doctest-dev nlohmann-json3-dev")
  return()
endif()

shoal_add_program(shoal-tests EXCLUDE_FROM_ALL main.cpp)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(shoal-tests PROPERTIES UNITY_BUILD_MODE GROUP)
target_include_directories(shoal-tests PRIVATE . ${PROJECT_SOURCE_DIR}/examples)
target_link_libraries(shoal-tests PRIVATE doctest::doctest nlohmann_json::nlohmann_json)
target_compile_definitions(shoal-tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS EIGEN_RUNTIME_NO_MALLOC)

# Each folder is a suite. Those in a group share templates, so they compile faster as one.
set(models age core depletion inference management mcmc optimize production)
set(data biology cli indices io regression)
set(environment SHOAL_REFERENCE_DATA=${SHOAL_REFERENCE_DATA} SHOAL_PROGRAM=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/shoal)
foreach(group IN ITEMS models data)
  foreach(suite IN LISTS ${group})
    file(GLOB sources CONFIGURE_DEPENDS ${suite}/*.cpp)
    target_sources(shoal-tests PRIVATE ${sources})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
    add_test(NAME ${suite} COMMAND shoal-tests --test-suite=${suite} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(${suite} PROPERTIES ENVIRONMENT "${environment}" LABELS unit
                                             FAIL_REGULAR_EXPRESSION "test cases: +0 ")
  endforeach()
endforeach()
# Whole assessments, too slow under the sanitizers that run the label "unit".
add_test(NAME workflow COMMAND shoal-tests --test-suite=workflow WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(workflow PROPERTIES ENVIRONMENT "${environment}" FAIL_REGULAR_EXPRESSION "test cases: +0 ")
set_tests_properties(cli PROPERTIES COST 100) # the longest goes first
add_test(NAME reference COMMAND shoal-tests --test-suite=reference WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(reference PROPERTIES ENVIRONMENT "${environment}" LABELS unit)
if(NOT SHOAL_REFERENCE_DATA)
  set_tests_properties(reference PROPERTIES SKIP_REGULAR_EXPRESSION "test cases: +0 ")
endif()

add_custom_target(checks)
add_dependencies(checks shoal-tests shoal-cli examples)


if(MPI_FOUND)
  shoal_add_program(shoal-mpi-test EXCLUDE_FROM_ALL mpi/two_ranks.cpp)
  target_link_libraries(shoal-mpi-test PRIVATE MPI::MPI_CXX)
  add_dependencies(checks shoal-mpi-test)
  add_test(NAME mpi COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:shoal-mpi-test>)
  set(mpi_tests mpi)
  if(SHOAL_MPI)
    add_test(NAME mpi-study COMMAND bash tests/mpi/study.sh ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/shoal ${MPIEXEC_EXECUTABLE}
             WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    list(APPEND mpi_tests mpi-study)
  endif()
  # Two ranks on this machine, whoever runs them and however few cores there are.
  set_tests_properties(${mpi_tests} PROPERTIES TIMEOUT 300 PROCESSORS 2 ENVIRONMENT
    "OMPI_ALLOW_RUN_AS_ROOT=1;OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1;OMPI_MCA_rmaps_base_oversubscribe=1;OMPI_MCA_btl=self,vader;OMPI_MCA_plm_rsh_agent=false")
else()
  add_test(NAME mpi COMMAND ${CMAKE_COMMAND} -E echo "skipped: install libopenmpi-dev")
  set_tests_properties(mpi PROPERTIES SKIP_REGULAR_EXPRESSION skipped)
endif()

# Only the program is built by default, so ctest builds the rest when it needs them.
add_test(NAME build COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target checks)
set_tests_properties(build PROPERTIES FIXTURES_SETUP built TIMEOUT 7200)
set_tests_properties(${models} ${data} reference workflow ${mpi_tests} PROPERTIES FIXTURES_REQUIRED built)

add_test(NAME manual COMMAND ${CMAKE_COMMAND} -P tests/build/manual.cmake WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
add_test(NAME released COMMAND ${CMAKE_COMMAND} -P tests/released/unchanged.cmake WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
add_test(NAME light-rules COMMAND ${CMAKE_CXX_COMPILER} -std=c++17 -fsyntax-only -Iinclude tests/build/light_rules.cpp
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
add_test(NAME misuse COMMAND bash tests/build/misuse.sh ${CMAKE_CXX_COMPILER} -Iinclude -isystem $<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>
                             -I${Boost_INCLUDE_DIRS} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
