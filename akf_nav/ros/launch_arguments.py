"""What the launch files make of their arguments. This module works without ROS."""

from __future__ import annotations

import math
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from akf_nav.errors import InputError
from akf_nav.formats.parameters.parameter_file import read_node_parameters

Arguments = dict[str, str]

_UTM_ZONE_DEG, _UTM_MARGIN_M, _M_PER_DEG = 6, 5000.0, 111_000.0


def resolved(given: Arguments, pushed_namespace: str) -> Arguments:
    """`namespace` becomes absolute, with a parent's. The given one stays as `own_namespace`.

    A parent's own argument `namespace` reaches this file too. If it is pushed, it counts once.
    """
    namespace = PurePosixPath("/", pushed_namespace.strip("/"))
    if f"/{given['namespace'].rstrip('/')}/" not in f"{namespace}/":
        namespace /= given["namespace"]
    return given | {"namespace": str(namespace), "own_namespace": given["namespace"]}


def is_on(args: Arguments, name: str) -> bool:
    """Parents write True as often as true."""
    if (word := args.get(name, "").lower()) not in ("true", "1", "false", "0", ""):
        raise InputError(f"{name} cannot be {args[name]!r}; write true or false")
    return word in ("true", "1")


def sim_time(args: Arguments) -> dict[str, bool]:
    """Empty if it is unset, so that a parent's parameter or params_file holds."""
    return {"use_sim_time": is_on(args, "use_sim_time")} if args.get("use_sim_time") else {}


def number(args: Arguments, name: str) -> float | None:
    try:
        return float(args[name]) if args[name] else None
    except ValueError:
        raise InputError(f"{name} cannot be {args[name]!r}; write a number") from None


def numbers(args: Arguments, name: str, form: str) -> list[float]:
    """An argument of as many numbers as `form` names, such as "x,y,z"; empty if it is unset."""
    with suppress(ValueError):
        values = [float(word) for word in args[name].replace(",", " ").split()]
        if len(values) in (0, len(form.split(","))) and all(map(math.isfinite, values)):
            return values
    raise InputError(f"{name} cannot be {args[name]!r}; write {form}")


def parameter_files(args: Arguments, name: str = "params_file") -> list[str]:
    """Checks that the file exists, since launch only warns and then uses the defaults."""
    if not args[name]:
        return []
    path = Path(args[name]).expanduser()
    if not path.is_file():
        raise InputError(f"{name} {path} does not exist; give the path of a YAML file")
    return [str(path.resolve())]


def user_parameters(args: Arguments, node: str, name: str = "params_file") -> dict[str, Any]:
    """What that file gives a node in the launch's namespace."""
    files, full_name = parameter_files(args, name), str(PurePosixPath(args["namespace"], node))
    return read_node_parameters(files[0], full_name) if files else {}


def ntrip_parameters(args: Arguments) -> dict[str, Any]:
    """To set over the user's file, in which the password stays. No message shows a value."""
    given = user_parameters(args, "ntrip_client", "ntrip")
    for name in "host", "mountpoint":
        if not given.get(name):
            raise InputError(
                f"{args['ntrip']} gives ntrip_client in {args['namespace']} no {name}; "
                "set it under /**/ntrip_client: and ros__parameters:"
            )
    for name in "host", "mountpoint", "username", "password":
        if not isinstance(given.get(name, ""), str):  # rclpy's own error would show it.
            raise InputError(f"{args['ntrip']}: {name} must be text; put it in quotes")
    authenticate = bool(given.get("authenticate", given.get("username")))
    return {
        "host": given["host"],
        "authenticate": authenticate,
        "rtcm_message_package": "rtcm_msgs",
    }


def threaded_container(distro: str | None) -> tuple[str, list[str]]:
    """The executable and its arguments. Lyrical deprecates the old; Jazzy would ignore the new."""
    if distro and distro >= "lyrical":  # The names are alphabetical, and rolling comes after.
        return "component_container", ["--executor-type", "multi-threaded"]
    return "component_container_mt", []


def utm_warning(latitude_deg: float, longitude_deg: float, distro: str | None) -> str | None:
    """Humble's navsat_transform projects each fix in its own zone. Later ones keep the first."""
    # Around Norway and Svalbard, the edges lie halfway between the usual ones.
    is_irregular = latitude_deg >= 56 and 0 <= longitude_deg <= 42
    across_deg = math.remainder(longitude_deg, _UTM_ZONE_DEG / (1 + is_irregular))
    east_m = abs(across_deg) * math.cos(math.radians(latitude_deg)) * _M_PER_DEG
    edge_m = min(east_m, abs(latitude_deg) * _M_PER_DEG)
    if distro not in ("humble", "iron") or edge_m > _UTM_MARGIN_M:
        return None
    return (
        f"The datum is {edge_m:.0f} m from the edge of a UTM zone, where {distro}'s "
        "navsat_transform makes the map jump: use Jazzy or later, or akf_nav's publish_map_tf"
    )
