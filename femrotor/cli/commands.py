"""Turns an analysis's options into a command's arguments, and back."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from inspect import Parameter, signature
from typing import Any, NoReturn

from femrotor.catalogue import Analysis
from femrotor.cli import values
from femrotor.cli.convert import rotor_in
from femrotor.cli.options import OPTIONS
from femrotor.errors import InputError
from femrotor.model import Rotor

MODEL_HELP = "a model file, a line mesh, a rotor that ROSS has saved, or an XLTRC workbook"


class Parser(ArgumentParser):
    def __init__(self, **how: Any) -> None:
        # Abbreviations would break scripts as soon as a new option shared their first letters.
        super().__init__(**how, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def add_options(command: ArgumentParser, analysis: Analysis) -> None:
    arguments = signature(analysis.function).parameters
    for option in analysis.options:
        details = dict(analysis.option_details.get(option, {}))
        if "type" in details:
            details["type"] = getattr(values, details["type"])
        details["required"] = arguments[option].default is Parameter.empty
        command.add_argument("--" + option.replace("_", "-"), **OPTIONS.get(option, {}) | details)
    command.add_argument("--theory", **OPTIONS["theory"])
    if analysis.has_dynamics:
        command.add_argument("--lumped-mass", action="store_true", help="put each element's mass at its ends")


def rotor_and_options(model: str, analysis: Analysis, given: Namespace) -> tuple[Rotor, dict[str, Any]]:
    rotor = rotor_in(model, given.theory)
    if analysis.has_dynamics and given.lumped_mass:
        rotor = replace(rotor, lumped_mass=rotor.lumped_mass or True)
    return rotor, {option: value for option in analysis.options if (value := getattr(given, option)) is not None}
