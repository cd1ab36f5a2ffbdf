imp_add_module(codec
  batch.cpp bits.cpp c_api.cpp error.cpp marking.cpp packing.cpp padding.cpp rfc70.cpp
  word_layout.cpp word_size.cpp word_stream.cpp
  kernels/kernel.cpp kernels/kernel_scalar.cpp
  text/byte_dump.cpp text/character_words.cpp text/dump_line.cpp text/input.cpp
  text/address_steps.cpp text/dump_layout.cpp text/laid_out_line.cpp text/line_continuity.cpp
  text/spelling.cpp
  text/message_file.cpp text/prose.cpp text/regular_message.cpp text/regular_words.cpp
  text/text_input.cpp text/word_file.cpp text/word_line.cpp text/word_text_reader.cpp
  text/word_writer.cpp)
# A project in C alone links with the C compiler, which does not add these.
target_link_libraries(imp_codec INTERFACE "$<$<LINK_LANGUAGE:C>:${imp_cxx_library};m>")
if(IMP_SIMD)
  target_sources(imp_codec PRIVATE src/codec/kernels/kernel_vector.cpp)
  target_include_directories(imp_codec SYSTEM PRIVATE "${IMP_HIGHWAY_INCLUDE_DIR}")
  target_compile_definitions(imp_codec PRIVATE IMP_HAS_SIMD)
  if(MINGW)
    # GCC does not align the stack for AVX there.
    include(CheckCXXCompilerFlag)
    check_cxx_compiler_flag(-Wa,-muse-unaligned-vector-move IMP_HAS_UNALIGNED_MOVES)
    target_compile_options(imp_codec PRIVATE "$<$<BOOL:${IMP_HAS_UNALIGNED_MOVES}>:-Wa$<COMMA>-muse-unaligned-vector-move>")
  endif()
  # Its loops are unrolled by hand; -O3 only takes longer.
  set_source_files_properties(src/codec/kernels/kernel_vector.cpp src/codec/kernels/kernel_scalar.cpp
    PROPERTIES COMPILE_OPTIONS "$<$<CONFIG:Release>:-O2>")
endif()

imp_add_module(message
  c_api.cpp datagram.cpp decode.cpp doubt.cpp headers.cpp last_one.cpp leader.cpp modem.cpp names.cpp
  ncp.cpp report_builder.cpp report_parser.cpp telnet.cpp)
target_link_libraries(imp_message PUBLIC imp::codec)

imp_add_module(host
  connection.cpp core.cpp failure.cpp host.cpp icp.cpp imp_side.cpp outbox.cpp peer.cpp peer_circuits.cpp
  peer_input.cpp session.cpp session_ending.cpp session_opening.cpp session_states.cpp switchboard.cpp
  wait.cpp)
target_link_libraries(imp_host PUBLIC imp::message)
imp_optimize(imp_host -O2)

imp_add_module(analysis
  analyzer.cpp correlator.cpp findings.cpp hosts.cpp kinds.cpp texts.cpp transcript.cpp wording.cpp
  each_host_link/host_link_checks.cpp each_host_link/host_links.cpp each_host_link/ncp_checks.cpp
  each_host_link/ncp_silences.cpp each_host_link/reader_faults.cpp each_host_link/reports.cpp
  each_host_link/tracked.cpp each_host_link/tracker.cpp each_host_link/tracker_tables.cpp
  who_is_who/comparison.cpp who_is_who/identity.cpp
  across_host_links/ledger.cpp across_host_links/passage_checks.cpp across_host_links/services.cpp
  across_host_links/window.cpp)
target_link_libraries(imp_analysis PUBLIC imp::host)
imp_optimize(imp_analysis -O2)

imp_add_module(link
  hellos.cpp resequencer.cpp routes.cpp simulated_hosts.cpp topology.cpp
  arpanet.cpp end_to_end.cpp host_interface.cpp imp.cpp imp_destination.cpp imp_source.cpp
  lane.cpp network.cpp packets.cpp
  playback.cpp port.cpp port_notices.cpp reports.cpp stream.cpp

  arrivals.cpp histogram.cpp host_message.cpp outstanding.cpp scenario.cpp simulation.cpp statistics.cpp
  traffic_sources.cpp workload.cpp
  c_api.cpp c_network.cpp ncp_host.cpp)
target_link_libraries(imp_link PUBLIC imp::host)
imp_optimize(imp_link -O2)

if(IMP_NS3)
  imp_add_module(ns3
    imp_alarm.cpp imp_helper.cpp imp_host.cpp imp_ncp.cpp imp_replay.cpp imp_router.cpp imp_scenario.cpp
    line_packet.cpp ranks.cpp)
  target_include_directories(imp_ns3 SYSTEM PUBLIC ${imp_ns3_include_dirs})
  target_link_libraries(imp_ns3 PUBLIC imp::link ${imp_ns3_libraries})
  # ns-3 tells its own programs of MPI by this name.
  target_compile_definitions(imp_ns3 PUBLIC $<$<BOOL:${imp_ns3_has_mpi}>:NS3_MPI>)
  set_target_properties(imp_ns3 PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
endif()

if(IMP_CODEC_ONLY)
  return()
endif()

# Compiles proto/imp/v1/NAME.proto into a module. The generated code is not held to our warnings.
function(imp_add_schema target name)
  set(out "${CMAKE_CURRENT_BINARY_DIR}/generated/${name}")
  set(schema "${PROJECT_SOURCE_DIR}/proto/imp/v1/${name}.proto")
  file(MAKE_DIRECTORY "${out}")
  add_custom_command(
    OUTPUT "${out}/imp/v1/${name}.pb.cc" "${out}/imp/v1/${name}.pb.h"
    COMMAND ${IMP_PROTOC} "--cpp_out=${out}" "-I${PROJECT_SOURCE_DIR}/proto" "${schema}"
    DEPENDS "${schema}")
  # Found on a system path, it can share the module's unit and still draw no warning.
  file(CONFIGURE OUTPUT "${out}/schema.cpp" CONTENT
    "#include <imp/v1/${name}.pb.cc>  // NOLINT(bugprone-suspicious-include)\n")
  target_sources(${target} PRIVATE "${out}/schema.cpp" "${out}/imp/v1/${name}.pb.h")
  imp_unite(${target})
  target_include_directories(${target} SYSTEM PRIVATE "${out}")
  target_link_libraries(${target} PRIVATE protobuf::libprotobuf)
endfunction()

imp_add_module(capture
  detect.cpp gzip.cpp impcap.cpp reader.cpp
  logs/clock_reader.cpp logs/debug_line.cpp logs/debug_log.cpp logs/h316_log.cpp logs/h316_pieces.cpp
  logs/ka10_log.cpp logs/ka10_transfer.cpp logs/modem_log.cpp
  pasted/better_reading.cpp pasted/byte_dump.cpp pasted/message_list.cpp pasted/pasted_source.cpp
  pasted/word_dump.cpp
  pcap/first_piece.cpp pcap/flow.cpp pcap/packet.cpp pcap/pcap_file.cpp pcap/pcap_source.cpp
  pcap/pcap_writer.cpp pcap/pcapng_file.cpp)
imp_add_schema(imp_capture capture)
target_include_directories(imp_capture SYSTEM PRIVATE "${IMP_PCAP_INCLUDE_DIR}")
target_link_libraries(imp_capture PUBLIC imp::message
  PRIVATE "$<BUILD_INTERFACE:${IMP_PCAP_LIBRARY}>$<INSTALL_INTERFACE:pcap>" ZLIB::ZLIB)
imp_optimize(imp_capture -O2)
if(IMP_PORTABLE AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_link_libraries(imp_capture PRIVATE bsd)
endif()

imp_add_module(config
  addresses.cpp attachment.cpp network_file.cpp network_writer.cpp text_places.cpp workload_entries.cpp
  simh_condition.cpp simh_files.cpp simh_machine.cpp simh_script.cpp simh_variables.cpp simh_words.cpp)
imp_add_schema(imp_config network)
target_link_libraries(imp_config PUBLIC imp::link)
imp_optimize(imp_config -Og)

imp_add_module(replay
  adaptive.cpp cleanup.cpp data_check.cpp exact.cpp first_call.cpp live_ncp.cpp live_state.cpp
  messages.cpp recording.cpp script.cpp)
target_link_libraries(imp_replay PUBLIC imp::link imp::analysis imp::capture)
imp_optimize(imp_replay -O1)

imp_add_module(net
  addresses.cpp attachment.cpp error_code.cpp host.cpp host_engine.cpp link.cpp pair.cpp player.cpp server.cpp
  session.cpp tcp.cpp transport.cpp udp.cpp udp_pacing.cpp ../system/clock.cpp ../system/tcp.cpp ../system/udp_queue.cpp)
set_source_files_properties(src/net/../system/clock.cpp PROPERTIES COMPILE_DEFINITIONS _TIME_BITS=64)
target_link_libraries(imp_net PUBLIC imp::config imp::replay Boost::headers Threads::Threads)
# Boost 1.74 looks for std::result_of in libc++, which has none in C++20.
target_compile_definitions(imp_net PUBLIC BOOST_ASIO_HAS_STD_INVOKE_RESULT=1)
imp_optimize(imp_net -O1)
