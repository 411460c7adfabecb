"""Solutions as other programs read them: RTKLIB's .pos, GPX, GeoJSON and TUM. Each is streamed."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator
from html import escape
from itertools import chain, groupby, islice
from typing import NamedTuple, TextIO

from akf_nav.estimation.solution import Estimate, Solution, Status
from akf_nav.formats.solutions.solution_csv import utc_text
from akf_nav.gnss.geodesy import Geodetic

POS_QUALITY = {Status.FIX: 6, Status.COARSE: 5}  # RTKLIB's Q for PPP and for a single point.
POS_PROGRAM = "% program   : akf_nav"
_POS_HEADER = f"""\
{POS_PROGRAM}
% (lat/lon/height=WGS84/ellipsoidal,Q=5:coarse,6:fix,ns=# of satellites)
%  GPST          latitude(deg) longitude(deg)  height(m)   Q  ns   sdn(m)   sde(m)   sdu(m)\
  sdne(m)  sdeu(m)  sdun(m) age(s)  ratio
"""

_Point = tuple[Solution, Estimate]


class _Vertex(NamedTuple):
    cuts: int  # Before it, in its run of fixes.
    utc_unix_s: float
    latitude_deg: float
    longitude_deg: float
    height_m: float


def write_pos(stream: TextIO, solutions: Iterable[Solution]) -> None:
    stream.write(_POS_HEADER)
    for solution, estimate in _points(solutions):
        week, tow_s = solution.time.plus(-estimate.clock_offset_s)
        latitude_deg, longitude_deg, height_m = estimate.geodetic
        (ee, en, eu), (_, nn, nu), (_, _, uu) = estimate.covariance_enu_m2.tolist()
        roots = (math.copysign(abs(term) ** 0.5, term) for term in (nn, ee, uu, en, eu, nu))
        stream.write(
            f"{week:4} {tow_s:10.3f} {latitude_deg:14.9f} {longitude_deg:14.9f} {height_m:10.4f}"
            f" {POS_QUALITY[solution.status]:3} {solution.satellites:3}"
            f"{''.join(f' {root:8.4f}' for root in roots)}   0.00    0.0\n"
        )


def write_gpx(stream: TextIO, solutions: Iterable[Solution], name: str) -> None:
    """A segment for each unbroken run of fixes."""
    printable = "".join(filter(str.isprintable, name))  # XML cannot hold control characters.
    stream.write(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gpx version="1.1" creator="akf_nav" xmlns="http://www.topografix.com/GPX/1/1">\n'
        f"<trk><name>{escape(printable)}</name><desc>Heights are ellipsoidal.</desc>\n"
    )
    for run in _runs_of_fixes(solutions):
        stream.write("<trkseg>\n")
        for solution, estimate in run:
            latitude_deg, longitude_deg, height_m = estimate.geodetic
            stream.write(
                f'<trkpt lat="{latitude_deg:.9f}" lon="{longitude_deg:.9f}">'
                f"<ele>{height_m:.4f}</ele><time>{utc_text(solution.utc_unix_s)}</time>"
                f"<sat>{solution.satellites}</sat></trkpt>\n"
            )
        stream.write("</trkseg>\n")
    stream.write("</trk>\n</gpx>\n")


def write_geojson(stream: TextIO, solutions: Iterable[Solution], name: str) -> None:
    """A LineString for each unbroken run of fixes, or a Point for a lone one."""
    stream.write('{"type": "FeatureCollection", "features": [')
    lines = (
        line
        for run in _runs_of_fixes(solutions)
        for _, line in groupby(_cut_at_antimeridian(run), key=lambda vertex: vertex.cuts)
    )
    for number, line in enumerate(lines):
        first, *second = islice(line, 2)
        shape, opening, closing = ("LineString", "[", "]") if second else ("Point", "", "")
        stream.write(
            f'{"," if number else ""}\n{{"type": "Feature", '
            f'"geometry": {{"type": "{shape}", "coordinates": {opening}\n{_coordinates(first)}'
        )
        last = first
        for last in chain(second, line):
            stream.write(f",\n{_coordinates(last)}")
        start_utc, end_utc = (utc_text(vertex.utc_unix_s) for vertex in (first, last))
        properties = {"name": name, "start_utc": start_utc, "end_utc": end_utc}
        stream.write(f'{closing}}},\n"properties": {json.dumps(properties)}}}')
    stream.write("\n]}\n")


def write_tum(stream: TextIO, solutions: Iterable[Solution], datum: Geodetic | None) -> None:
    """A line for each fix: UTC, east, north, up, and the course over ground as a quaternion."""
    fixes = _points(solution for solution in solutions if solution.status is Status.FIX)
    if (first := next(fixes, None)) is None:
        return
    datum = datum or first[1].geodetic
    origin_m, axes, yaw_rad = datum.ecef_m(), datum.enu_axes(), 0.0
    stream.write("# timestamp tx ty tz qx qy qz qw; datum {:.9f} {:.9f} {:.4f}\n".format(*datum))
    for solution, estimate in chain([first], fixes):
        east_m, north_m, up_m = (axes @ (estimate.ecef_m - origin_m)).tolist()
        yaw_rad = estimate.course_rad if estimate.is_moving else yaw_rad
        stream.write(
            f"{solution.utc_unix_s:.6f} {east_m:.4f} {north_m:.4f} {up_m:.4f} "
            f"0 0 {math.sin(yaw_rad / 2):.9f} {math.cos(yaw_rad / 2):.9f}\n"
        )


def _cut_at_antimeridian(run: Iterable[_Point]) -> Iterator[_Vertex]:
    """RFC 7946, 3.1.9: one line ends there, and the next begins on the other side."""
    last = None
    for solution, estimate in run:
        vertex = _Vertex(last.cuts if last else 0, solution.utc_unix_s or 0.0, *estimate.geodetic)
        if last and abs(vertex.longitude_deg - last.longitude_deg) > 180:
            edge_deg = math.copysign(180, last.longitude_deg)
            beyond = vertex._replace(longitude_deg=vertex.longitude_deg + 2 * edge_deg)
            step_deg = beyond.longitude_deg - last.longitude_deg
            share = (edge_deg - last.longitude_deg) / step_deg if step_deg else 0.0
            between = (a + share * (b - a) for a, b in zip(last[1:], beyond[1:], strict=True))
            crossing = _Vertex(last.cuts, *between)
            vertex = vertex._replace(cuts=last.cuts + 1)
            yield crossing._replace(longitude_deg=edge_deg)
            yield crossing._replace(longitude_deg=-edge_deg, cuts=vertex.cuts)
        yield (last := vertex)


def _coordinates(vertex: _Vertex) -> str:
    return f"[{vertex.longitude_deg:.9f}, {vertex.latitude_deg:.9f}, {vertex.height_m:.4f}]"


def _points(solutions: Iterable[Solution]) -> Iterator[_Point]:
    return ((solution, solution.estimate) for solution in solutions if solution.estimate)


def _runs_of_fixes(solutions: Iterable[Solution]) -> Iterator[Iterator[_Point]]:
    runs = groupby(solutions, key=lambda solution: solution.status is Status.FIX)
    return (_points(run) for is_fix, run in runs if is_fix)
