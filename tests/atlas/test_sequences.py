from types import SimpleNamespace

from continuation.atlas.reports import sequence_text
from continuation.atlas.summary import mode_sequence


def path(nodes, modes, kind="hopf"):
    ends = zip(nodes[:-1], nodes[1:], modes, strict=True)
    return [SimpleNamespace(start=start, end=end, kind=kind, mode=mode) for start, end, mode in ends]


def test_a_sequence_does_not_depend_on_where_a_loop_starts_or_on_the_order_of_components():
    loop, line = path([0, 1, 2, 3, 0], [1, 2, 3, 1]), path([7, 8, 9], [5, 5], "turing")
    sequences = {mode_sequence(loop[k:] + loop[:k] + line) for k in range(4)} | {mode_sequence(line + loop)}
    assert [sequence_text(sequence) for sequence in sequences] == ["H1 H2 H3 | T5"]


def test_every_kind_of_mode_label_has_a_text():
    assert sequence_text(mode_sequence(path([0, 1], [(1, 2)]))) == "H(1,2)"
    assert sequence_text(mode_sequence(path([0, 1, 2], [None, None]))) == "H"
    assert sequence_text(mode_sequence([])) == "none"
