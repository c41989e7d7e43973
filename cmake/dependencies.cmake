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

find_package(MPI REQUIRED COMPONENTS C)
find_package(fmt 8 REQUIRED)
find_package(ZLIB 1.2.9 REQUIRED)
if(BMZ_PROGRAM)
  find_package(CLI11 2 REQUIRED)
  find_package(nlohmann_json 3.9 REQUIRED)
endif()
