"""How a comparison is saved and shown."""

from scenarios.report.study import Study
from scenarios.studies.compare.files import TABLES, comparison_from_data, comparison_to_data
from scenarios.studies.compare.result import Comparison
from scenarios.studies.compare.sections import sections
from scenarios.studies.compare.words import describe_comparison

STUDY = Study("compare", Comparison, comparison_to_data, comparison_from_data, TABLES, describe_comparison, sections)
