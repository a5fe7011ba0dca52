"""Studies answer what to change in a SIF: test plans, sweeps, votings, uncertainty, and the target from risk."""

from sifproof.studies.catalog import check_study, run_study
