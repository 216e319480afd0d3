"""`--static` and the CMake module, for AArch64."""

import test_cmake
import test_static

TARGET = "aarch64-linux-gnu"


class Static(test_static.StaticTest):
    def test_debug(self):
        self.check_lookup(f"build/{TARGET}/bin/app", "--target", TARGET)

    def test_release(self):
        self.check_lookup(f"build/{TARGET}/release/bin/app", "--target", TARGET, "--release")


class CMake(test_cmake.CMakeTest):
    def test_the_target_comes_from_the_toolchain(self):
        self.lay_out()
        self.configure("-DCMAKE_SYSTEM_NAME=Linux", "-DCMAKE_SYSTEM_PROCESSOR=aarch64",
                       f"-DCMAKE_C_COMPILER={TARGET}-gcc")
        self.assertTrue(self.builds())
        self.assertEqual(self.tool("qemu-aarch64", "-L", f"/usr/{TARGET}", self.tree / "app"),
                         "7\n")
