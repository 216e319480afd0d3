"""A project with bindings in its module `bound`, and the C that they are held to."""

import subprocess

from support import CURSIVE_1, SECONDS, ProjectTest, assembly


class BindingsTest(ProjectTest):
    def bind(self, header: str, *clang_arguments: str, module: str = "bound") -> str:
        output = f"src/{module}/bindings.cursive"
        result = self.succeed("bindings", "--from-c", header, "-o", output, "--", *clang_arguments)
        self.assertEqual(result.stderr, "")
        text = (self.folder / output).read_text()
        self.assertNotIn(str(self.scratch), text)
        self.assertNotIn("/usr/include", text)
        return text

    def tool(self, *command: str) -> str:
        result = subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, timeout=SECONDS
        )
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def build_c_library(self, source: str) -> None:
        """Compiles it as the library `peer`."""
        self.write("peer.c", source)
        self.tool("cc", "-w", "-O1", "-fPIC", "-c", "peer.c")
        self.tool("ar", "rcs", "libpeer.a", "peer.o")

    def run_c(self, includes: str, statements: list[str]) -> str:
        body = "\n".join(statements)
        self.write("reference.c", f"{includes}\n#include <stdio.h>\nint main() {{\n{body}\n}}\n")
        self.tool("cc", "-w", "reference.c", "-o", "reference")
        return self.tool("./reference")

    def run_cursive(self, main: str, *libraries: str, options: tuple[str, ...] = ()) -> str:
        """What the program prints. Neither it nor the bindings may get a warning."""
        link = str(list(libraries)).replace("'", '"')
        self.project(CURSIVE_1 + assembly(link=link, link_paths='["."]'), main)
        result = self.succeed("run", *options)
        self.assertEqual(result.stderr, "")
        return result.stdout


def left_out(bindings: str) -> dict[str, str]:
    """The reason for each name in the comment at the end."""
    reasons = {}
    for group in bindings.split("// Left out (")[1:]:
        reason, names = " ".join(group.replace("//", " ").split()).split("): ")
        reasons |= dict.fromkeys(names.split(", "), reason)
    return reasons
