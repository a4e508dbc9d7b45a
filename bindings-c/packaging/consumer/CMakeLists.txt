# Checks an installed shared library, on any system, by building the examples against it.
cmake_minimum_required(VERSION 3.21)
project(consumer C)

find_package(rhibe 0.1 REQUIRED)

foreach(name first tour)
  add_executable(${name} ../../../examples/c/${name}.c)
  target_link_libraries(${name} PRIVATE rhibe::shared)
  # The expression keeps Visual Studio from adding a folder for each configuration.
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "$<1:${CMAKE_BINARY_DIR}>")
  if(WIN32)
    add_custom_command(TARGET ${name} POST_BUILD COMMAND "${CMAKE_COMMAND}" -E copy_if_different
      "$<TARGET_FILE:rhibe::shared>" "${CMAKE_BINARY_DIR}")
  endif()
endforeach()
