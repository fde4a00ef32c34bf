"""The studies, one folder each. docs/development.md says what a folder holds."""

STUDIES = (
    "compare",
    "sweep",
    "roll",
    "dispatch",
    "reserve",
    "offer",
    "secure",
)
"""Those that take a case."""
SAVED = (*STUDIES, "diff")
"""All whose results can be saved and loaded."""
