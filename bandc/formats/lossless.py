"""No instance is written unless it reads back the same."""

from collections.abc import Callable

from bandc.errors import InputError
from bandc.modelling.instance import Instance


def check_copy(instance: Instance, read_back: Callable[[], Instance | None], holder: str) -> None:
    """Refuse, naming the fields, if the copy differs from the instance in more than its name."""
    refusal = f"{holder} cannot hold this instance whole, so write .json"
    try:
        copy = read_back()
    except InputError as error:
        raise InputError(f"{refusal}: it would not read back ({error})") from None
    given, kept = instance.to_dict(), copy.to_dict() if copy else {}
    lost = [key for key in given | kept if key != "name" and given.get(key) != kept.get(key)]
    if lost:
        raise InputError(f"{refusal}: it would lose or change {', '.join(map(repr, lost))}")
