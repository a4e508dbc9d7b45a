cmake_minimum_required(VERSION 3.13)
project(hello C)

find_package(rhibe 0.1 REQUIRED)

add_executable(hello first.c)
target_link_libraries(hello PRIVATE rhibe::shared)

add_executable(tour tour.c)
# Windows has only the shared library.
target_link_libraries(tour PRIVATE $<IF:$<TARGET_EXISTS:rhibe::static>,rhibe::static,rhibe::shared>)
