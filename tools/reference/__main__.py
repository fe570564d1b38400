from pathlib import Path

from tools.reference import PAGES

for name, make in PAGES.items():
    (Path(__file__).parents[2] / "docs" / name).write_text(make(), encoding="utf-8", newline="\n")
    print(f"Wrote docs/{name}")
