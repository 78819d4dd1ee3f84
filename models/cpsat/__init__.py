"""The CP-SAT engine."""

ENGINE = "cpsat"
# Tasks x stations. A larger model takes longer to build than any search of it could repay.
MOST_ASSIGNMENTS = 100_000
