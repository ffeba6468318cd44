add_subdirectory(cli)

# Each example is a test too. They read their data relative to the top of the project.
set(examples assess_areas assess_history assess_season assess_yearly biology compare_kernel from_vectors make_data make_history make_models make_season
             make_study models/counts models/delay_difference models/delury own_catchability
             own_kernel own_model skate_trends survey_tools toothfish_tac trotline_to_tac tune_omp vessel_units write_report)
add_custom_target(examples)
foreach(source IN LISTS examples)
  get_filename_component(example ${source} NAME)
  shoal_add_program(${example} EXCLUDE_FROM_ALL ${source}.cpp)
  set_target_properties(${example} PROPERTIES UNITY_BUILD OFF)
  add_dependencies(examples ${example})
  if(NOT example MATCHES "^make_")
    add_test(NAME example.${example} COMMAND ${example} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(example.${example} PROPERTIES FIXTURES_REQUIRED built)
  endif()
endforeach()

if(NOT CMAKE_CROSSCOMPILING)
  enable_language(C)
  add_executable(from_c EXCLUDE_FROM_ALL from_c.c)
  target_link_libraries(from_c PRIVATE shoal-c)
  set_target_properties(from_c PROPERTIES C_STANDARD 99 UNITY_BUILD OFF)
  add_dependencies(examples from_c)
  add_test(NAME example.from_c COMMAND from_c WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(example.from_c PROPERTIES FIXTURES_REQUIRED built PASS_REGULAR_EXPRESSION "\nMSY is ")
endif()
