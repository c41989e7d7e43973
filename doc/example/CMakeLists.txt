cmake_minimum_required(VERSION 3.21)
project(heated_cylinder LANGUAGES CXX)

# bmz::bmz brings deal.II with it, in the flavor that bmz was built against.
find_package(bmz 1 REQUIRED)

add_executable(heated_cylinder heated_cylinder.cc)
target_link_libraries(heated_cylinder PRIVATE bmz::bmz)
