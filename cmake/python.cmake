# The Python package: python/bmz, with the module source/python if Python's headers are there.

# A distribution's NumPy belongs to its own Python, which need not be the first on PATH.
if(NOT Python_EXECUTABLE AND NOT Python_ROOT_DIR)
  find_program(Python_EXECUTABLE python3 HINTS /usr/bin)
endif()
find_package(Python 3.9 QUIET COMPONENTS Interpreter OPTIONAL_COMPONENTS Development.Module)
if(Python_Development.Module_FOUND)
  find_package(pybind11 2.10 CONFIG QUIET)
endif()

set(BMZ_PYTHON_MODULE auto CACHE STRING "Build the Python module: ON, OFF or auto")
if(BMZ_PYTHON_MODULE AND NOT pybind11_FOUND)
  set(level FATAL_ERROR)
  if(BMZ_PYTHON_MODULE STREQUAL "auto")
    set(level STATUS)
  endif()
  message(${level} "The Python module needs pybind11 2.10 and the headers of Python 3.9, or later "
    "ones. On Debian, install pybind11-dev and python3-dev.")
endif()

# The prefix is known only when installing. The package goes where Python looks within it.
set(python_sites)
set(python_version 3)
if(Python_Interpreter_FOUND)
  set(python_version ${Python_VERSION_MAJOR}.${Python_VERSION_MINOR})
  execute_process(COMMAND ${Python_EXECUTABLE} -c "import site; print(*site.getsitepackages(), sep=';')"
    OUTPUT_VARIABLE python_sites OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
configure_file(cmake/python_site.cmake.in python_site.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/python_site.cmake)
set(python_package "\${BMZ_PYTHON_SITE}/bmz")
install(DIRECTORY python/bmz/ DESTINATION ${python_package} PATTERN __pycache__ EXCLUDE)

if(NOT BMZ_PYTHON_MODULE OR NOT pybind11_FOUND)
  return()
endif()

set(package ${PROJECT_BINARY_DIR}/python/bmz)
file(GLOB sources CONFIGURE_DEPENDS source/python/*.cc)
Python_add_library(bmz_python MODULE WITH_SOABI ${sources})
target_link_libraries(bmz_python PRIVATE bmz_app bmz_session pybind11::headers)
bmz_compile_together(bmz_python)
bmz_optimize_less(bmz_python -O1)
set_target_properties(bmz_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
  CXX_VISIBILITY_PRESET hidden INSTALL_RPATH_USE_LINK_PATH ON)
# Another module of the process may hold another bmz.
target_link_options(bmz_python PRIVATE LINKER:--exclude-libs,ALL)

file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/python/bmz
  python/bmz/*.py python/bmz/*.pyi python/bmz/py.typed)
set(copies)
foreach(file ${files})
  add_custom_command(OUTPUT ${package}/${file} DEPENDS python/bmz/${file} COMMENT "Copying ${file}"
    COMMAND ${CMAKE_COMMAND} -E copy ${PROJECT_SOURCE_DIR}/python/bmz/${file} ${package}/${file})
  list(APPEND copies ${package}/${file})
endforeach()
set(multigrid ${package}/${CMAKE_SHARED_MODULE_PREFIX}bmz_multigrid${CMAKE_SHARED_MODULE_SUFFIX})
add_custom_command(OUTPUT ${multigrid} DEPENDS bmz_multigrid COMMENT "Copying the multigrid module"
  COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:bmz_multigrid> ${multigrid})
add_custom_target(bmz_python_files DEPENDS ${copies} ${multigrid})
add_dependencies(bmz_python bmz_python_files)
file(WRITE ${package}/preload.txt "${preload}\n")

install(TARGETS bmz_python bmz_multigrid DESTINATION ${python_package})
install(FILES ${package}/preload.txt DESTINATION ${python_package})
math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
set(BMZ_DEBIAN_PYTHON "python3 (>= ${python_version}~), python3 (<< 3.${next_minor})")
