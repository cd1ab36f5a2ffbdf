cmake_minimum_required(VERSION 3.21)
project(simulator CXX)

# Programs written against the first three releases ask for 0.1, and must find every later one.
find_package(imp 0.1 REQUIRED COMPONENTS codec net)

add_executable(codec codec.cpp)
target_link_libraries(codec PRIVATE imp::codec)

add_executable(asio_host asio_host.cpp)
target_link_libraries(asio_host PRIVATE imp::net)
