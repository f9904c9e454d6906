"""Results that cannot be changed."""

from __future__ import annotations

from typing import Any, NamedTuple, NoReturn, TypeVar, cast

from cgstrong.support import hooks

_R = TypeVar("_R", bound="Record")
_K = TypeVar("_K")
_V = TypeVar("_V")


class Record:
    """A base to put before a named tuple, for further attributes that are not among its items.

    Programs unpack our results, so a named tuple can never gain a field. The further attributes
    are those that the class annotates, each with its default. They are given by name, and they
    last through `_replace`, copying and pickling. The result compares as the tuple does.
    """

    def __new__(cls: type[_R], *items: Any, **named: Any) -> _R:
        """Split the arguments between the tuple and the further attributes."""
        further = {name: named.pop(name) for name in cls._further() if name in named}
        record = super().__new__(cls, *items, **named)
        record.__dict__.update(further)
        return record

    @classmethod
    def _further(cls) -> list[str]:
        own = (kind for kind in cls.__mro__ if issubclass(kind, Record) and kind is not Record)
        return [name for kind in own for name in kind.__annotations__]

    def _replace(self: _R, /, **changes: Any) -> _R:
        items = cast(NamedTuple, self)._asdict()
        if unknown := changes.keys() - {*items, *self._further()}:
            raise ValueError(f"Got unexpected field names: {sorted(unknown)!r}")
        return type(self)(**{**items, **self.__dict__, **changes})

    __replace__ = _replace

    def __setattr__(self, name: str, value: object = None) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable; _replace gives a changed copy")

    __delattr__ = __setattr__


class Tabular:
    """A result that shows in a notebook, and has rows."""

    def _repr_html_(self) -> str:
        return hooks.html_of(self)

    def to_frame(self, *, compact: bool = False) -> Any:
        """Return a pandas DataFrame, with the rows that the command gives as CSV."""
        return hooks.frame_of(self, compact)


class Shown(Tabular):
    """A result whose repr is its text: the answer first, in sentences."""

    def __repr__(self) -> str:
        return hooks.text_of(self)


class FrozenDict(dict[_K, _V]):
    """A dict that refuses changes. Unlike a mapping proxy, it pickles and goes into JSON."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("this mapping is immutable; dict(...) gives a copy to change")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)
