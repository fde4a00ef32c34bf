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
