import numpy as np

from rctimpute.sampling import split


def test_a_split_in_two_makes_the_draws_of_a_multinomial():
    rng = np.random.default_rng(1)
    counts = rng.integers(200, size=(3, 1, 50)) * rng.integers(2, size=(3, 1, 50))
    first = rng.choice([0, 0.1, 0.5, 0.8, 1], size=counts.shape)
    shares = np.concatenate([first, 1 - first], axis=1)
    ours, theirs = np.random.default_rng(2), np.random.default_rng(2)
    expected = theirs.multinomial(counts[:, 0], shares.swapaxes(1, 2)).swapaxes(1, 2)
    np.testing.assert_array_equal(split(counts, shares, (1,), ours), expected)
    assert ours.random() == theirs.random()
