"""The benchmarks that ship with the package: published figures, closed forms and independent computations."""

from femrotor.validation.benchmarks import Outcome, run_benchmarks
from femrotor.validation.report import report_document, report_text

__all__ = ["Outcome", "report_document", "report_text", "run_benchmarks"]
