"""Run the benchmarks: `python -m benchmarks [TOPIC ...] [--quick]`. Run nothing else meanwhile."""

import argparse
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Missing, Report

HERE = Path(__file__).parent
TOPICS = sorted(
    file.stem
    for file in HERE.glob("[a-z]*.py")
    if "\ndef run(report" in file.read_text(encoding="utf-8")
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=", ".join(TOPICS))
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to check that it runs")
    arguments = parser.parse_args()
    topics = arguments.topics or TOPICS
    if unknown := set(topics) - set(TOPICS):
        parser.error(f"no topic {', '.join(sorted(unknown))}; choose from {', '.join(TOPICS)}")
    if len(topics) > 1:
        # A process for each, so that one topic's peak memory is not another's leftovers.
        command = [sys.executable, "-m", "benchmarks", *["--quick"] * arguments.quick]
        return max(
            subprocess.run([*command, topic], cwd=HERE.parent).returncode for topic in topics
        )
    report = Report(arguments.quick)
    report.note(f"## {topics[0]}")
    try:
        import_module(f"benchmarks.{topics[0]}").run(report)
    except Missing as missing:
        report.note(f"Missing: {missing}")
    return int(bool(report.missed) and not report.quick)


if __name__ == "__main__":
    sys.exit(main())
