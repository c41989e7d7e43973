# Defines the target bmz::deal_ii for the flavor DEBUG or RELEASE of the deal.II that was found.
# The installed package uses this file too, so that a program gets the flavor of its libbmz.
function(bmz_import_deal_ii flavor)
  if(TARGET bmz::deal_ii)
    return()
  endif()
  add_library(bmz::deal_ii INTERFACE IMPORTED GLOBAL)

  if(DEAL_II_VERSION VERSION_LESS 9.5)
    set_target_properties(bmz::deal_ii PROPERTIES
      INTERFACE_INCLUDE_DIRECTORIES "${DEAL_II_INCLUDE_DIRS}"
      INTERFACE_COMPILE_DEFINITIONS
        "${DEAL_II_USER_DEFINITIONS};${DEAL_II_USER_DEFINITIONS_${flavor}}"
      INTERFACE_LINK_LIBRARIES "${DEAL_II_LIBRARIES_${flavor}}")
  else()
    # From 9.5 on, deal.II's own targets carry the include paths and the definitions.
    target_link_libraries(bmz::deal_ii INTERFACE ${DEAL_II_TARGET_${flavor}})
  endif()

  # Of deal.II's compiler flags, only those that its headers rely on.
  separate_arguments(flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${flavor}}")
  if(flags MATCHES "-std=(c|gnu)\\+\\+2")
    target_compile_features(bmz::deal_ii INTERFACE cxx_std_20)
  endif()
  list(FILTER flags INCLUDE REGEX "^-(m[a-z]|x[A-Z]|pthread|[fq]openmp)")
  target_compile_options(bmz::deal_ii INTERFACE ${flags})
endfunction()
