"""The results of the studies under uncertainty, for what saves and loads them."""

from scenarios.studies.dispatch import RobustDispatch
from scenarios.studies.findings import Findings
from scenarios.studies.offer import Offer
from scenarios.studies.reserve import Reserves
from scenarios.studies.secure import SecureDispatch

FINDINGS: tuple[type[Findings], ...] = (RobustDispatch, Reserves, Offer, SecureDispatch)
