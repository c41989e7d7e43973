# Sets BMZ_MUMPS_LIBRARIES and BMZ_MUMPS_INCLUDE_DIR. MUMPS may have a prefix of its own, as in
# Spack, or share PETSc's, as in candi.
set(hints ${MUMPS_DIR} $ENV{MUMPS_DIR} ${BMZ_DEAL_II_PREFIXES})
if(DEFINED ENV{PETSC_DIR})
  list(APPEND hints $ENV{PETSC_DIR}/$ENV{PETSC_ARCH} $ENV{PETSC_DIR})
endif()
find_library(BMZ_MUMPS_LIBRARY dmumps HINTS ${hints} PATH_SUFFIXES lib lib64)
cmake_path(GET BMZ_MUMPS_LIBRARY PARENT_PATH mumps_folder)
cmake_path(GET mumps_folder PARENT_PATH mumps_prefix)
find_path(BMZ_MUMPS_INCLUDE_DIR dmumps_c.h HINTS ${mumps_prefix} ${hints}
  PATH_SUFFIXES include MUMPS)
if(NOT BMZ_MUMPS_LIBRARY OR NOT BMZ_MUMPS_INCLUDE_DIR)
  message(FATAL_ERROR
    "MUMPS 5.1 or later, for MPI, was not found. Pass -DMUMPS_DIR=/path/to/MUMPS, or the prefix of a "
    "PETSc that was built with it. With Spack, install and load the package mumps.")
endif()

# PETSc builds static archives, which do not name what they need. It links them into its own library,
# together with ScaLAPACK, the orderings and Fortran's run time, so that one stands in for them.
set(BMZ_MUMPS_LIBRARIES ${BMZ_MUMPS_LIBRARY})
if(BMZ_MUMPS_LIBRARY MATCHES "\\.a$")
  if(EXISTS ${mumps_folder}/libpetsc.so)
    set(BMZ_MUMPS_LIBRARIES ${mumps_folder}/libpetsc.so ${BMZ_MUMPS_LIBRARY})
  endif()
  foreach(name mumps_common pord)
    if(EXISTS ${mumps_folder}/lib${name}.a)
      list(APPEND BMZ_MUMPS_LIBRARIES ${mumps_folder}/lib${name}.a)
    endif()
  endforeach()
endif()
