# shoal::compiled holds the cold code and the standard assessments. It is built from source in the project
# that uses it, and only if something links to it, because Eigen's memory layout depends on the CPU flags.
set(SHOAL_PARTS "run;depletion;production;age;targets;custom;data;algorithms" CACHE STRING
    "The parts of shoal::compiled. Each needs algorithms, depletion and custom need data too, targets needs custom, and run needs all")
if(NOT TARGET shoal::compiled)
  add_library(shoal-compiled STATIC EXCLUDE_FROM_ALL)
  foreach(shoal_part IN LISTS SHOAL_PARTS)
    target_sources(shoal-compiled PRIVATE ${CMAKE_CURRENT_LIST_DIR}/${shoal_part}.cpp)
  endforeach()
  add_library(shoal::compiled ALIAS shoal-compiled)
  target_link_libraries(shoal-compiled PUBLIC shoal::shoal)
  target_compile_definitions(shoal-compiled PUBLIC SHOAL_COMPILED)
  set_target_properties(shoal-compiled PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
endif()
