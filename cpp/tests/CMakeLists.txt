add_executable(pickands_tests main.cpp bootstrap.cpp context.cpp draws.cpp estimators.cpp
               conditional.cpp families.cpp margins.cpp networks.cpp platforms.cpp ranks.cpp)
target_include_directories(pickands_tests PRIVATE ../src)
target_link_libraries(pickands_tests PRIVATE pickands::core)
add_test(NAME core COMMAND pickands_tests)
