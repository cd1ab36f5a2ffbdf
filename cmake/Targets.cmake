# What all of the project's targets share. Nothing here reaches a parent project's targets.

if(APPLE)
  set(imp_origin "@loader_path")
else()
  set(imp_origin "$ORIGIN")
endif()

function(imp_set_options target)
  target_compile_definitions(${target} PRIVATE _FILE_OFFSET_BITS=64 $<$<BOOL:${IMP_PORTABLE}>:IMP_PORTABLE>)
  # Looking for warnings takes the compiler's time, and only those who change the code need them.
  if(IMP_WERROR)
    target_compile_options(${target} PRIVATE
      -Werror -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
      $<$<COMPILE_LANGUAGE:CXX>:-Wold-style-cast -Wnon-virtual-dtor -Woverloaded-virtual>)
  endif()
endfunction()

# Most of a file's time goes to the standard headers, so a target's files are compiled as one.
# Files that have options of their own stay apart. Clang's analyzer follows included files only in
# a unit that has this name.
function(imp_unite target)
  get_target_property(sources ${target} SOURCES)
  list(LENGTH sources count)
  if(count EQUAL 1)
    return()
  endif()
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP UnifiedSource)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${IMP_UNITY} UNITY_BUILD_MODE GROUP
    UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
endfunction()

# For code that gains nothing measurable from the time that Release's -O3 takes.
function(imp_optimize target level)
  target_compile_options(${target} PRIVATE "$<$<CONFIG:Release>:${level}>")
endfunction()

# imp_add_module(NAME SOURCE...) makes imp::NAME from sources in src/NAME.
function(imp_add_module name)
  list(TRANSFORM ARGN PREPEND "src/${name}/" OUTPUT_VARIABLE sources)
  add_library(imp_${name} ${sources})
  add_library(imp::${name} ALIAS imp_${name})
  target_compile_features(imp_${name} PUBLIC cxx_std_20)
  target_include_directories(imp_${name} PUBLIC
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/libimp/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
  target_include_directories(imp_${name} PRIVATE "src/${name}" src)
  set_target_properties(imp_${name} PROPERTIES
    EXPORT_NAME ${name}
    POSITION_INDEPENDENT_CODE ON
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    INSTALL_RPATH "${imp_origin}")
  # Lets calls within a file be inlined in position-independent code.
  target_compile_options(imp_${name} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
  imp_set_options(imp_${name})
  imp_unite(imp_${name})
  if(NOT PROJECT_IS_TOP_LEVEL AND NOT IMP_INSTALL)
    set_target_properties(imp_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
  set_property(GLOBAL APPEND PROPERTY IMP_MODULES ${name})
endfunction()

function(imp_add_program target)
  add_executable(${target} ${ARGN})
  imp_set_options(${target})
  imp_unite(${target})
endfunction()

# Boost 1.74 does not see that clang has coroutines.
function(imp_allow_coroutines target)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    target_compile_definitions(${target} PRIVATE BOOST_ASIO_HAS_CO_AWAIT BOOST_ASIO_HAS_STD_COROUTINE)
  endif()
endfunction()
