"""What a case says about wind errors and outages, and how they are to be met."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Annotated, Any, Literal, get_args

from pydantic import PlainValidator

from network.entry import Entry
from network.errors import CaseError, suggest
from network.schema import Count, Flag, Fraction, NonNegative, Number, Positive, Rows, Text, Whole, about, number

Risk = Literal["none", "gaussian", "moment"]
Policy = Literal["causal", "heat-fixed", "generators-only", "published"]
Shape = Literal["gaussian", "skewed"]
Family = Literal[
    "generator_limit",
    "generator_ramp",
    "chp_region",
    "chp_ramp",
    "heat_output",
    "line",
    "heat_link",
    "supply_temperature",
    "return_temperature",
    "storage",
    "curtailment",
    "other_units",
]
FAMILIES: tuple[str, ...] = get_args(Family)


def safety_factor(risk: str, epsilon: float) -> float:
    """K: how many standard deviations a limit is kept away. "moment" is Cantelli's inequality."""
    return {"none": 0.0, "gaussian": NormalDist().inv_cdf(1 - epsilon), "moment": math.sqrt((1 - epsilon) / epsilon)}[
        risk
    ]


def _probability(value: Any) -> float:
    if not 0 < (checked := number(value)) < 1:
        raise ValueError(f"must be a probability above 0 and below 1, such as 0.05, but is {checked:g}")
    return checked


def _by_family(value: Any) -> tuple[tuple[str, float], ...]:
    try:
        given = dict(value)
    except (TypeError, ValueError):
        raise ValueError("must be a table such as { line = 0.01 }") from None
    for family in given:
        if family not in FAMILIES:
            raise ValueError(f'"{family}" is no family of limits; {suggest(str(family), FAMILIES)}')
    return tuple((family, _probability(epsilon)) for family, epsilon in given.items())


Probability = Annotated[float, PlainValidator(_probability)]


class Assumption(Entry):
    """A table that a case has at most once. Without it, its defaults hold."""

    single = True

    name: Annotated[Text, about("Names it in messages.")] = "-"

    @classmethod
    def entry_for(cls, data: Mapping[str, Any]) -> str:
        return f"[{cls.table}]"

    @property
    def entry(self) -> str:
        return f"[{self.table}]"


class WindError(Assumption):
    """How the errors of wind and solar plants go together. An error is the real power less `available`."""

    table = "wind_error"

    correlation: Annotated[Number, about("Of the errors of any two plants in one period.")] = 0.0
    autocorrelation: Annotated[Fraction, about("Of errors an hour apart.")] = 0.0
    covariance: Annotated[
        Rows | None,
        about(
            "A row for each plant, which holds in every period; or for each plant and period, plant by plant.",
            "MW²",
            absent="from each plant's `error_std`",
        ),
    ] = None
    samples: Annotated[
        Rows | None,
        about("Past errors, from which bias and covariance are estimated.", "MW", absent="none", samples=True),
    ] = None

    def _check(self) -> None:
        if abs(self.correlation) > 1:
            raise CaseError(f"must lie from -1 to 1, but is {self.correlation:g}", field="correlation")
        for key, others in (
            ("samples", ("covariance", "correlation", "autocorrelation")),
            ("covariance", ("correlation",)),
        ):
            for other in others:
                if getattr(self, key) is not None and getattr(self, other):
                    raise CaseError(f"cannot go with {key}, which settles it", field=other)


class Chance(Assumption):
    """The chance constraints of the `drcc` design and of the studies `dispatch` and `reserve`."""

    table = "chance"

    risk: Annotated[
        Risk, about('`"moment"` holds for any distribution with these moments; or `"gaussian"`, or `"none"`.')
    ] = "moment"
    epsilon: Annotated[Probability, about("The accepted probability that one limit is broken in one period.")] = 0.05
    family_epsilon: Annotated[
        Annotated[tuple[tuple[str, float], ...], PlainValidator(_by_family)],
        about("The same for some families of limits, as in `{ line = 0.01 }`.", absent="`epsilon`"),
    ] = ()
    policy: Annotated[Policy, about('`"causal"`, `"heat-fixed"`, `"generators-only"` or `"published"`.')] = "causal"
    memory: Annotated[Whole, about("For how many further periods a unit may answer an error.")] = 0
    nonnegative: Annotated[Flag, about("Whether no unit's power may move with the error of its period.")] = False

    def epsilon_of(self, family: str) -> float:
        return dict(self.family_epsilon).get(family, self.epsilon)

    def _check(self) -> None:
        if self.risk == "gaussian" and max(map(self.epsilon_of, FAMILIES)) > 0.5:
            raise CaseError("must be at most 0.5 with Gaussian risk, or a limit would be widened", field="epsilon")
        if self.memory and self.policy == "published":
            raise CaseError('must be 0 for the policy "published"', field="memory")


class Balancing(Assumption):
    """The real-time market in which day-ahead schedules meet unseen days."""

    table = "balancing"

    days: Annotated[Count, about("Number of unseen days.")] = 200
    seed: Annotated[Whole, about("Seeds them.")] = 0
    errors: Annotated[Shape, about('The shape of their errors: `"gaussian"` or `"skewed"`.')] = "gaussian"
    redispatch_price: Annotated[
        NonNegative, about("Paid for moving a unit either way, on top of its change in cost.", "money/MWh")
    ] = 5.0
    spill_price: Annotated[NonNegative, about("Paid for wind and sun that are not used.", "money/MWh")] = 0.0
    heat_redispatch: Annotated[Flag, about("Whether heat may be redispatched too in `compare` and `sweep`.")] = False

    def _check(self) -> None:
        if self.days < 2:
            raise CaseError("must be at least 2, for a confidence interval", field="days")


class Security(Assumption):
    """The outage probabilities and the Wasserstein ball of the study `secure`."""

    table = "security"

    lead_time: Annotated[Positive, about("An outage's probability is 1 - exp(-outage_rate * this).", "h")] = 1.0
    spread: Annotated[Fraction, about("Half the width of a probability's interval, as a share of it.")] = 0.5
    period_budget: Annotated[NonNegative, about("How many probabilities may be at an end in one period.")] = 10.0
    budget: Annotated[NonNegative, about("In how many periods one probability may be at an end.")] = 10.0
    radius: Annotated[NonNegative, about("Of the ball around each plant's errors in each period.", "MW")] = 0.0
    samples: Annotated[Count, about("Number of error samples at the centre of the ball.")] = 20
    support: Annotated[Positive, about("The largest error that is thought possible, in standard deviations.")] = 3.0
