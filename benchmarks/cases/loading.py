"""Reads the project's table of cases, and the user's own from cases.json in the data folder."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import yaml

from akf_nav.errors import InputError

from .anchor_plan import AnchorPlan
from .case import Case
from .obstruction_plan import ObstructionPlan
from .wheel_plan import WheelPlan


def load_cases(folder: Path) -> dict[str, Case]:
    """A case in cases.json with the name of one of ours overrides the keys that it gives."""
    table = yaml.safe_load(Path(__file__).with_name("table.yaml").read_text(encoding="utf-8"))
    entries = {
        name: table["recordings"][entry.pop("recording")] | entry | {"table": group}
        for group, members in table["cases"].items()
        for name, entry in members.items()
    }
    cases = {name: _case(name, folder, entry) for name, entry in entries.items()}
    if (own := folder / "cases.json").is_file():
        try:
            for name, entry in json.loads(own.read_text(encoding="utf-8")).items():
                cases[name] = _case(name, folder, entries.get(name, {}) | entry)
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(f"{own}: {error}; benchmarks/cases/table.yaml shows a case") from None
    return cases


def _case(name: str, folder: Path, entry: dict[str, Any]) -> Case:
    members = {"products": []} | entry
    for key in members.keys() & {"observations", "products"}:
        members[key] = [folder / file for file in members[key]]
    if "anchors" in members:
        members["anchors"] = AnchorPlan(**members["anchors"])
    if "obstruction" in members:
        members["obstruction"] = ObstructionPlan(**members["obstruction"])
    if "wheels" in members:
        members["wheels"] = WheelPlan(**members["wheels"])
    return Case(name, folder, **members)
