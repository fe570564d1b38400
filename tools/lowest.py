"""Print the lowest declared version of every dependency, as constraints for pip. `make lowest` uses it."""

import re
import sys
import tomllib
from pathlib import Path

PROJECT = Path(__file__).parent.parent / "pyproject.toml"
DEVELOPERS_EXTRAS = ("test", "lint", "bench")


def pin(requirement: str) -> str:
    found = re.match(r"([\w.-]+)[^;]*?>=\s*([\w.]+)", requirement)
    if not found:
        sys.exit(f"pyproject.toml: '{requirement}' has no lower bound. Add one with >=.")
    return f"{found[1]}=={found[2]}"


if __name__ == "__main__":
    project = tomllib.loads(PROJECT.read_text("utf-8"))["project"]
    requirements = list(project["dependencies"])
    for name, extra in project["optional-dependencies"].items():
        if name not in DEVELOPERS_EXTRAS:
            requirements += extra
    print("\n".join(sorted(map(pin, requirements))))
