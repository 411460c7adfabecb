"""`akf-nav compare`: a run against a reference, with a verdict in the exit status."""

from __future__ import annotations

import json
import math
from argparse import ArgumentParser, Namespace
from pathlib import Path

from akf_nav.cli import tolerances
from akf_nav.cli.inputs import add_namespace_argument
from akf_nav.cli.terminal import warn
from akf_nav.evaluation.verdict import compare
from akf_nav.formats.files.output import atomic_write


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", type=Path, help="a solution CSV or .pos file")
    parser.add_argument("reference", metavar="REFERENCE", help=tolerances.REFERENCES)
    parser.add_argument("--json", metavar="FILE", type=Path, help="also write the result as JSON")
    add_namespace_argument(parser)
    tolerances.add_arguments(parser)


def run(args: Namespace) -> int:
    found = compare(args.run, args.reference, warn=warn, **tolerances.keywords(args))
    if args.json:
        known = {name: it if math.isfinite(it) else None for name, it in found.figures.items()}
        result = {
            "passed": found.passed,
            "failed": found.failed,
            "figures": known,
            "limits": found.limits,
        }
        with atomic_write(args.json, [args.run, Path(args.reference)]) as stream:
            print(json.dumps(result, indent=2), file=stream)
    print(found)
    return 0 if found.passed else 1
