from railspec.spec import assert_conforms


def test_it_conforms():
    assert_conforms("one-change", examples=40, min_solved=0.1)
