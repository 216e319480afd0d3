"""A batch for another machine. Its C is clang's, in an archive, and it runs under an emulator."""

import os
from dataclasses import dataclass
from pathlib import Path

import abi_c
from abi_batch import CLANG, Batch, Plan, write_project
from abi_signatures import Signature

ARCHIVER = "llvm-ar-22"


@dataclass(frozen=True)
class Machine:
    emulator: str
    variables: dict[str, str]
    c_options: list[str]
    archive: str  # What `link = ["peer"]` finds.
    suffix: str  # Of an executable.
    has_empty_records: bool = True  # Standard C has none, and Microsoft's gives them a size.


MACHINES = {
    "aarch64-linux-gnu":
        Machine("qemu-aarch64", {"QEMU_LD_PREFIX": "/usr/aarch64-linux-gnu"}, ["-fPIC"],
                "libpeer.a", ""),
    "x86_64-pc-windows-msvc":
        Machine("wine", {"WINEDEBUG": "-all"}, [], "peer.lib", ".exe", has_empty_records=False),
}


class CrossBatch(Batch):
    def __init__(self, target: str, plan: Plan, folder: Path, signatures: list[Signature]) -> None:
        super().__init__(plan, folder, signatures)
        self.target = target
        self.machine = MACHINES[target]
        self.environment |= self.machine.variables | os.environ
        self.c_options = [f"--target={target}", *self.machine.c_options, "-c"]

    def features(self, signature: Signature) -> set[str]:
        """The model's are those of x86-64 on Linux."""
        return set()

    def use(self, peer: str) -> None:
        """Makes the archive the one that this command builds."""
        built = peer.replace(" ", "") + ".o"
        if not (self.folder / built).exists():
            self.build_c(peer, abi_c.peer, self.signatures, *self.c_options, "-o", built)
            (self.folder / self.machine.archive).unlink(missing_ok=True)
            self.build(ARCHIVER, "rcs", self.machine.archive, built, "support.o")

    def cursive_command(self, mode: str) -> list[str]:
        program = mode + self.machine.suffix
        self.build(str(self.plan.compiler), "build", "--diagnostics=short", "--jobs=1",
                   f"--target={self.target}", f"--output={program}",
                   *["--release"] * (mode == "release"))
        return [self.machine.emulator, f"./{program}"]

    def judge(self) -> None:
        write_project(self.folder, self.signatures)
        self.build(CLANG, "-O1", *self.c_options, "support.c", "-o", "support.o")
        steps = [(signature, way) for signature in self.signatures for way in signature.ways]
        for peer in [f"{CLANG} {level}" for level in self.plan.levels]:
            self.use(peer)
            for mode in self.plan.modes:
                self.tally.failures += self.run(self.cursive_command(mode), mode, peer, steps)
        self.tally.counts[f"disputed: {CLANG} crashes"] += len(self.crashes[CLANG])
