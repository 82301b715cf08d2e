"""Printing, with the arguments that a message mentions written as flags."""

import re
import sys
from typing import TextIO

from cfbook._checks import Argument, Message
from cfbook.files.messages import RadioFields, SheetOption

# The arguments of the package that a flag sets. Any other keeps its own name.
FLAGS = {
    name: "--" + name.replace("_", "-")
    for name in (
        "groups user_groups variable transpose axes drop long skip_columns unit "
        "tx_power_dbm missing downlink_power_w pilot_power_w noise_power_w "
        "pilot_length antennas beam serving serving_variable strongest_aps "
        "model method tol jobs only drops seed"
    ).split()
} | {"pilot": "--pilots"}


def say(*lines: str, stream: TextIO | None = None) -> None:
    """Print, with an escape for any letter of a name that the stream cannot encode."""
    encoding = (stream or sys.stdout).encoding or "utf-8"
    text = "\n".join(lines).encode(encoding, "backslashreplace").decode(encoding)
    print(text, file=stream, flush=True)


def complain(kind: str, message: object) -> None:
    """Print an error or a warning as one line."""
    line = " ".join(with_flags(message).splitlines())
    say(f"cfbook: {kind}: {line}", stream=sys.stderr)


def with_flags(message: object) -> str:
    """The text of an error or a warning, with ``--method apg`` for ``method='apg'``."""
    return message.spelled(as_flag) if isinstance(message, Message) else str(message)


def as_flag(argument: Argument) -> str:
    """What to type for an argument, with its value if it has one."""
    value = argument.value
    name, bracket, index = argument.name.partition("[")  # as in groups[1]
    if isinstance(value, RadioFields):
        return " ".join(as_flag(Argument(*field)) for field in value.items())
    if name == "max_iterations":
        return "its limit of iterations"
    if name not in FLAGS:
        return str(argument)
    flag = FLAGS[name] + bracket + index
    if isinstance(argument, SheetOption) and name == "variable":
        flag = "--sheet"
    if value is None or value is True:
        return flag
    if name == "missing" and value != "empty":
        return f"{flag}={_typed(value)}"  # after a space, -1e3 would be another flag
    return f"{flag} {_typed(value)}"


def _typed(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.8g}"
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    return text if re.fullmatch(r"[\w,.-]+", text) else f'"{text}"'
