"""A roll in words."""

import pandas as pd

from network.entry import CARRIERS
from scenarios.output.figures import span
from scenarios.studies.roll_result import Roll
from scenarios.wording.phrases import (
    CHEAPEST_TIES,
    Description,
    amount,
    design_name,
    method_notes,
    profit_table,
    savings,
)


def describe_roll(roll: Roll) -> Description:
    case, settings = roll.case, roll.settings
    learns = settings["forecast"] == "yesterday"
    notes = [
        "Each design goes on from its own last day and sees one day ahead, so even integration can lose on a day.",
        *["From the second day, the heat operator expects its design's power prices of the day before."] * learns,
        CHEAPEST_TIES,
        *method_notes(case, settings["commitment"], settings["self_schedulers"], own_forecast=not learns),
    ]
    heading = (
        f"{case.name}: {roll.days:,} day{'s' * (roll.days > 1)}, {span(case)}, {settings['commitment']} commitment"
    )
    tables = {"Totals": _totals(roll), "Who earns what": profit_table(roll.profit, case.currency)}
    return Description(heading, _answer(roll), tables, notes)


def _answer(roll: Roll) -> str:
    summary, names = roll.summary, roll.settings["self_schedulers"]
    if not roll.certified:
        short = roll.days - summary["certified_days"][~summary["certified"]]
        days = ", ".join(
            f"{design_name(str(design))} on {count} of {roll.days} days" for design, count in short.items()
        )
        return f"Not certified: {days}. Those totals are not results."
    saved = summary["saving"].where(summary["saving"].abs() > roll.noise, 0.0)
    base = summary["cost"]["sequential"]
    text = savings(roll.case.currency, base, saved["integrated"], saved.get("self_scheduling"), names)
    if "offering" not in saved:
        return text
    money, share = f"{amount(abs(saved['offering']))} {roll.case.currency}", summary["surviving_share"]["offering"]
    if saved["offering"] < 0:
        return f"{text} With offers from past prices nothing survives: they cost {money} more than sequential clearing."
    survives = "" if pd.isna(share) else f", so {100 * share:.1f} % of the saving with perfect foresight survives"
    return f"{text} Offers from past prices save {money}{survives}."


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
    return pd.DataFrame(rows).loc[summary.index].astype(str).T.rename(columns=design_name).rename_axis(columns=None)
