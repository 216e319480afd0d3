"""The CMake module, for Windows."""

from pathlib import Path

import test_cmake

LISTS = """cmake_minimum_required(VERSION 3.21)
project(app NONE)
find_package(Cursive REQUIRED)
cursive_add_library(archive STATIC PATH "the library")
cursive_add_library(dll SHARED PATH "the library")
file(GENERATE OUTPUT files CONTENT
    "$<TARGET_FILE:archive>\\n$<TARGET_FILE:dll>\\n$<TARGET_LINKER_FILE:dll>")
"""


class CMake(test_cmake.CMakeTest):
    def test_the_targets_name_what_is_built(self):
        self.lay_out()
        self.write("CMakeLists.txt", LISTS)
        self.configure("-GNinja", "-DCMAKE_SYSTEM_NAME=Windows", "-DCMAKE_SYSTEM_PROCESSOR=AMD64")
        self.assertTrue(self.builds())
        self.assertFalse(self.builds())
        files = map(Path, (self.tree / "files").read_text().splitlines())
        self.assertEqual([(file.name, file.read_bytes()[:2]) for file in files],
                         [("sums.lib", b"!<"), ("sums.dll", b"MZ"), ("sums.dll.lib", b"!<")])
