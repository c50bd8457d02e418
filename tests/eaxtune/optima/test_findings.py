"""What a result says of its targets."""

from eaxtune.optima.findings import Finding, finding_lines


def test_only_the_first_beaten_targets_are_named_but_every_doubtful_one_is():
    beaten = [Finding(f"b{number}", "beaten", 9, 8, True) for number in range(5)]
    lines = finding_lines([*beaten, Finding("far", "unreachable", 9, 10, False)])
    assert [line.partition(":")[0] for line in lines[:3]] == ["b0", "b1", "far"]
    assert lines[3:] == ["Further targets that were beaten and lowered: 3."]
    assert finding_lines(beaten[:2]) == list(map(str, beaten[:2]))
