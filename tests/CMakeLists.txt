if(BMZ_FUZZ)
  file(GLOB fuzzers CONFIGURE_DEPENDS fuzz/*.cc)
  foreach(file ${fuzzers})
    cmake_path(GET file STEM name)
    add_executable(fuzz_${name} ${file})
    target_link_libraries(fuzz_${name} bmz_readers bmz_problem)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    set_target_properties(fuzz_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  endforeach()
  return()
endif()

find_package(GTest REQUIRED)

# Open MPI refuses root, and more ranks than cores, unless it is told otherwise.
set(environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1)
# Looking for networks and devices takes longer than most tests.
list(APPEND environment OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
  HWLOC_COMPONENTS=-linux:pci,-linux:io,-pci)
set(timeout 600)
if(BMZ_SANITIZE)
  # MPI keeps memory to the end, in modules that it unloads before leaks can be attributed.
  list(APPEND environment ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1
    BMZ_SANITIZE=1)
  set(timeout 7200)
endif()

function(bmz_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT ${timeout}
    SKIP_RETURN_CODE 77)
endfunction()

# One GoogleTest program per layer. The layers that do without deal.II are tested without it.
add_library(test_main_mpi OBJECT unit/main.cc)
target_link_libraries(test_main_mpi PUBLIC bmz_base GTest::gtest)
add_library(test_main_deal_ii OBJECT unit/main.cc)
target_link_libraries(test_main_deal_ii PUBLIC bmz_base GTest::gtest bmz::deal_ii)
target_compile_definitions(test_main_deal_ii PRIVATE BMZ_TEST_WITH_DEAL_II)
bmz_optimize_less(test_main_deal_ii -O0)

function(bmz_unit_tests layer main)
  file(GLOB sources CONFIGURE_DEPENDS unit/${layer}/*.cc)
  if(NOT sources OR NOT TARGET bmz_${layer})
    return()
  endif()
  add_executable(test_${layer} ${sources})
  target_link_libraries(test_${layer} ${main} bmz_${layer})
  if(NOT layer IN_LIST layers_without_deal_ii)
    target_link_libraries(test_${layer} bmz_simulation)
  elseif(layer STREQUAL mesh)
    target_link_libraries(test_${layer} bmz_readers)
  endif()
  bmz_compile_together(test_${layer})
  bmz_optimize_less(test_${layer} -O0)
  set_target_properties(test_${layer} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  bmz_test(unit/${layer} test_${layer})

  # The suites whose names begin with Parallel run on three ranks as well.
  foreach(source ${sources})
    file(STRINGS ${source} parallel_tests REGEX "^TEST(_F)?\\(Parallel")
    if(parallel_tests AND NOT TEST unit/${layer}.mpirun=3)
      bmz_test(unit/${layer}.mpirun=3 ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3
        $<TARGET_FILE:test_${layer}> --gtest_filter=Parallel*)
    endif()
  endforeach()
endfunction()

file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/unit unit/*)
list(FILTER folders EXCLUDE REGEX "\\.")
foreach(layer ${folders})
  if(layer IN_LIST layers_without_deal_ii)
    bmz_unit_tests(${layer} test_main_mpi)
  else()
    bmz_unit_tests(${layer} test_main_deal_ii)
  endif()
endforeach()

# The zoom's rate, for doc/performance.md.
add_executable(zoom_rate benchmark/zoom_rate.cc)
target_link_libraries(zoom_rate bmz_bubbles)
set_target_properties(zoom_rate PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(NOT BMZ_PROGRAM)
  return()
endif()

# Our own matrix, factors and files beside the libraries', for scripts/benchmark.
file(GLOB sources CONFIGURE_DEPENDS benchmark/components/*.cc)
add_executable(components ${sources})
target_link_libraries(components bmz_simulation bmz_output)
bmz_compile_together(components)
set_target_properties(components PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# The program as most system tests start it. It is built with bmz, so that it is never out of date.
add_executable(bmz_warm system/warm_start.cc)
target_link_libraries(bmz_warm bmz_main)
target_link_options(bmz_warm PRIVATE LINKER:--wrap=main)
set_target_properties(bmz_warm PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  BUILD_RPATH "$ORIGIN")
add_dependencies(bmz bmz_warm)

# Debian's matplotlib and numpy belong to /usr/bin/python3, which need not be the first on PATH.
find_program(BMZ_PYTHON python3 HINTS /usr/bin REQUIRED)
list(APPEND environment BMZ=$<TARGET_FILE:bmz> BMZ_MPIEXEC=${MPIEXEC_EXECUTABLE}
  BMZ_CMAKE=${CMAKE_COMMAND} PYTHONDONTWRITEBYTECODE=1)

file(GLOB scripts CONFIGURE_DEPENDS system/test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  string(REGEX REPLACE "^test_" "" name ${name})
  bmz_test(system/${name} ${BMZ_PYTHON} ${script})
endforeach()

# name.prm with name.output, or with name.mpirun=N.output to run on N ranks.
file(GLOB outputs CONFIGURE_DEPENDS regression/*.output)
foreach(output ${outputs})
  cmake_path(GET output STEM LAST_ONLY name)
  bmz_test(regression/${name} ${BMZ_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/system/regression.py ${output})
endforeach()
