"""What the results of all questions share. Each is a frozen dataclass."""

from __future__ import annotations

from typing import Any, Generic, NoReturn, TypeVar, cast

from cgstrong.support import hooks

_K = TypeVar("_K")
_V = TypeVar("_V")


class Tabular:
    """A result that shows in a notebook, and has rows."""

    def _repr_html_(self) -> str:
        return hooks.html_of(self)

    def to_frame(self, *, compact: bool = False) -> Any:
        """Return a pandas DataFrame, with the rows that the command gives as CSV.

        A `compact` one is for reading: it has no empty column, and not the conclusion.
        """
        return hooks.frame_of(self, compact)


class Shown(Tabular):
    """A result whose repr is its text: the answer first, in sentences."""

    def __repr__(self) -> str:
        return hooks.text_of(self)


class Publishable(Shown):
    """A result that has a table for a paper, if it was asked for with ``side_by_side=True``."""

    def to_latex(self) -> str:
        """Return the table of its analyses and a methods paragraph, as LaTeX."""
        return hooks.paper_of(self, "latex")

    def to_markdown(self) -> str:
        """Return the same as Markdown."""
        return hooks.paper_of(self, "markdown")


class FromConclusion(Generic[_V]):
    """An attribute of a result that is its conclusion's attribute of the same name."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name
        self.__doc__ = f"That of the conclusion: see `Conclusion.{name}`."

    def __get__(self, result: Any, owner: type | None = None) -> _V:
        return cast(_V, self if result is None else getattr(result.conclusion, self._name))


class FrozenDict(dict[_K, _V]):
    """A dict that refuses changes. Unlike a mapping proxy, it pickles and goes into JSON."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("this mapping is immutable; dict(...) gives a copy to change")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)
