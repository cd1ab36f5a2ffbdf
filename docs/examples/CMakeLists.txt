# Each example is run by the tests, which match what it prints.
function(imp_add_example source module expected)
  cmake_path(GET source STEM name)
  imp_add_program(${name}_example ${source})
  target_link_libraries(${name}_example PRIVATE imp::${module})
  imp_allow_coroutines(${name}_example)
  add_test(NAME example_${name} COMMAND ${name}_example ${ARGN})
  set_tests_properties(example_${name} PROPERTIES PASS_REGULAR_EXPRESSION "^${expected}\n$" TIMEOUT 60)
endfunction()

imp_add_example(codec.cpp codec "424070004 0 hold 33 bits")
imp_add_example(pdp10_interface.c message
  "from IMP 2 on link 7: 000010070015 725557567600 000000000000")
set_target_properties(pdp10_interface_example PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
imp_add_example(emulator_device.c codec "4 words out, 5 words in, 140 bits before the padding")
# It is given the header alone, to show that it needs no library.
set_target_properties(emulator_device_example PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF
  LINK_LIBRARIES "" INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/libimp/include")
imp_add_example(event_loop.cpp link "10 streams arrived bit for bit, at the times of simulate..")
# docs/tutorial-simulator.md shows this line.
imp_add_example(c_network.c link "2000 half-words came back from the 36-bit host in 2162 ms")
set_target_properties(c_network_example PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
imp_add_example(c_raw.c link "80 bits arrived at [0-9]+ us, and the RFNM at [0-9]+ us")
set_target_properties(c_raw_example PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)

# simpy_hosts.py loads a shared library, which this build may not make otherwise.
if(NOT CMAKE_CROSSCOMPILING)
  add_library(imp_loadable MODULE $<TARGET_OBJECTS:imp_link> $<TARGET_OBJECTS:imp_codec>)
  target_link_libraries(imp_loadable PRIVATE imp::host)
  set_target_properties(imp_loadable PROPERTIES LINKER_LANGUAGE CXX SUFFIX .so
    LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
endif()

if(NOT IMP_CODEC_ONLY)
  imp_add_example(read_capture.cpp capture "7104 bits of NCP data"
    "${PROJECT_SOURCE_DIR}/tests/data/captures/ncp-echo.pcap")
  imp_add_example(list_connections.cpp capture "echo 32\necho 1760\necho 1760"
    "${PROJECT_SOURCE_DIR}/tests/data/captures/ncp-echo.pcap")
  target_link_libraries(list_connections_example PRIVATE imp::analysis)
  imp_add_example(asio_host.cpp net "20020000 123456701234 400000000000 RFNM")
  imp_add_example(asio_session.cpp net LOGIN)
  # It needs a server, which tests/cli/ftp_test.py gives it.
  imp_add_program(ftp_words ftp_words.cpp)
  target_link_libraries(ftp_words PRIVATE imp::net)
  imp_allow_coroutines(ftp_words)
  imp_optimize(ftp_words -O0)
endif()

if(IMP_NS3)
  imp_add_example(ns3_minimal.cpp ns3 "4c4f in 2 words after 9120 us")
  imp_add_example(ns3_ranks.cpp ns3 "rank 0: 16 of 16 streams arrived bit for bit, the last at [0-9]+ ns")
  set_tests_properties(example_ns3_ranks PROPERTIES ENVIRONMENT "${imp_mpi_environment}")
  imp_add_two_rank_test(example_ns3_two_ranks ns3_ranks_example)
  set_tests_properties(example_ns3_two_ranks PROPERTIES FAIL_REGULAR_EXPRESSION " of 16 ")
  if(NOT IMP_CODEC_ONLY)
    imp_add_program(ns3_arpanet ns3_arpanet.cpp)
    target_link_libraries(ns3_arpanet PRIVATE imp::ns3 imp::capture)
    imp_add_example(ns3_replay.cpp ns3 "41 sent, 39 arrived bit for bit"
      "${PROJECT_SOURCE_DIR}/tests/data/captures/ncp-echo.pcap")
    target_link_libraries(ns3_replay_example PRIVATE imp::net)
  endif()
endif()
