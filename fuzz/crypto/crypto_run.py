#!/usr/bin/env python3
"""Compare `std::crypto`, in debug and in release, with other libraries on random inputs."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import crypto_cases
import crypto_peers

sys.path.append(str(Path(__file__).resolve().parents[1]))
from options import Parser  # noqa: E402


def parse_arguments() -> argparse.Namespace:
    parser = Parser(__doc__)
    parser.add_seeds("inputs for each primitive", 10_000, first=1)
    parser.add_argument(
        "--npm", type=Path, metavar="FOLDER",
        help="compare ML-KEM too, with @noble/post-quantum, which npm installs there",
    )
    return parser.parse()


def compare(name: str, lines: list[str], drivers: list[Path]) -> bool:
    questions, expected = lines[::2], lines[1::2]
    for driver in drivers:
        answers = subprocess.check_output([driver], input="\n".join(questions), text=True)
        for question, theirs, ours in zip(questions, expected, answers.splitlines(), strict=True):
            if ours != theirs:
                print(f"{name} differs in {driver.name}:\n{question}\ngave {ours}\nnot  {theirs}")
                return False
    print(f"{name:<12}{len(questions):>7} agree, of which {expected.count('refused')} are refused")
    return True


def main() -> int:
    options = parse_arguments()
    with tempfile.TemporaryDirectory(prefix="cursive-crypto-") as scratch:
        drivers = [Path(scratch, "debug"), Path(scratch, "release")]
        build = [options.compiler, "build", crypto_peers.HERE / "driver.cursive", "-o"]
        subprocess.run([*build, drivers[0]], check=True)
        subprocess.run([*build, drivers[1], "--release"], check=True)
        agreed = [
            compare(name, crypto_cases.conversation(name, options.seed, options.count), drivers)
            for name in crypto_cases.MAKERS
        ]
        if options.npm:
            lines = crypto_peers.ml_kem(options.npm, options.seed, options.count)
            agreed.append(compare("ml_kem", lines, drivers))
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
