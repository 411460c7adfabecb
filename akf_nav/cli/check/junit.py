"""The results as JUnit XML, which CI systems display."""

from __future__ import annotations

from collections import Counter
from typing import TextIO
from xml.etree import ElementTree

from akf_nav.cli.check.trial import Outcome, Result

_TAGS = {Result.FAIL: "failure", Result.ERROR: "error"}


def write_junit(stream: TextIO, suite_name: str, outcomes: dict[str, Outcome]) -> None:
    counts = Counter(outcome.result for outcome in outcomes.values())
    totals = {
        "tests": len(outcomes),
        "failures": counts[Result.FAIL],
        "errors": counts[Result.ERROR],
        "time": f"{sum(it.elapsed_s for it in outcomes.values()):.3f}",
    }
    root = ElementTree.Element("testsuites")
    suite = _element(root, "testsuite", name=suite_name, **totals)
    for name, it in outcomes.items():
        case = _element(
            suite, "testcase", classname=suite_name, name=name, time=f"{it.elapsed_s:.3f}"
        )
        if tag := _TAGS.get(it.result):
            _element(case, tag, it.details, message=it.summary)
        if it.warnings:
            _element(case, "system-err", "\n".join(it.warnings))
    ElementTree.indent(root)
    print(ElementTree.tostring(root, "unicode"), file=stream)


def _element(
    parent: ElementTree.Element, tag: str, text: str = "", /, **attributes: object
) -> ElementTree.Element:
    def legal(value: object) -> str:  # XML cannot hold control characters.
        return "".join(it for it in str(value) if it.isprintable() or it == "\n")

    element = ElementTree.SubElement(
        parent, tag, {key: legal(it) for key, it in attributes.items()}
    )
    element.text = legal(text)
    return element
