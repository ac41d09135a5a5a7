include(CheckCXXSourceCompiles)
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS src/*/*.cpp)
list(FILTER sources EXCLUDE REGEX "/src/kernels/[^/]*$")
add_library(pickands_core STATIC ${sources})
target_include_directories(pickands_core PRIVATE src)
add_library(pickands::core ALIAS pickands_core)
set_target_properties(pickands_core PROPERTIES EXPORT_NAME core)
target_compile_features(pickands_core PUBLIC cxx_std_17)
target_link_libraries(pickands_core PUBLIC Threads::Threads)
target_include_directories(pickands_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

# The hot loops, once per instruction set.
function(add_kernels name)
  add_library(pickands_${name} OBJECT src/kernels/kernels.cpp)
  target_compile_definitions(pickands_${name} PRIVATE PICKANDS_KERNELS=${name}_kernels)
  target_compile_options(pickands_${name} PRIVATE ${ARGN})
  target_sources(pickands_core PRIVATE $<TARGET_OBJECTS:pickands_${name}>)
endfunction()

add_kernels(baseline)
check_cxx_source_compiles("
  #if !defined(__x86_64__) && (!defined(_M_X64) || defined(_M_ARM64EC))
  #error not x86-64
  #endif
  int main() {}" PICKANDS_X86_64)
if(PICKANDS_X86_64)
  target_compile_definitions(pickands_core PRIVATE PICKANDS_HAVE_AVX2)
  if(MSVC)
    add_kernels(avx2 /arch:AVX2)
  else()
    add_kernels(avx2 -mavx2 -mpopcnt -mbmi2)
  endif()
endif()

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/pickands)
write_basic_package_version_file(pickandsConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS pickands_core EXPORT pickandsTargets ARCHIVE COMPONENT cpp)
install(DIRECTORY include/ TYPE INCLUDE COMPONENT cpp)
install(EXPORT pickandsTargets NAMESPACE pickands:: DESTINATION ${package_dir} COMPONENT cpp)
install(FILES pickandsConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/pickandsConfigVersion.cmake
        DESTINATION ${package_dir} COMPONENT cpp)
