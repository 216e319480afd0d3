cmake_minimum_required(VERSION 3.21)
project(csv_to_tsv C)

find_package(Cursive REQUIRED)
cursive_add_library(csv_reader STATIC PATH ..)

add_executable(csv_to_tsv csv_to_tsv.c)
target_link_libraries(csv_to_tsv PRIVATE csv_reader)
