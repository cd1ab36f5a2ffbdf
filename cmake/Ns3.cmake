# Finds ns-3: Debian's, or one built from source. Its own package file is fatal without programs
# that the adapter does not need, so this looks for the headers, and for libraries only beside them.
# Sets imp_ns3_include_dirs, imp_ns3_libraries and imp_ns3_has_mpi.

# A tree that was built and not installed has its headers in build/include.
find_path(IMP_NS3_INCLUDE_DIR ns3/simulator.h PATH_SUFFIXES build/include REQUIRED)
set(IMP_NS3_CORE_LIBRARY "" CACHE FILEPATH "ns-3's core library, where it was built in several profiles")

function(imp_find_ns3_core result)
  get_filename_component(prefix "${IMP_NS3_INCLUDE_DIR}/.." ABSOLUTE)
  # Debian's is libns3-core.so. Upstream adds the version and the profile: libns3.48-core-debug.so.
  set(patterns lib lib64 "lib/${CMAKE_LIBRARY_ARCHITECTURE}")
  list(TRANSFORM patterns PREPEND "${prefix}/")
  list(TRANSFORM patterns APPEND "/libns3*-core*${CMAKE_SHARED_LIBRARY_SUFFIX}")
  file(GLOB cores ${patterns})
  list(LENGTH cores count)
  list(JOIN cores "\n  " listed)
  if(count EQUAL 0)
    message(FATAL_ERROR "libimp: ns-3's headers are in ${IMP_NS3_INCLUDE_DIR}, "
      "but its core library is not in ${prefix}/lib. Has it been built?")
  elseif(IMP_NS3_CORE_LIBRARY IN_LIST cores)
    set(${result} "${IMP_NS3_CORE_LIBRARY}" PARENT_SCOPE)
  elseif(count EQUAL 1 AND NOT IMP_NS3_CORE_LIBRARY)
    set(${result} "${cores}" PARENT_SCOPE)
  else()
    message(FATAL_ERROR "libimp: set IMP_NS3_CORE_LIBRARY to a library that goes with "
      "ns-3's headers in ${IMP_NS3_INCLUDE_DIR}:\n  ${listed}")
  endif()
endfunction()

# The path that a module's library has in the version and profile of the core's.
function(imp_name_ns3_module result module)
  string(REGEX REPLACE "-core([^/]*)$" "-${module}\\1" path "${imp_ns3_core}")
  set(${result} "${path}" PARENT_SCOPE)
endfunction()

imp_find_ns3_core(imp_ns3_core)
set(imp_ns3_include_dirs "${IMP_NS3_INCLUDE_DIR}")
set(imp_ns3_libraries "")
foreach(module IN ITEMS point-to-point network core)
  imp_name_ns3_module(imp_ns3_library ${module})
  if(NOT EXISTS "${imp_ns3_library}")
    message(FATAL_ERROR "libimp: ns-3's ${module} module is missing: ${imp_ns3_library}")
  endif()
  list(APPEND imp_ns3_libraries "${imp_ns3_library}")
endforeach()

imp_name_ns3_module(imp_ns3_library mpi)
if(EXISTS "${imp_ns3_library}")
  set(imp_ns3_has_mpi ON)
  # Paths, so that the installed package need not find MPI again.
  find_package(MPI REQUIRED COMPONENTS CXX)
  list(APPEND imp_ns3_include_dirs ${MPI_CXX_INCLUDE_DIRS})
  list(APPEND imp_ns3_libraries "${imp_ns3_library}" ${MPI_CXX_LIBRARIES})
else()
  set(imp_ns3_has_mpi OFF)
endif()
message(STATUS "libimp: ns-3 is ${imp_ns3_core}, with MPI ${imp_ns3_has_mpi}")
