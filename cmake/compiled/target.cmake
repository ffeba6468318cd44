# shoal::compiled holds the cold code and the standard assessments. It is built from source in the project
# that uses it, and only if something links to it, because Eigen's memory layout depends on the CPU flags.
if(NOT TARGET shoal::compiled)
  add_library(shoal-compiled STATIC EXCLUDE_FROM_ALL
    ${CMAKE_CURRENT_LIST_DIR}/depletion.cpp ${CMAKE_CURRENT_LIST_DIR}/algorithms.cpp
    ${CMAKE_CURRENT_LIST_DIR}/data.cpp ${CMAKE_CURRENT_LIST_DIR}/yearly.cpp)
  add_library(shoal::compiled ALIAS shoal-compiled)
  target_link_libraries(shoal-compiled PUBLIC shoal::shoal)
  target_compile_definitions(shoal-compiled PUBLIC SHOAL_COMPILED)
  set_target_properties(shoal-compiled PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
endif()
