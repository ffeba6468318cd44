# Every include path of release 0.1.0 must exist, and its examples, which the tests compile and run, must
# stay as they were released. New examples go in new files.
file(STRINGS tests/released/headers.txt headers)
foreach(header IN LISTS headers)
  if(NOT EXISTS ${CMAKE_CURRENT_LIST_DIR}/../../include/${header})
    message(SEND_ERROR "${header} was released, and must stay")
  endif()
endforeach()

file(STRINGS tests/released/examples.sha256 examples)
foreach(line IN LISTS examples)
  string(REGEX MATCH "^([0-9a-f]+) +(.*)$" line "${line}")
  file(SHA256 ${CMAKE_MATCH_2} sum)
  if(NOT sum STREQUAL CMAKE_MATCH_1)
    message(SEND_ERROR "${CMAKE_MATCH_2} is no longer the released program")
  endif()
endforeach()
