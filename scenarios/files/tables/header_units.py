"""Units in a header that are not those of its key."""

import re

_CURRENCIES = {
    "EUR": "EUR|€|[Ee]uros?",
    "USD": r"USD|\$",
    "GBP": "GBP|£",
    "DKK": "DKK|[Dd]kr",
    "SEK": "SEK|[Ss]kr",
    "NOK": "NOK|[Nn]kr",
    "ISK": "ISK",
    "CHF": "CHF",
    "PLN": "PLN|zł",
    "CZK": "CZK|Kč",
    "kr": "[Kk]r|[Kk]ron[eo]r|[øö]re",
}
_CROWNS = {"DKK", "SEK", "NOK", "ISK"}
_MONEY = f"(?:{'|'.join(_CURRENCIES.values())})"
_ENERGY = r"(?:[kKGT][Ww]h?|[kMGTP]J|[MG]cal|MMBtu|(?<=[(\[])Wh?)(?:e?l?|th|[qv])"
_AMOUNT = r"N?m[³3]|[Ll]it(?:er|re)s?|[Tt]on(?:ne)?s?|(?<=[(\[])(?:l|t|kg)(?=[/)\]])"
_MANY = r"[ktTmM]\.?|(?i:mio|mia|mill?|mn|mrd|tsd|tus|tusinde?|tusen|thousands?|million(?:s|er)?)\.? ?|1[ ,.]?000 ?"
_IN_THOUSANDS = rf"(?:{_MANY}){_MONEY}|{_MONEY}\.? ?(?:'000|1[ ,.]?000|[Mm]io|million|thousand)|ct|[Cc]ents?|øre|öre"
_LONG_TIME = (
    r"minut(?:es?|ter|er|en|)|minuutti\w*|seconds|sekunde[rn]|days?|døgn|dygn|dag(?:e|er|ar)?|tagen?|vrk|vuorokau\w+"
    r"|weeks?|uger?|uker?|veck(?:a|or)|wochen?"
)
_PER_TIME = r"(?:(?<=/)|(?<=per )|(?<=pr\. )|(?<=pr )|(?<=pro ))(?i:min|tag|month|måned|md|year|år|jahr|vuosi)"
# Short words count only where a unit stands: "Up (min)" is in minutes, but "Min up" is not.
_TIME = rf"(?<=[(\[/])(?:min|s|sek|sec|d|a|yr?|år|Tag)(?=\.? ?[)\]]| *$)|(?i:{_LONG_TIME})|{_PER_TIME}"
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
# "Cost at 100 % load" is not in per cent.
_PER_CENT = re.compile(r"(?<!\d)(?<!\d )(?:%|‰|\b(?:pct|pro[cs]ent|prozent|per ?cent)\b)", re.IGNORECASE)


def other_unit(heading: str, unit: str, *, shares: bool = False) -> str | None:
    """The part of `heading` that shows its numbers not to be in `unit`. With `shares`, per cent is taken care of."""
    parts = unit.split("/")
    if unit == "MWh/MWh":
        # Any like units give the same ratio, but a heat rate does not.
        found = re.search(r"(?:[kMG]J|Btu) ?/ ?[kM]Wh", heading)
        return found[0] if found else None
    if not shares and (found := _PER_CENT.search(heading)):
        return found[0]
    others = [_OTHERS[part] for part in parts if part in _OTHERS]
    if "MWh" in parts[1:]:
        others.append(r"(?<=/)(?:t|kg|l)|(?:(?<=/)|(?<=per )|(?<=pr\. ))(?:N?m[³3]|tons?|tonne|liter|litre)")
    if unit in ("MW", "MWh"):
        others.append(_AMOUNT)
    if unit == "MW":
        others.append(r"MWh(?! ?/ ?h\b)")
    if unit == "money/MWh":
        others.append(r"(?:(?<=/)|(?<=per[ _]))(?:MW|(?i:gj|kwh|therms?|mmbtu))")
    if unit == "t/MWh":
        heading = re.sub(r"kg(?: ?CO2e?)? ?/ ?kWh", unit, heading)
    # In MJ/s, as Danish utilities give heat, the numbers are those of MW.
    return _word("|".join(others), re.sub(r"MJ ?/ ?s\b", "MW", heading)) if others else None


def states_unit(heading: str, unit: str) -> bool:
    """Whether it gives `unit` itself, so that the headers above it do not matter."""
    return bool(unit and _word(re.escape(unit).replace("money", _MONEY + r"\.?"), heading))


def other_currency(heading: str, currency: str) -> str | None:
    """The currency in `heading`, unless that is the case's. A label such as "money" fits any."""
    own = {code for code, spellings in _CURRENCIES.items() if _word(f"(?i:{spellings})", currency)}
    if not own and not re.fullmatch("[A-Z]{3}", currency):
        return None
    if "kr" in own:
        own |= _CROWNS
    elif own & _CROWNS:
        own.add("kr")
    elif currency in ("AUD", "CAD", "NZD"):
        own.add("USD")  # For the sign that they share.
    others = "|".join(spellings for code, spellings in _CURRENCIES.items() if code not in own)
    return _word(others, heading)


def _word(pattern: str, text: str) -> str | None:
    found = re.search(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])", text)
    return found[0] if found else None
