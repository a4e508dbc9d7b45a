"""The roster, the log and devices, in Python's own types."""

import datetime
import io
import pickle

import pytest

import rhibe

END = datetime.date(2090, 1, 31)


@pytest.fixture
def team():
    return rhibe.Authority.setup("tree", capacity=16)


def test_a_roster_is_a_dict_and_its_report_has_pairs(team):
    end, now = team.params.period_at(END), team.params.current_period()
    roster = {"ana": ("oncall",), "raj": "oncall", "bo": None, "cy": float("nan")}
    report = team.sync(roster, until={"Ana": END, "raj": now + 9, "bo": None}, dry_run=True)
    assert report.added[:2] == [("ana", "ana"), rhibe.Holding(holder="ana", name="oncall")]
    assert len(report.added) == 6 and report.end_dates == {"ana": end, "raj": now + 9}
    assert pickle.loads(pickle.dumps(report)) == report and team.log() == []
    team.sync(["ana", "raj"])
    assert team.sync(["ana"]).removed == [("raj", "raj")]
    assert team.sync(["ana", "raj"]).held_back == [("raj", "raj")]
    assert team.admit("raj") == ["raj"]
    event = team.log()[-1]
    assert (event.action, event.holder, event.names) == ("admit", "raj", ("raj",))
    assert abs(event.time - datetime.datetime.now(datetime.timezone.utc)).days == 0


def test_a_slip_in_a_roster_changes_nothing(team):
    class Column(list):
        def items(self):
            return enumerate(self)

    for roster, until in [("ana", None), (Column(["ana"]), None), (["ana"], {"ana": "2090-01-31"})]:
        with pytest.raises(TypeError):
            team.sync(roster, until=until)
    for until in [{"bo": END}, {"ana": datetime.datetime(2090, 1, 31)}]:
        with pytest.raises(rhibe.InvalidInputError):
            team.sync(["ana"], until=until)
    assert team.log() == []


def test_a_device_gets_her_keys_and_only_public_things_pickle(team, tmp_path):
    device = rhibe.DeviceKey.generate(team.params.fingerprint, "phone")
    team.sync({"ana": ["oncall"]})
    grant = team.grant(pickle.loads(pickle.dumps(device.request())), "ana")
    team.publish(tmp_path)
    keyring = rhibe.Keyring(tmp_path, device.accept(pickle.loads(pickle.dumps(grant))))
    sealed = keyring.encrypt("oncall", b"hi", sign=True)
    assert keyring.open(sealed).sender == "ana"
    assert team.readers(sealed) == team.readers(io.BytesIO(sealed)) == [team.children()[0].holder]
    key = team.recover("oncall", rhibe.inspect(sealed).period)
    assert team.params.decrypt(key, sealed) == b"hi"
    with pytest.raises(TypeError):
        pickle.dumps(device)
    with pytest.warns(rhibe.StillHoldsWarning):
        team.revoke("ana", team.params.current_period() + 2)


def test_an_empty_key_folder_says_what_to_do(tmp_path):
    with pytest.raises(rhibe.InvalidInputError, match="rhibe request"):
        rhibe.Keyring.load(folder=tmp_path)


def test_a_child_is_made_as_before():
    assert rhibe.Child("ana", rhibe.Identity("ana"), 1, None).holder == "ana"
