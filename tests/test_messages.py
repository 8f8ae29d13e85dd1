"""A message keeps its type inside a result, and is plain text wherever it is written."""

import json
import pickle
from dataclasses import replace

import pytest
from rotors import jeffcott

import femrotor as fr
from femrotor.design import verdict
from femrotor.messages import SuspectedInstability, WithAdvice, suspects_instability, without_advice

TEXTS = ["it may grow", "a mode is missing; ask for more"]


@pytest.fixture
def result():
    typed = SuspectedInstability("it may grow"), WithAdvice("a mode is missing", "ask for more")
    return replace(fr.info(jeffcott()), warnings=typed)


def test_the_type_decides_and_not_the_words(result):
    again = pickle.loads(pickle.dumps(result))
    assert suspects_instability(again.warnings)
    assert not suspects_instability(TEXTS)
    assert list(map(without_advice, again.warnings)) == ["it may grow", "a mode is missing"]
    assert list(map(without_advice, TEXTS)) == TEXTS


def test_documents_and_files_hold_plain_strings(result, tmp_path):
    fr.save(result, tmp_path / "result.h5")
    for warnings in (result.to_dict()["warnings"], fr.load_result(tmp_path / "result.h5").warnings):
        assert json.dumps(warnings) == json.dumps(TEXTS)
        assert {type(text) for text in warnings} == {str}


def test_compare_passes_on_why_a_method_is_left_out_without_advice_on_methods():
    rotor = replace(jeffcott(), mass_damping=1.0)
    with pytest.raises(fr.InputError, match=r"; use the method fem$") as refusal:
        fr.modal(rotor, modes=2, method="myklestad")
    reason = str(refusal.value).removesuffix("; use the method fem")
    assert f"myklestad is left out: {reason}" in fr.compare(rotor, modes=2).warnings


@pytest.mark.parametrize(("kind", "outcome"), [(str, verdict.HOLDS), (SuspectedInstability, verdict.OPEN)])
def test_a_suspected_instability_keeps_the_report_from_passing(kind, outcome):
    stable = fr.stability(jeffcott(), 100, modes=2, elements=2)
    assert verdict.stability_check(replace(stable, warnings=(kind("any words"),)), [], False).outcome == outcome
