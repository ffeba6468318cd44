# Every include path of a release must exist, and its examples, which the tests compile and run, must stay as
# they were released. New examples go in new files.
foreach(release IN ITEMS 0.1.0 0.2.0)
  file(STRINGS tests/released/${release}/headers.txt headers)
  foreach(header IN LISTS headers)
    if(NOT EXISTS ${CMAKE_CURRENT_LIST_DIR}/../../include/${header})
      message(SEND_ERROR "${header} was released in ${release}, and must stay")
    endif()
  endforeach()

  file(STRINGS tests/released/${release}/examples.sha256 examples)
  foreach(line IN LISTS examples)
    string(REGEX MATCH "^([0-9a-f]+) +(.*)$" line "${line}")
    file(SHA256 ${CMAKE_MATCH_2} sum)
    if(NOT sum STREQUAL CMAKE_MATCH_1)
      message(SEND_ERROR "${CMAKE_MATCH_2} is no longer the program of ${release}")
    endif()
  endforeach()
endforeach()
