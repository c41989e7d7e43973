# A project that takes bmz from the git repository BMZ_URL, and solves a .prm file with it.
cmake_minimum_required(VERSION 3.21)
project(fetching_project LANGUAGES CXX)

include(FetchContent)
FetchContent_Declare(bmz GIT_REPOSITORY ${BMZ_URL} GIT_TAG ${BMZ_TAG})
FetchContent_MakeAvailable(bmz)

add_executable(solve solve.cc)
target_link_libraries(solve PRIVATE bmz::bmz)
