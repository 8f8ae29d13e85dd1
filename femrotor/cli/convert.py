"""Reading a rotor on the command line, and the command that turns one file into another."""

from argparse import Namespace
from pathlib import Path

from femrotor.analyses.info import info
from femrotor.analyses.matrices import assemble
from femrotor.cli.console import tell
from femrotor.errors import InputError, located
from femrotor.io import MATRIX_SUFFIXES, ROTOR_SUFFIXES, save
from femrotor.io.files import check_destination
from femrotor.io.loading import read_rotor
from femrotor.model import Rotor
from femrotor.model.theories import with_theory


def rotor_in(path: str, theory: str | None, always_sized: bool = False) -> Rotor:
    """Load a rotor. An imported one's size is printed, so that a slip of units shows at once."""
    with located(path):
        rotor, imported = read_rotor(Path(path))
        rotor = with_theory(rotor, theory) if theory else rotor
    if imported or always_sized:
        size = info(rotor)
        for doubt in size.warnings if always_sized else ():  # otherwise the analysis tells them
            tell("warning", doubt)
        words = f"mass {size.mass_kg:.6g} kg, length {size.length_m:.6g} m"
        tell("read", f"{path}: {words}, centre of gravity at {size.centre_of_gravity_m:.6g} m")
    return rotor


def convert(options: Namespace) -> int:
    target: Path = options.target
    check_destination(target, (*ROTOR_SUFFIXES, *MATRIX_SUFFIXES))
    rotor = rotor_in(options.model, options.theory, always_sized=True)
    how = {name: value for name in ("degree", "speed", "motion") if (value := getattr(options, name)) is not None}
    if target.suffix.lower() in MATRIX_SUFFIXES:
        with located(options.model):
            system = assemble(rotor, elements=options.elements or 1, **how)
        save(system, target)
    elif how:
        raise InputError(f"--{min(how)} goes only with matrices, as {' or '.join(MATRIX_SUFFIXES)}")
    else:
        save(rotor, target, elements=options.elements)
    return 0
