"""The names that results give the operators."""

HEAT_OPERATOR = "heat_operator"
POWER_OPERATOR = "power_operator"
INTEGRATED_OPERATOR = "integrated_operator"
