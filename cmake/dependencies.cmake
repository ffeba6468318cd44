# Finds a package that is required, or stops and names what to install.
macro(shoal_find name debian_package)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    message(FATAL_ERROR "shoal needs ${name}. On Debian or Ubuntu: apt-get install ${debian_package}")
  endif()
endmacro()

# Stands in for a target whose packages are missing, so that only asking for that target fails.
function(shoal_unavailable target packages)
  message(STATUS "${target} is not built. It needs: ${packages}")
  add_custom_target(${target}
    COMMAND ${CMAKE_COMMAND} -E echo "${target} needs these Debian packages, then cmake again: ${packages}"
    COMMAND ${CMAKE_COMMAND} -E false VERBATIM)
endfunction()
