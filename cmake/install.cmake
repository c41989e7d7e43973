include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/bmz)
install(TARGETS bmz_library EXPORT bmzTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS bmz_multigrid DESTINATION ${CMAKE_INSTALL_LIBDIR}/bmz)
install(FILES include/bmz/error.h include/bmz/solver.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/bmz)
install(EXPORT bmzTargets NAMESPACE bmz:: DESTINATION ${package_dir})
configure_package_config_file(cmake/bmzConfig.cmake.in bmzConfig.cmake
  INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(bmzConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/deal_ii.cmake ${PROJECT_BINARY_DIR}/bmzConfig.cmake
  ${PROJECT_BINARY_DIR}/bmzConfigVersion.cmake DESTINATION ${package_dir})
# On a cluster, deal.II lies outside the loader's paths.
set_target_properties(bmz_library bmz_multigrid PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

if(NOT BMZ_PROGRAM)
  return()
endif()

install(TARGETS bmz)
install(TARGETS bmz_driver DESTINATION ${CMAKE_INSTALL_LIBDIR}/bmz)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(bmz PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}/bmz")
set_target_properties(bmz bmz_driver PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(PROGRAMS scripts/bmz-plot TYPE BIN)
install(DIRECTORY prm DESTINATION ${CMAKE_INSTALL_DATADIR}/bmz)
install(DIRECTORY doc DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN "build*" EXCLUDE)
install(FILES README.md LICENSE CITATION.cff TYPE DOC)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The bmz project")
  set(CPACK_PACKAGE_DESCRIPTION
    "Solves steady and unsteady advection-diffusion-reaction problems in parallel.\n"
    "Holds the program bmz, the plotter bmz-plot, the library, the Python package,\n"
    "examples and the manual.")
  string(JOIN "" CPACK_PACKAGE_DESCRIPTION ${CPACK_PACKAGE_DESCRIPTION})
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "openmpi-bin, ${BMZ_DEBIAN_PYTHON}, python3-matplotlib, python3-numpy")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas0-serial | libopenblas0")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libdeal.ii-dev, gmsh, paraview, python3-mpi4py")
  include(CPack)
endif()
