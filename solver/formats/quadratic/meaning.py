"""What the readers of QUBO and Ising files share: the direction, and the notices on how to read the answer."""

from solver.formats.format import Request
from solver.formats.signed.pairs import point_out_repeats
from solver.model.model import Model
from solver.model.objective import VERBS, Sense
from solver.model.quadratic import Polynomial, quadratic_parts

_OPPOSITE: dict[Sense, Sense] = {"min": "max", "max": "min"}


def direction(request: Request, usual: Sense, *, guessed: bool = False) -> Sense:
    """The sense that was asked for, or else the usual one of the format. A guess and a departure get a notice."""
    if request.sense is None and guessed:
        other = _OPPOSITE[usual]
        request.notices.append(
            f"The file does not say whether to minimise or maximise. The guess is to {VERBS[usual]}; "
            f"to {VERBS[other]}, choose that direction (--sense {other})."
        )
    if request.sense == _OPPOSITE[usual] and not guessed:
        request.notices.append(
            f"Such a file asks to {VERBS[usual]}. The direction was turned round, as chosen (--sense {request.sense})."
        )
    return request.sense or usual


def file_model(polynomial: Polynomial, sense: Sense, notices: list[str], *, guessed: bool = False) -> Model:
    """The model of a polynomial, with notices that say how its values and states are reported."""
    if sense == "min":
        notices.append("The energy is minimised and the solver maximises, so the minimum is minus the value.")
    if polynomial.spins:
        notices.append("The variables are spins: state 0 is +1, and state 1 is -1.")
    point_out_repeats(polynomial.names, polynomial.ends, notices)
    return Model(**quadratic_parts(polynomial, sense, guessed=guessed))
