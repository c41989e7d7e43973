# The target bmz_options: what every file of the project is compiled with.

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_program(BMZ_CCACHE ccache)
if(BMZ_CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${BMZ_CCACHE})
endif()

include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=lld BMZ_HAVE_LLD)
if(BMZ_HAVE_LLD)
  add_link_options(-fuse-ld=lld)
endif()
# deal.II lists hundreds of libraries, and a program pays for each one at every start.
check_linker_flag(CXX LINKER:--as-needed BMZ_HAVE_AS_NEEDED)
if(BMZ_HAVE_AS_NEEDED)
  add_link_options(LINKER:--as-needed)
endif()

add_library(bmz_options INTERFACE)
target_include_directories(bmz_options INTERFACE ${PROJECT_SOURCE_DIR}/include)
# Boost may be the copy that comes with deal.II.
target_include_directories(bmz_options SYSTEM INTERFACE
  $<TARGET_PROPERTY:bmz::deal_ii,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(bmz_options INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_compile_options(bmz_options INTERFACE
  -Wall -Wextra -Wpedantic $<$<BOOL:${BMZ_WERROR}>:-Werror>
  $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
# A project that fetches bmz and names no build type still wants it fast.
target_compile_options(bmz_options INTERFACE $<$<CONFIG:>:-O3>)
target_link_libraries(bmz_options INTERFACE fmt::fmt MPI::MPI_C)
# From 12.2 on, <fmt/core.h> declares fmt::format only on request.
if(fmt_VERSION VERSION_GREATER_EQUAL 12.2)
  target_compile_definitions(bmz_options INTERFACE FMT_DEPRECATED_HEAVY_CORE)
endif()

if(BMZ_SANITIZE OR BMZ_FUZZ)
  # Without optimization the zoom would take the tests hours.
  target_compile_options(bmz_options INTERFACE
    -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_compile_definitions(bmz_options INTERFACE _GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
else()
  # For shared libraries. Clang leaves the symbols of its sanitizers to the program.
  set(BMZ_NO_UNDEFINED LINKER:--no-undefined)
endif()
if(BMZ_FUZZ)
  if(NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang")
    message(FATAL_ERROR "BMZ_FUZZ needs -DCMAKE_CXX_COMPILER=clang++.")
  endif()
  target_compile_options(bmz_options INTERFACE -fsanitize=fuzzer-no-link)
endif()

# Boost.Geometry 1.74 includes a header that Boost 1.74 itself calls deprecated.
target_compile_definitions(bmz_options INTERFACE BOOST_ALLOW_DEPRECATED_HEADERS)

function(bmz_optimize_less target level)
  if(NOT BMZ_SANITIZE AND NOT BMZ_FUZZ)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:${level}>)
  endif()
endfunction()

# Most of a file's time goes into headers and templates that its neighbors need too. So a target's
# files are compiled in groups, and no two files of a folder may have private names in common.
# Those with deal.II's or Trilinos' headers form one group, since these take 20 s each time.
function(bmz_compile_together target)
  set(files_per_group 10)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME folder)
    file(STRINGS ${source} is_heavy REGEX "^#include <(deal.II/|Belos|Tpetra|bmz/solver)")
    if(is_heavy)
      set(group heavy)
    else()
      list(LENGTH files_in_${folder} count)
      list(APPEND files_in_${folder} ${source})
      math(EXPR number "${count} / ${files_per_group}")
      set(group ${folder}_${number})
    endif()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${BMZ_UNITY} UNITY_BUILD_MODE GROUP)
  # GCC takes an included source file for a header, whose types would be shared.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()
