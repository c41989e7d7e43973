find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "deal.II 9.4 or later was not found. Pass -DDEAL_II_DIR=/path/to/deal.II, or on Debian run "
    "scripts/install-packages.")
endif()
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "bmz needs a deal.II that was built with DEAL_II_WITH_${feature}=ON.")
  endif()
endforeach()

set(BMZ_DEAL_II_FLAVOR RELEASE)
if(NOT DEAL_II_BUILD_TYPE MATCHES "Release"
   OR (CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug"))
  set(BMZ_DEAL_II_FLAVOR DEBUG)
endif()
message(STATUS "Using deal.II ${DEAL_II_VERSION} (${BMZ_DEAL_II_FLAVOR}) in ${DEAL_II_PATH}")
include(${CMAKE_CURRENT_LIST_DIR}/deal_ii.cmake)
bmz_import_deal_ii(${BMZ_DEAL_II_FLAVOR})

# deal.II can be built on a Trilinos that lacks these.
function(bmz_require_trilinos package header)
  include(CheckCXXSourceCompiles)
  set(CMAKE_REQUIRED_LIBRARIES bmz::deal_ii)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  check_cxx_source_compiles("#if !__has_include(<${header}>)\n#error\n#endif" BMZ_HAVE_${package})
  if(NOT BMZ_HAVE_${package})
    unset(BMZ_HAVE_${package} CACHE)
    message(FATAL_ERROR
      "bmz needs Trilinos' package ${package}, which the Trilinos ${DEAL_II_TRILINOS_VERSION} of "
      "this deal.II lacks. Build it with Tpetra, Belos, Ifpack2 and MueLu.")
  endif()
endfunction()
bmz_require_trilinos(Tpetra Tpetra_CrsMatrix.hpp)
bmz_require_trilinos(Belos BelosMultiVec.hpp)
bmz_require_trilinos(Ifpack2 Ifpack2_Factory.hpp)
bmz_require_trilinos(MueLu MueLu_CreateTpetraPreconditioner.hpp)

# What deal.II was built on lies beside its include folders.
set(BMZ_DEAL_II_PREFIXES ${DEAL_II_INCLUDE_DIRS})
list(TRANSFORM BMZ_DEAL_II_PREFIXES REPLACE "/include(/.*)?$" "")
include(${CMAKE_CURRENT_LIST_DIR}/mumps.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/boost.cmake)

find_package(MPI REQUIRED COMPONENTS C)
find_package(fmt 8 REQUIRED)
find_package(ZLIB 1.2.9 REQUIRED)
find_package(ICU 60 REQUIRED COMPONENTS i18n uc)
find_package(LibLZMA REQUIRED)
find_package(pugixml 1.11 REQUIRED)
find_library(BMZ_LZ4_LIBRARY lz4 REQUIRED)
find_path(BMZ_LZ4_INCLUDE_DIR lz4.h REQUIRED)
find_path(BMZ_NANOFLANN_INCLUDE_DIR nanoflann.hpp REQUIRED)
if(BMZ_PROGRAM)
  find_package(CLI11 2 REQUIRED)
  find_package(nlohmann_json 3.9 REQUIRED)
endif()
