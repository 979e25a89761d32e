"""The paper in figures: measurements made with the `headcount` command."""
