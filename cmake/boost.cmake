# Sets BMZ_BOOST_INCLUDE_DIR, for the layers that do without deal.II. The Boost that deal.II bundles
# lacks boost/sort, so that header tells a whole one.
find_path(BMZ_BOOST_INCLUDE_DIR boost/sort/spreadsort/integer_sort.hpp
  HINTS ${BOOST_ROOT} ENV BOOST_ROOT ${BMZ_DEAL_II_PREFIXES} PATH_SUFFIXES include)
if(NOT BMZ_BOOST_INCLUDE_DIR)
  message(FATAL_ERROR
    "Boost's headers were not found. The part of them that deal.II bundles is not enough. Pass "
    "-DBOOST_ROOT=/path/to/boost.")
endif()
