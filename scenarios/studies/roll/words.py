"""A roll in words."""

import pandas as pd

from market.designs.design import DESIGNS
from market.designs.sequential import BASELINE
from network.entry import CARRIERS
from scenarios.report.figures import span
from scenarios.report.phrases import CHEAPEST_TIES, Description, amount, label_of, method_notes, profit_table, savings
from scenarios.studies.roll.result import Roll


def describe_roll(roll: Roll) -> Description:
    case, settings = roll.case, roll.settings
    learns = settings["forecast"] == "yesterday"
    notes = ["Each design goes on from its own last day and sees one day ahead, so even integration can lose on a day."]
    if learns:
        notes.append("From the second day, the heat operator expects its design's power prices of the day before.")
    notes.append(CHEAPEST_TIES)
    notes += method_notes(case, settings["commitment"], settings["self_schedulers"], own_forecast=not learns)
    days = f"{roll.days:,} days" if roll.days > 1 else "1 day"
    heading = f"{case.name}: {days}, {span(case)}, {settings['commitment']} commitment"
    tables = {"Totals": _totals(roll), "Who earns what": profit_table(roll.profit, case.currency)}
    return Description(heading, _answer(roll), tables, notes)


def _answer(roll: Roll) -> str:
    summary, names = roll.summary, roll.settings["self_schedulers"]
    if not roll.certified:
        short = roll.days - summary["certified_days"][~summary["certified"]]
        days = ", ".join(f"{label_of(str(design))} on {count} of {roll.days} days" for design, count in short.items())
        return f"Not certified: {days}. Those totals are not results."
    saved = summary["saving"].where(summary["saving"].abs() > roll.noise, 0.0)
    text = savings(roll.case.currency, summary["cost"][BASELINE], dict(saved), names)
    return " ".join([text, *(_offers(roll, design, saved[design]) for design in roll.designs if DESIGNS[design].offer)])


def _offers(roll: Roll, design: str, saved: float) -> str:
    money, share = f"{amount(abs(saved))} {roll.case.currency}", roll.summary["surviving_share"][design]
    if saved < 0:
        return f"With offers from past prices nothing survives: they cost {money} more than sequential clearing."
    survives = "" if pd.isna(share) else f", so {100 * share:.1f} % of the saving with perfect foresight survives"
    return f"Offers from past prices save {money}{survives}."


def _totals(roll: Roll) -> pd.DataFrame:
    summary, daily, currency = roll.summary, roll.daily, roll.case.currency
    noise = roll.noise / roll.days
    rows = {
        f"Total cost, {currency}": summary["cost"].map(amount),
        f"Saving, {currency}": summary["saving"].map(amount),
        "Days cheaper than sequential": (daily["saving"] > noise).groupby(daily["design"]).sum(),
        "Days dearer than sequential": (daily["saving"] < -noise).groupby(daily["design"]).sum(),
        f"Consumers pay, {currency}": summary["payment"].map(amount),
        "Wind curtailed, MWh": summary["curtailment"].map(amount),
        **{f"Unserved {carrier}, MWh": summary[f"unserved_{carrier}"].map(amount) for carrier in CARRIERS},
        "Days certified": summary["certified_days"].map(lambda days: f"{days} of {roll.days}"),
    }
    return pd.DataFrame(rows).loc[summary.index].astype(str).T.rename(columns=label_of).rename_axis(columns=None)
