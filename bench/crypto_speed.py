"""Compare `std::crypto` with the same algorithms in portable C, and with libsodium or OpenSSL.

Each of the three programs runs the primitive that it is told to, and prints a checksum.
"""

from pathlib import Path

from measure import Command, run, verdict
from run_speed import CLANG, time_kernel

FOLDER = Path(__file__).resolve().parent / "crypto"
ALLOWED_RATIO = 1.15

# The primitive, the bytes that it takes or gives, how many times it runs, and who else has it.
KERNELS = [
    ("sha256", 16384, 5000, "OpenSSL"),
    ("sha256", 64, 500_000, "OpenSSL"),
    ("sha512", 16384, 7000, "OpenSSL"),
    ("sha3_256", 16384, 5000, "OpenSSL"),
    ("shake128", 16384, 6000, "OpenSSL"),
    ("hmac_sha256", 64, 200_000, "OpenSSL"),
    ("hkdf_sha256", 64, 100_000, "OpenSSL"),
    ("seal", 16384, 10_000, "libsodium"),
    ("seal", 64, 800_000, "libsodium"),
    ("open", 16384, 10_000, "libsodium"),
    ("x25519", 32, 5000, "libsodium"),
    ("ml_kem_generate", 1184, 8000, None),
    ("ml_kem_encapsulate", 1088, 15_000, None),
    ("ml_kem_decapsulate", 1088, 10_000, None),
]


def build(compiler: Path, scratch: Path) -> dict[str, Path]:
    clang: Command = [*CLANG, FOLDER / "kernels.c"]
    builders: dict[str, Command] = {
        "Cursive": [compiler, "build", FOLDER / "kernels.cursive", "--release"],
        "C": [*clang, *sorted(FOLDER.glob("portable_*.c"))],
        "library": [*clang, "-DWITHOUT_ML_KEM", FOLDER / "libraries.c", "-lsodium", "-lcrypto"],
    }
    programs = {name: scratch / f"crypto-{name.lower()}" for name in builders}
    for name, builder in builders.items():
        run([*builder, "-o", programs[name]])
    return programs


def compare(compiler: Path, scratch: Path, rounds: int) -> None:
    programs = build(compiler, scratch)
    print(f"Cryptography: processor microseconds for one call, best of {rounds}")
    print(f"{'primitive':<20}{'bytes':>6}{'Cursive':>9}{'C':>9}{'x C':>7}{'library':>9}{'x it':>7}")
    worst = 0.0
    for name, size, count, library in KERNELS:
        commands: dict[str, Command] = {
            rival: [program, name, str(size), str(count)]
            for rival, program in programs.items()
            if library or rival != "library"
        }
        times = time_kernel(name, commands, rounds)
        ours, *others = (seconds / count * 1e6 for seconds in times.values())
        cells = "".join(f"{other:9.2f}{ours / other:7.2f}" for other in others)
        print(f"{name:<20}{size:>6}{ours:9.2f}{cells}  {library or ''}".rstrip(), flush=True)
        worst = max(worst, times["Cursive"] / times["C"])
    print("All checksums agree.")
    target = f"Each takes at most {ALLOWED_RATIO:.2f} x the time of portable C"
    print(verdict(target, worst <= ALLOWED_RATIO), end="\n\n")
