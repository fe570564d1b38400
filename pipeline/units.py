"""Units in which wear and oil are measured, and what one is in another."""

import re
import unicodedata

CALENDAR_DAYS = {"days": 1.0, "months": 365.25 / 12}

_PSI = 6.894757293168361
# By quantity: the size of each unit, under its spellings.
_SIZES = {
    "length": {
        "mm millimetre millimeter": 1,
        "cm centimetre centimeter": 10,
        "m metre meter": 1000,
        "μm um micron micrometre micrometer": 0.001,
        'in inch inches " ′′ zoll': 25.4,
        "thou mil": 0.0254,
        "32nd /32 1/32 1/32in /32in": 25.4 / 32,
    },
    "pressure": {"kpa": 1, "hpa mbar": 0.1, "bar": 100, "psi": _PSI},
    "mass": {"g gram": 1, "kg kilogram": 1000, "lb pound": 453.59237, "oz ounce": 28.349523125},
    "volume": {
        "l lt ltr litre liter litr litro litry": 1,
        "ml": 0.001,
        "qt quart usqt usquart can tin": 0.946353,
    },
}
_UNITS = {
    spelling: (quantity, size)
    for quantity, sizes in _SIZES.items()
    for spellings, size in sizes.items()
    for spelling in spellings.split()
}


def factor(unit: str, into: str) -> float | None:
    """What turns a figure in one unit into the other. None if one is unknown, or of another quantity."""
    one, other = _spelt(unit), _spelt(into)
    if one == other:
        return 1.0
    if one not in _UNITS or other not in _UNITS or _UNITS[one][0] != _UNITS[other][0]:
        return None
    return _UNITS[one][1] / _UNITS[other][1]


def _spelt(unit: str) -> str:
    text = re.sub(r"[\s.()\[\]]", "", unicodedata.normalize("NFKC", unit).casefold())
    return text[:-1] if text.endswith("s") and text[:-1] in _UNITS and len(text) > 2 else text
