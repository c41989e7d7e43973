cmake_minimum_required(VERSION 3.21)
project(bmz VERSION 1.2.0 LANGUAGES C CXX
  DESCRIPTION "Finite elements with patch bubbles for advection-dominated problems")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug or Release" FORCE)
endif()

find_package(GTest QUIET)
set(tests_by_default OFF)
if(PROJECT_IS_TOP_LEVEL AND GTest_FOUND)
  set(tests_by_default ON)
endif()
option(BMZ_PROGRAM "Build the program bmz as well as the library" ${PROJECT_IS_TOP_LEVEL})
option(BMZ_TESTS "Build the tests" ${tests_by_default})
option(BMZ_SANITIZE "Use AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(BMZ_FUZZ "Build the fuzzers in tests/fuzz, with clang" OFF)
option(BMZ_UNITY "Compile several files at a time, which halves a first build" ON)
option(BMZ_WERROR "Treat the compiler's warnings as errors" OFF)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/compiler.cmake)

set(layers_without_deal_ii
  base input cell bubbles equation tables mesh readers problem outcome stepping output)
# Optimizing these further takes a third more time to compile, and gains nothing in a run.
set(layers_without_hot_loops tables mesh readers problem output warnings session app)

# One library per layer. A layer uses only those that it lists.
function(bmz_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS source/${name}/*.cc)
  list(FILTER sources EXCLUDE REGEX "/app/(main|driver)\\.cc$|/backend/multigrid/")
  add_library(bmz_${name} STATIC EXCLUDE_FROM_ALL ${sources})
  target_link_libraries(bmz_${name} PUBLIC bmz_options ${ARGN})
  bmz_compile_together(bmz_${name})
  if(name IN_LIST layers_without_hot_loops)
    bmz_optimize_less(bmz_${name} -O2)
  endif()
  # Code that includes deal.II must see the Boost that deal.II was built with, and no other.
  if(name IN_LIST layers_without_deal_ii)
    target_include_directories(bmz_${name} SYSTEM PRIVATE ${BMZ_BOOST_INCLUDE_DIR})
  endif()
endfunction()

bmz_layer(base ZLIB::ZLIB)
bmz_layer(input bmz_base ICU::i18n ICU::uc)
bmz_layer(cell bmz_base)
bmz_layer(bubbles bmz_cell)
bmz_layer(equation bmz_input bmz_bubbles)
bmz_layer(tables bmz_input)
target_include_directories(bmz_tables SYSTEM PRIVATE ${BMZ_NANOFLANN_INCLUDE_DIR})
bmz_layer(mesh bmz_input bmz_cell LibLZMA::LibLZMA)
bmz_layer(readers bmz_mesh pugixml::pugixml ${BMZ_LZ4_LIBRARY})
target_include_directories(bmz_readers SYSTEM PRIVATE ${BMZ_LZ4_INCLUDE_DIR})
bmz_layer(problem bmz_equation bmz_tables bmz_mesh)
bmz_layer(linear bmz_base bmz::deal_ii ${BMZ_MUMPS_LIBRARIES} ${CMAKE_DL_LIBS})
target_include_directories(bmz_linear SYSTEM PRIVATE ${BMZ_MUMPS_INCLUDE_DIR})
bmz_layer(space bmz_mesh bmz_bubbles bmz_linear)
bmz_layer(sampling bmz_space bmz_problem)
bmz_layer(wall_layers bmz_sampling)
bmz_layer(flow bmz_wall_layers)
bmz_layer(outcome bmz_cell)
bmz_layer(stepping bmz_problem bmz_outcome)
bmz_layer(transport bmz_stepping bmz_linear)
bmz_layer(system bmz_flow bmz_stepping)
bmz_layer(bounds bmz_system bmz_transport)
bmz_layer(measures bmz_system bmz_transport)
bmz_layer(warnings bmz_system)
bmz_layer(adaptivity bmz_warnings)
bmz_layer(enriched bmz_bounds bmz_measures bmz_adaptivity)
bmz_layer(dg bmz_flow bmz_transport)
bmz_layer(reactions bmz_transport)
bmz_layer(simulation bmz_reactions bmz_enriched bmz_dg bmz_readers)
bmz_layer(session bmz_simulation)

# source/linear/backend/multigrid/levels.h says why this is a module.
add_library(bmz_multigrid MODULE source/linear/backend/multigrid/levels.cc)
target_link_libraries(bmz_multigrid PRIVATE bmz_options bmz::deal_ii)
target_link_options(bmz_multigrid PRIVATE ${BMZ_NO_UNDEFINED})
bmz_optimize_less(bmz_multigrid -O1)
add_dependencies(bmz_linear bmz_multigrid)
target_compile_definitions(bmz_linear PRIVATE BMZ_MULTIGRID="$<TARGET_FILE_NAME:bmz_multigrid>")

# The public library. Its interface is include/bmz/solver.h.
add_library(bmz_library SHARED source/library/adapters.cc source/library/solver.cc)
bmz_compile_together(bmz_library)
bmz_optimize_less(bmz_library -O1)
add_library(bmz::bmz ALIAS bmz_library)
target_include_directories(bmz_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(bmz_library PUBLIC cxx_std_17)
target_link_libraries(bmz_library PRIVATE bmz_session PUBLIC bmz::deal_ii)
target_link_options(bmz_library PRIVATE ${BMZ_NO_UNDEFINED})
set_target_properties(bmz_library PROPERTIES OUTPUT_NAME bmz EXPORT_NAME bmz
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

if(BMZ_PROGRAM)
  bmz_layer(output bmz_input bmz_outcome nlohmann_json::nlohmann_json)
  bmz_layer(app bmz_output bmz_simulation)
  set(version BMZ_VERSION="${PROJECT_VERSION}")
  target_compile_definitions(bmz_app PUBLIC ${version})

  # source/app/main.cc says why the program comes in two parts.
  add_library(bmz_driver MODULE source/app/driver.cc)
  target_link_libraries(bmz_driver PRIVATE bmz_app)
  bmz_optimize_less(bmz_driver -O1)
  target_link_options(bmz_driver PRIVATE ${BMZ_NO_UNDEFINED})
  target_compile_definitions(bmz_driver PRIVATE
    BMZ_DEAL_II_DEBUG=$<STREQUAL:${BMZ_DEAL_II_FLAVOR},DEBUG>)

  include(cmake/preload.cmake)
  bmz_libraries_to_preload(preload)
  add_library(bmz_main OBJECT source/app/main.cc)
  target_link_libraries(bmz_main PUBLIC bmz_input CLI11::CLI11 ${CMAKE_DL_LIBS})
  target_compile_definitions(bmz_main PUBLIC ${version} BMZ_DEAL_II_VERSION="${DEAL_II_VERSION}"
    BMZ_DRIVER="$<TARGET_FILE_NAME:bmz_driver>" BMZ_PRELOAD="${preload}")
  bmz_optimize_less(bmz_main -O1)
  # The older kind of search path holds also where a sanitizer calls dlopen() for the program.
  target_link_options(bmz_main INTERFACE LINKER:--disable-new-dtags)
  add_executable(bmz)
  add_dependencies(bmz bmz_driver)
  target_link_libraries(bmz PRIVATE bmz_main)
  set_target_properties(bmz PROPERTIES BUILD_RPATH "$ORIGIN;$<TARGET_FILE_DIR:bmz_driver>")

  set(BMZ_DEBIAN_PYTHON python3)
  include(cmake/python.cmake)
endif()

include(cmake/install.cmake)

if(BMZ_TESTS OR BMZ_FUZZ)
  enable_testing()
  add_subdirectory(tests)
endif()
