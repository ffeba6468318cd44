shoal_add_program(shoal-bench EXCLUDE_FROM_ALL age.cpp data.cpp depletion.cpp history.cpp main.cpp own.cpp population.cpp production.cpp
                  real.cpp robust.cpp samplers.cpp slips.cpp)
set_target_properties(shoal-bench PROPERTIES UNITY_BUILD ON)
target_include_directories(shoal-bench PRIVATE ${PROJECT_SOURCE_DIR}/examples)
target_compile_definitions(shoal-bench PRIVATE SHOAL_REFERENCE_DATA="${SHOAL_REFERENCE_DATA}"
                                               SHOAL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
