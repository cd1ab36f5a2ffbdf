find_package(benchmark REQUIRED)
find_library(IMP_SDSL_LIBRARY sdsl REQUIRED)

imp_add_program(codec_bench codec_bench.cpp)
target_link_libraries(codec_bench PRIVATE imp::codec benchmark::benchmark "${IMP_SDSL_LIBRARY}" ${CMAKE_DL_LIBS})

imp_add_program(serve_bench serve_bench.cpp)
target_link_libraries(serve_bench PRIVATE imp::message Threads::Threads)

imp_add_program(host_bench host_bench.cpp)
target_link_libraries(host_bench PRIVATE imp::net)
imp_optimize(host_bench -O1)

imp_add_program(sim_bench sim_bench.cpp)
target_link_libraries(sim_bench PRIVATE imp::link)
imp_optimize(sim_bench -Og)
if(IMP_NS3)
  target_link_libraries(sim_bench PRIVATE imp::ns3)
  target_compile_definitions(sim_bench PRIVATE IMP_HAS_NS3)
endif()

imp_add_program(traffic traffic.cpp)
target_include_directories(traffic PRIVATE ..)
target_link_libraries(traffic PRIVATE imp::capture)
imp_optimize(traffic -Og)

add_custom_target(benchmarks)
add_dependencies(benchmarks codec_bench host_bench serve_bench sim_bench traffic imptool)
