find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

pybind11_add_module(_core NO_EXTRAS
  bootstrap.cpp estimators.cpp module.cpp pairs.cpp ranks.cpp simulation.cpp)
target_link_libraries(_core PRIVATE pickands::core)
target_compile_definitions(_core PRIVATE
  PICKANDS_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
if(NOT MSVC)
  # Nothing here is hot, and optimising it fully would double the time of a source install.
  target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O1>)
endif()
install(TARGETS _core LIBRARY DESTINATION pickands COMPONENT python)
