include(CheckCXXCompilerFlag)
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
set(PICKANDS_KERNEL_FLAGS "" CACHE STRING "More compiler flags for the hot loops (for development)")
function(add_kernels name)
  add_library(pickands_${name} OBJECT src/kernels/kernels.cpp)
  target_compile_definitions(pickands_${name} PRIVATE PICKANDS_KERNELS=${name}_kernels)
  target_compile_options(pickands_${name} PRIVATE ${ARGN} ${PICKANDS_KERNEL_FLAGS})
  target_sources(pickands_core PRIVATE $<TARGET_OBJECTS:pickands_${name}>)
endfunction()

add_kernels(baseline)
# This fails for a universal macOS binary, which then has only the portable loops.
check_cxx_source_compiles("
  #if !defined(__x86_64__) && (!defined(_M_X64) || defined(_M_ARM64EC))
  #error not x86-64
  #endif
  int main() {}" PICKANDS_X86_64)
set(with_avx2 ${PICKANDS_X86_64})
set(avx2_flags -mavx2 -mpopcnt -mbmi2)
if(MSVC)
  set(avx2_flags /arch:AVX2)
elseif(with_avx2 AND (WIN32 OR CYGWIN) AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # On Windows, GCC spills 32-byte vectors with aligned moves to a stack that it aligns only to 16.
  set(unaligned -Wa,-muse-unaligned-vector-move)
  check_cxx_compiler_flag(${unaligned} PICKANDS_UNALIGNED_MOVES)
  set(with_avx2 ${PICKANDS_UNALIGNED_MOVES})
  list(APPEND avx2_flags ${unaligned})
endif()
if(with_avx2)
  target_compile_definitions(pickands_core PRIVATE PICKANDS_HAVE_AVX2)
  add_kernels(avx2 ${avx2_flags})
endif()

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/pickands)
write_basic_package_version_file(pickandsConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS pickands_core EXPORT pickandsTargets ARCHIVE COMPONENT cpp)
install(DIRECTORY include/ TYPE INCLUDE COMPONENT cpp)
install(EXPORT pickandsTargets NAMESPACE pickands:: DESTINATION ${package_dir} COMPONENT cpp)
install(FILES pickandsConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/pickandsConfigVersion.cmake
        DESTINATION ${package_dir} COMPONENT cpp)
