"""Ten programs under ppsim and under `headcount.ppsim`."""
