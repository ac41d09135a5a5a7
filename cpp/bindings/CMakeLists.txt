find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(_core NO_EXTRAS ${sources})
target_link_libraries(_core PRIVATE pickands::core)
target_compile_definitions(_core PRIVATE
  PICKANDS_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
# Nothing here is hot. Parsing pybind11 once, and optimising lightly, halves a source install.
set_target_properties(_core PROPERTIES UNITY_BUILD ON)
if(NOT MSVC)
  target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O1>)
endif()
install(TARGETS _core LIBRARY DESTINATION pickands COMPONENT python)
