imp_add_program(imptool
  main.cpp cli/filter.cpp
  io/console.cpp io/escape.cpp io/files.cpp io/output.cpp io/text.cpp
  inputs/capture_analysis.cpp inputs/input_reader.cpp inputs/naming.cpp
  commands/dump.cpp commands/follow.cpp commands/pad.cpp commands/strip.cpp
  views/connection.cpp views/dialogue.cpp views/json.cpp views/line.cpp views/page.cpp views/page_texts.cpp
  views/picture.cpp views/report.cpp views/stream_writer.cpp views/svg.cpp views/transcript_writer.cpp
  views/sim/layout.cpp views/sim/records.cpp views/sim/text.cpp)
include(views/page/Embed.cmake)
target_include_directories(imptool PRIVATE . ../../libimp/src "${CMAKE_CURRENT_BINARY_DIR}")
# Of a template's copies the linker keeps the first, so the units that are not optimized come last.
target_link_libraries(imptool PRIVATE
  imp::analysis imp::capture imp::link imp::message imp::codec imptool_cold imptool_live imp::net
  ${imp_fmt} ${imp_runtime_options})
# Only code that shares no time_t with Asio or libpcap may widen it.
target_compile_definitions(imptool PRIVATE _TIME_BITS=64)
imp_optimize(imptool -O2)
# Code that runs once, or only hands each message on. Optimizing it would only slow the build.
add_library(imptool_cold STATIC
  cli/arguments.cpp cli/manual.cpp cli/options.cpp cli/suggestions.cpp io/remembered_network.cpp
  inputs/network_option.cpp inputs/replay_source.cpp inputs/served_network.cpp
  commands/check.cpp commands/connections.cpp commands/convert.cpp commands/divisor.cpp
  commands/sim.cpp commands/sim_runs.cpp commands/sim_scenario.cpp
  views/findings.cpp views/network.cpp
  views/sim/charts.cpp views/sim/dot.cpp views/sim/graph.cpp views/sim/map.cpp views/sim/network.cpp
  views/sim/page.cpp views/sim/tables.cpp)
target_include_directories(imptool_cold PRIVATE . ../../libimp/src)
target_link_libraries(imptool_cold PRIVATE imp::config imp::replay CLI11::CLI11 ${imp_fmt})
target_compile_definitions(imptool_cold PRIVATE _TIME_BITS=64)
imp_set_options(imptool_cold)
imp_unite(imptool_cold)
imp_optimize(imptool_cold -Og)
# The commands that open sockets see Asio, and spend their time in the library.
add_library(imptool_live STATIC live/bridge.cpp live/key_mode.cpp live/relay.cpp
  live/live_host.cpp live/telnet_screen.cpp live/telnet_user.cpp live/terminal.cpp live/time_service.cpp
  commands/connect.cpp commands/listen.cpp commands/ping.cpp commands/replay.cpp commands/serve.cpp)
target_include_directories(imptool_live PRIVATE . ../../libimp/src)
target_link_libraries(imptool_live PRIVATE imp::net ${imp_fmt} "${IMP_RE2_LIBRARY}")
target_include_directories(imptool_live SYSTEM PRIVATE "${IMP_RE2_INCLUDE_DIR}")
imp_set_options(imptool_live)
imp_unite(imptool_live)
imp_optimize(imptool_live -Og)
file(RELATIVE_PATH libraries "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
if(BUILD_SHARED_LIBS)
  set_target_properties(imptool PROPERTIES INSTALL_RPATH "${imp_origin}/${libraries}")
endif()
if(IMP_INSTALL AND NOT CMAKE_CROSSCOMPILING)
  add_custom_command(TARGET imptool POST_BUILD
    COMMAND imptool --man > "${PROJECT_BINARY_DIR}/imptool.1"
    BYPRODUCTS "${PROJECT_BINARY_DIR}/imptool.1")
endif()
