# `cmake --build build --target reference` writes the API reference to build/reference/html.
find_program(IMP_DOXYGEN doxygen)
mark_as_advanced(IMP_DOXYGEN)
if(NOT IMP_DOXYGEN)
  add_custom_target(reference
    COMMAND "${CMAKE_COMMAND}" -E echo "The reference needs Doxygen: install it, and run cmake again."
    COMMAND "${CMAKE_COMMAND}" -E false VERBATIM)
  return()
endif()

set(imp_reference "${PROJECT_BINARY_DIR}/reference")
add_custom_target(reference
  COMMAND "${CMAKE_COMMAND}" -E rm -rf "${imp_reference}"
  COMMAND "${CMAKE_COMMAND}" -E env "IMP_VERSION=${PROJECT_VERSION}" "IMP_REFERENCE_DIR=${imp_reference}"
    "${IMP_DOXYGEN}" docs/reference/Doxyfile
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Writing ${imp_reference}/html/index.html" VERBATIM)
