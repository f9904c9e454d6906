import numpy as np
import pandas as pd
import pytest

import cgstrong
from cgstrong import CgstrongWarning, DataError, Moments, effect_bounds, estimate_effect
from tests.conftest import ASTHMA, SAMPLES
from tests.graphs import parse

pytestmark = pytest.mark.filterwarnings("error::cgstrong.CgstrongWarning")
GRAPH = cgstrong.read(ASTHMA)


@pytest.fixture
def frame():
    return pd.read_csv(SAMPLES / "data" / "asthma.csv")


def slope(frame):
    return pytest.approx(np.polyfit(frame.smog.astype(float), frame.absence.astype(float), 1)[0])


def test_columns_are_matched_by_label(frame):
    covariance = frame.cov().iloc[::-1]
    for data in (
        frame,
        Moments.from_rows(GRAPH.nodes, frame),
        Moments.from_covariance(GRAPH.nodes, covariance),
        Moments.from_covariance(["smog", "absence"], covariance),
    ):
        assert estimate_effect(data, "smog", "absence").effect == slope(frame)
    assert effect_bounds(GRAPH, "smog", "absence", frame).bounds[1] == slope(frame)


def test_learning_from_a_frame(frame):
    with pytest.warns(CgstrongWarning, match="left out.*remark"):
        learned = cgstrong.learn(frame.assign(remark=[f"child {n}" for n in range(len(frame))]))
    with pytest.warns(CgstrongWarning, match="learned from 1,000 rows"):
        assert cgstrong.equivalent(learned, GRAPH)


def test_nullable_columns_and_dropped_rows(frame):
    gappy = frame.assign(smog=(frame.smog * 100).round().astype("Int64")).convert_dtypes()
    gappy.loc[:9, "smog"] = pd.NA
    gappy.loc[10:, "genes"] = pd.NA  # not needed
    with pytest.warns(CgstrongWarning, match="dropped 10 rows .* 990 remain"):
        assert estimate_effect(gappy, "smog", "absence").effect == slope(gappy[10:])


def test_integer_labels(frame):
    numbered = pd.DataFrame(frame[["smog", "absence"]].to_numpy())
    assert estimate_effect(numbered, 0, 1).effect == slope(frame)
    assert estimate_effect(Moments.from_rows(["x", "y"], numbered), "x", "y").effect == slope(frame)


def test_new_names_for_all_columns_are_taken_in_order_with_a_warning(frame):
    with pytest.warns(CgstrongWarning, match="smog, absence were taken as x, y"):
        data = Moments.from_rows(["x", "y"], frame[["smog", "absence"]])
    assert estimate_effect(data, "x", "y").effect == slope(frame)


def test_refusals(frame):
    with pytest.raises(DataError, match="missing column: smok; did you mean smog"):
        estimate_effect(frame, "smok", "absence")
    with pytest.raises(DataError, match="duplicate column: smog"):
        estimate_effect(frame.rename(columns={"noise": "smog"}), "smog", "absence")
    with pytest.raises(DataError, match="different names"):
        Moments.from_covariance(GRAPH.nodes, frame.cov().rename(index={"smog": "fog"}))


def test_one_name_is_one_name(frame):
    assert estimate_effect(frame, "smog", "absence", "traffic").adjust == ("traffic",)
    assert Moments.from_rows("smog", frame).names == ("smog",)
    assert Moments.from_rows("smog", frame[["smog"]].to_numpy()).names == ("smog",)
    assert cgstrong.read_data(SAMPLES / "data" / "asthma.csv", "smog").names == ("smog",)
    assert cgstrong.merge(parse("up -> down"), "up", "down") == parse("up -- down")
    assert cgstrong.ChainGraph("lone", [("up", "down")]) == parse("up -> down; lone")


def test_a_string_does_not_stand_for_its_letters(frame):
    table = frame[["smog", "absence"]].set_axis(["a", "b"], axis=1)
    with pytest.raises(cgstrong.UnknownNodeError, match=r"\bab\b"):
        cgstrong.MixedGraph(["a", "b"], roles={"latent": "ab"})
    with pytest.raises(DataError, match=r"\bab\b"):
        cgstrong.read_data(table, "ab")
    with pytest.raises(DataError):
        Moments.from_rows("ab", table.to_numpy())
    with pytest.raises(cgstrong.UsageError, match="'ab' is neither"):
        cgstrong.label_edges(parse("a -> b"), require=["ab"])
    assert cgstrong.MixedGraph("ab").nodes == ("ab",)


def test_ranking_leaves_out_latent_nodes(frame, put):
    ranked = cgstrong.rank_outcomes(GRAPH, "asthma", frame.drop(columns="grades"), latent="grades")
    assert list(ranked)[:2] == ["cough", "absence"]
    assert "grades" not in ranked
    marked = cgstrong.read_document(put("g", "dag { u [latent] smog -> asthma -> u }"))
    with pytest.raises(DataError, match="needs the latent u"):
        cgstrong.rank_outcomes(marked, "asthma", frame)
    assert list(cgstrong.rank_outcomes(marked, "smog", frame)) == ["asthma"]
