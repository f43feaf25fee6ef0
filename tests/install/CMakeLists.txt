# A user's project, which run.sh builds against an installed qpkit.
cmake_minimum_required(VERSION 3.16)
project(user C CXX)
find_package(qpkit ${VERSION} EXACT REQUIRED)

add_executable(c_shared ${EXAMPLE})
target_link_libraries(c_shared qpkit::qpkit)

configure_file(${EXAMPLE} example.cpp COPYONLY)
add_executable(cpp_static ${CMAKE_CURRENT_BINARY_DIR}/example.cpp)
target_link_libraries(cpp_static qpkit::static)
