"""Finds OpenFOAM, and writes its dictionaries."""

import os
import shutil
from pathlib import Path
from typing import Mapping

from .race import Missing

SOLVER = "scalarTransportFoam"


def installation() -> str:
    if (program := shutil.which(SOLVER)) is None:
        raise Missing(f"OpenFOAM's {SOLVER} is not on the PATH. conda-forge has it as openfoam.")
    return os.environ.get("WM_PROJECT_DIR", str(Path(program).resolve().parents[1]))


def dictionary(entries: Mapping[str, object]) -> bytes:
    def entry(key: str, value: object) -> bytes:
        if isinstance(value, dict):
            return key.encode() + b" {\n" + dictionary(value) + b"}\n"
        text = value if isinstance(value, bytes) else str(value).encode()
        return key.encode() + b" " + text + b";\n"

    return b"".join(entry(*item) for item in entries.items())
