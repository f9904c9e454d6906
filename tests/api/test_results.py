"""Results are immutable and whole, and still the tuples that they were."""

import copy
import pickle

import pytest

import cgstrong
from cgstrong import Bounds, Learned, Moments, loads

DATA = Moments.from_covariance(["x", "y"], [[1, 0.5], [0.5, 1]], 1000)


@pytest.fixture(params=["support", "relearned", "reasons"])
def result(request):
    found = {
        "support": lambda: cgstrong.learn(DATA, bootstrap=2),
        "relearned": lambda: cgstrong.effect_bounds(loads("x -> y"), "x", "y", DATA, relearn=2),
        "reasons": lambda: cgstrong.label_edges(loads("x -> y"), explain=True),
    }
    return found[request.param](), request.param


def test_every_copy_keeps_the_further_attributes(result):
    found, name = result
    first = {found._fields[0]: found[0]}
    copies = found._replace(**first), copy.deepcopy(found), pickle.loads(pickle.dumps(found))
    assert getattr(found, name)
    for other in copies:
        assert (type(other), other, getattr(other, name)) == (
            type(found),
            found,
            getattr(found, name),
        )
    assert getattr(found._replace(**{name: None}), name) is None
    with pytest.raises(ValueError, match="bogus"):
        found._replace(bogus=1)


def test_nothing_can_be_changed(result):
    found, name = result
    with pytest.raises(AttributeError, match="immutable"):
        setattr(found, name, None)
    with pytest.raises(AttributeError, match="immutable"):
        delattr(found, name)


def test_mappings_cannot_be_changed_either():
    with pytest.raises(TypeError, match="immutable"):
        cgstrong.learn(DATA, bootstrap=2).support.clear()
    with pytest.raises(TypeError, match="immutable"):
        del cgstrong.identify(loads("x -> y"), "x", "y").levels["all"]


def test_the_further_attributes_are_no_items():
    assert tuple(Bounds((), True, agreed=False)) == ((), True)
    assert Learned._fields == ("graph", "conflicts", "tests")


def test_a_pickle_that_sets_the_attributes_afterwards_still_opens():
    stored = b"\x80\x02ccgstrong.causal.bounds\nBounds\n)\x88\x86\x81}X\x06\0\0\0agreed\x88sb."
    found = pickle.loads(stored)
    assert (found, found.agreed, found.relearned) == (((), True), True, None)
