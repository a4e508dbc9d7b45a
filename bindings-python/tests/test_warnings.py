"""The core's warnings, as Python's. Here a warning that is not expected is an error."""

import time
import warnings

import pytest

import rhibe


def test_a_loop_over_leavers_warns_of_each(tree):
    tree.root.issue_many(["bob", "carol"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for name in ["bob", "carol"]:
            tree.root.revoke(name, 7)
    assert [str(warning.message).split('"')[1] for warning in caught] == ["bob", "carol"]


def test_each_warning_has_its_class_and_points_at_the_caller(tree):
    root = tree.root
    root.issue("weiß")
    root.revoke("alice", 47482)
    for kind, words, call in [
        (rhibe.AlreadyRevokedWarning, "2100-01-01", lambda: root.revoke("alice", 47483)),
        (rhibe.EndDateWarning, '"alice".*2100-01-01', lambda: root.issue("alice")),
        (rhibe.SimilarNameWarning, "weiß", lambda: root.issue_many(["WEISS"])),
        (rhibe.DoubtfulPeriodWarning, "a year", lambda: root.revoke("alice", 2031)),
        (rhibe.DoubtfulPeriodWarning, "looks like", lambda: root.update(int(time.time()))),
        (rhibe.DoubtfulPeriodWarning, "a year", lambda: tree.params.encrypt("a", 2031, b"")),
        (rhibe.DoubtfulPeriodWarning, "in 1970", lambda: tree.params.period_at(2031)),
    ]:
        with pytest.warns(kind, match=words) as caught:
            call()
        assert [warning.filename for warning in caught] == [__file__]
        assert issubclass(kind, rhibe.RhibeWarning)


def test_a_warning_that_is_raised_costs_no_key_and_no_revocation(tree):
    tree.root.revoke("alice", 47482)
    with pytest.raises(rhibe.EndDateWarning):
        tree.root.issue_many(["bob", "alice"])
    with pytest.raises(rhibe.AlreadyPublishedWarning, match="is recorded"):
        tree.root.revoke("alice", 7)
    assert [(child.name, child.revoked_from) for child in tree.root.children()] == [("alice", 7)]


def test_a_time_in_the_wrong_place_or_unit_is_refused(tree):
    with pytest.raises(rhibe.InvalidInputError, match="nobody was revoked"):
        tree.root.revoke("alice", int(time.time()))
    for time_ in [time.time() * 1000, time.time_ns()]:
        with pytest.raises(rhibe.InvalidInputError, match="give it in seconds"):
            tree.params.period_at(time_)
