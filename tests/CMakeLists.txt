# Boost.Test is compiled here, so that cross and sanitizer builds need no library of their own.
add_library(test_support STATIC support/test_main.cpp)
target_include_directories(test_support PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_include_directories(test_support SYSTEM PUBLIC "${IMP_BOOST_TEST_INCLUDE_DIR}")
target_compile_definitions(test_support PUBLIC IMP_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Boost 1.74 derives from std::unary_function, which libc++ no longer has.
target_compile_definitions(test_support PUBLIC BOOST_NO_CXX98_FUNCTION_BASE=)
target_link_libraries(test_support PUBLIC imp::codec)
target_compile_options(test_support PRIVATE -O0)

# imp_add_tests(MODULE) builds MODULE/*_test.cpp into one program.
function(imp_add_tests module)
  file(GLOB sources CONFIGURE_DEPENDS "${module}/*_test.cpp")
  imp_add_program(${module}_tests ${sources})
  target_link_libraries(${module}_tests PRIVATE test_support imp::${module} ${ARGN})
  # Tests compile several times faster so, and their time is spent in the library.
  target_compile_options(${module}_tests PRIVATE -Og)
  # In a joined unit GCC takes each file for a header, whose fixtures may not be file-local.
  target_compile_options(${module}_tests PRIVATE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
  imp_allow_coroutines(${module}_tests)
  add_test(NAME ${module} COMMAND ${module}_tests)
  set_tests_properties(${module} PROPERTIES TIMEOUT 300)
endfunction()

imp_add_tests(codec)
target_sources(codec_tests PRIVATE codec/imp_words_c99.c)
set_target_properties(codec_tests PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
imp_add_tests(message)
imp_add_tests(host)
imp_add_tests(analysis)
imp_add_tests(link)
if(NOT IMP_CODEC_ONLY)
  imp_add_tests(capture imp::analysis)
  imp_add_tests(config)
  imp_add_tests(replay)
  imp_add_tests(net)
endif()
# Open MPI is to keep to shared memory and loopback, and to run in a container with one core.
set(imp_mpi_environment OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
  OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
set(imp_mpi_environment "${imp_mpi_environment}" PARENT_SCOPE)

# imp_add_two_rank_test(NAME TARGET [ARGUMENT...]) runs an ns-3 program under MPI, on this machine.
function(imp_add_two_rank_test name target)
  if(NOT imp_ns3_has_mpi)
    add_test(NAME ${name} COMMAND "${CMAKE_COMMAND}" -E echo "this ns-3 has no MPI")
    set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "no MPI")
    return()
  endif()
  add_test(NAME ${name} COMMAND "${MPIEXEC_EXECUTABLE}" ${MPIEXEC_NUMPROC_FLAG} 2 ${MPIEXEC_PREFLAGS}
    $<TARGET_FILE:${target}> ${MPIEXEC_POSTFLAGS} ${ARGN})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300 PROCESSORS 2 ENVIRONMENT "${imp_mpi_environment}")
endfunction()

if(IMP_NS3)
  imp_add_tests(ns3)
  foreach(case IN ITEMS granted_time null_messages same_instant_null_messages same_instant_no_delay
      late_message no_delay no_rate simple_line missing_rank shared_checks)
    imp_add_two_rank_test(ns3_two_ranks_${case} ns3_tests --run_test=two_ranks/${case})
  endforeach()
  foreach(unit IN ITEMS milliseconds microseconds)
    add_test(NAME ns3_${unit} COMMAND ns3_tests --run_test=${unit})
    set_tests_properties(ns3_${unit} PROPERTIES TIMEOUT 60)
  endforeach()
endif()

add_subdirectory(fuzz)
add_subdirectory(released)

find_package(Python3 3.9 QUIET COMPONENTS Interpreter)
if(NOT IMP_TOOLS OR NOT Python3_FOUND OR CMAKE_CROSSCOMPILING)
  return()
endif()

# imp_add_script(FOLDER NAME) runs FOLDER/NAME_test.py, which uses the programs as a user does.
function(imp_add_script folder name)
  add_test(NAME ${folder}_${name} COMMAND Python3::Interpreter -B -m unittest ${name}_test
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/${folder}")
  set_tests_properties(${folder}_${name} PROPERTIES TIMEOUT 900 ${ARGN} ENVIRONMENT
    "IMP_BUILD_DIR=${PROJECT_BINARY_DIR};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support")
endfunction()

foreach(name IN ITEMS words captures containers hosts logs pasted dumps files connections check diagnosis edges lines page
    serve simh_files replay adapt differences ncp bridge terminal ftp sim sim_replay sim_results docs)
  imp_add_script(cli ${name})
endforeach()
# It waits for the IMP's 30 s, so it starts first.
imp_add_script(cli flow COST 100)
# It waits for the host's 10 s several times.
imp_add_script(cli endings COST 90)
# It tests a Lua script.
imp_add_script(cli wireshark LABELS unsanitized)
# Python cannot load a library that needs a sanitizer's runtime.
imp_add_script(cli simpy LABELS unsanitized)
# A sanitizer's own memory does not fit under the limit that these set.
imp_add_script(cli limits LABELS unsanitized)
if(IMP_NS3)
  imp_add_script(cli ns3)
endif()
if(IMP_INSTALL)
  imp_add_script(package installed)
  imp_add_script(package embedded)
endif()
