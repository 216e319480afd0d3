cmake_minimum_required(VERSION 3.20)
project(csv_to_tsv C)

find_program(CURSIVE cursive REQUIRED)

# Cursive builds the library and its header, whenever one of its sources has changed.
cmake_path(GET PROJECT_SOURCE_DIR PARENT_PATH root)
set(archive "${root}/build/lib/libcsv_reader.a")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${root}/src/*.cursive")
add_custom_command(
    OUTPUT "${archive}"
    BYPRODUCTS "${root}/build/include/csv_reader.h"
    COMMAND "${CURSIVE}" build --release "${root}"
    DEPENDS ${sources} "${root}/Cursive.toml"
    VERBATIM)

add_library(csv_reader INTERFACE "${archive}")
target_include_directories(csv_reader INTERFACE "${root}/build/include")
target_link_libraries(csv_reader INTERFACE "${archive}" m)

add_executable(csv_to_tsv csv_to_tsv.c)
target_link_libraries(csv_to_tsv PRIVATE csv_reader)
