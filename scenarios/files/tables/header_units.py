"""Units in a header that are not those of its key."""

import re

_MONEY = r"(?:EUR|USD|GBP|DKK|SEK|NOK|CHF|PLN|kr|[€$£])"
_ENERGY = r"(?:[kKGT][Ww]h?|[MGTP]J|Gcal|MMBtu)(?:e?l?|th)"
_IN_THOUSANDS = rf"(?:[kTM]|[Mm]io\.? ?|1[ ,.]?000 ?){_MONEY}|ct|øre|öre"
# Short words count only where a unit stands: "Up (min)" is in minutes, but "Min up" is not.
_TIME = r"(?<=[(\[/])(?:min|s|d|a|yr?)(?=\.? ?[)\]]| *$)|[Mm]inutes|[Dd]ays?|(?<=/)year"
_OTHERS = {
    "MW": _ENERGY,
    "MWh": _ENERGY,
    "money": _IN_THOUSANDS,
    "h": _TIME,
    "t": "(?:k?g|lb)(?:CO2e?)?",
    "m": "[kcm]m",
    "kPa": "bar|M?Pa",
    "kg": "t|m³|m3",
    "s": "(?<=/)h",
    "°C": r"°F|(?<=[(\[])K",
}
"""For each part of a key's unit, what a header may give in its place."""


def other_unit(heading: str, unit: str) -> str | None:
    """The part of `heading` that shows its numbers not to be in `unit`."""
    parts = unit.split("/")
    if unit == "MWh/MWh":
        # Any like units give the same ratio, but a heat rate does not.
        found = re.search(r"(?:[kMG]J|Btu) ?/ ?[kM]Wh", heading)
        return found[0] if found else None
    others = [_OTHERS[part] for part in parts if part in _OTHERS]
    if not others:
        return None
    if "MWh" in parts[1:]:
        others.append(r"(?<=/)(?:t|kg|l|N?m[³3])")
    # "Cost at 100 % load" is not in per cent.
    if "%" in re.sub(r"\d ?%", "", heading):
        return "%"
    # In MJ/s, as Danish utilities give heat, the numbers are those of MW.
    heading = re.sub(r"MJ ?/ ?s\b", "MW", heading)
    found = re.search(rf"(?<![^\W\d_])(?:{'|'.join(others)})(?![^\W\d_])", heading)
    return found[0] if found else None
