find_package(doctest 2.4 QUIET)
find_package(nlohmann_json 3.9 QUIET)
if(NOT (doctest_FOUND AND nlohmann_json_FOUND))
  shoal_unavailable(checks "doctest-dev nlohmann-json3-dev")
  return()
endif()

add_library(shoal-testing INTERFACE)
target_include_directories(shoal-testing INTERFACE . ${PROJECT_SOURCE_DIR}/examples)
target_link_libraries(shoal-testing INTERFACE shoal-program doctest::doctest nlohmann_json::nlohmann_json)
target_compile_definitions(shoal-testing INTERFACE DOCTEST_CONFIG_SUPER_FAST_ASSERTS EIGEN_RUNTIME_NO_MALLOC)
add_library(test-common OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/nothing.cpp)
add_library(test-main OBJECT EXCLUDE_FROM_ALL main.cpp)
target_link_libraries(test-common PRIVATE shoal-testing)
target_link_libraries(test-main PRIVATE shoal-testing)
set_target_properties(test-common test-main PROPERTIES UNITY_BUILD OFF)
shoal_precompile(test-common test-common)

# Each folder has a program, test-FOLDER. The target check-FOLDER builds and runs it.
set(environment SHOAL_REFERENCE_DATA=${SHOAL_REFERENCE_DATA} SHOAL_PROGRAM=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/shoal)
add_custom_target(unit-tests)
foreach(folder IN ITEMS cli depletion inference production management age biology core custom indices io mcmc optimize regression run targets)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(test-${folder} EXCLUDE_FROM_ALL ${sources} $<TARGET_OBJECTS:test-main>)
  target_link_libraries(test-${folder} PRIVATE shoal-testing)
  shoal_precompile(test-${folder} test-common)
  if(folder IN_LIST SHOAL_PARTS AND NOT folder MATCHES "run|targets")
    target_link_libraries(test-${folder} PRIVATE shoal-part-algorithms shoal-part-data shoal-part-${folder})
  else()
    target_link_libraries(test-${folder} PRIVATE shoal::compiled)
  endif()
  add_dependencies(unit-tests test-${folder})
  add_custom_target(check-${folder} ${CMAKE_COMMAND} -E env ${environment} $<TARGET_FILE:test-${folder}>
                    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} USES_TERMINAL)

  # Whole assessments and third-party data are too slow under the sanitizers, which run the label "unit".
  add_test(NAME ${folder} COMMAND test-${folder} --test-suite-exclude=workflow,reference WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${folder} PROPERTIES LABELS unit FAIL_REGULAR_EXPRESSION "test cases: +0 ")
  list(APPEND suites ${folder})
  foreach(suite IN ITEMS workflow reference)
    add_test(NAME ${folder}.${suite} COMMAND test-${folder} --test-suite=${suite} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    list(APPEND suites ${folder}.${suite})
  endforeach()
  if(NOT SHOAL_REFERENCE_DATA)
    set_tests_properties(${folder}.reference PROPERTIES SKIP_REGULAR_EXPRESSION "test cases: +0 ")
  endif()
endforeach()
set_tests_properties(${suites} PROPERTIES ENVIRONMENT "${environment}")
set_tests_properties(cli cli.workflow PROPERTIES COST 100) # the longest go first
target_sources(test-run PRIVATE $<TARGET_OBJECTS:shoal-part-c>)
target_link_libraries(test-cli PRIVATE shoal-front)
add_dependencies(test-cli shoal-cli assess_areas)

add_custom_target(checks)
add_dependencies(checks unit-tests examples)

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
set_tests_properties(${suites} ${mpi_tests} PROPERTIES FIXTURES_REQUIRED built)

add_test(NAME manual COMMAND ${CMAKE_COMMAND} -P tests/build/manual.cmake WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
add_test(NAME released COMMAND ${CMAKE_COMMAND} -P tests/released/unchanged.cmake WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
add_test(NAME light-rules COMMAND ${CMAKE_CXX_COMPILER} -std=c++17 -fsyntax-only -Iinclude tests/build/light_rules.cpp
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
add_test(NAME misuse COMMAND bash tests/build/misuse.sh ${CMAKE_CXX_COMPILER} -Iinclude -isystem $<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>
                             -I${Boost_INCLUDE_DIRS} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
