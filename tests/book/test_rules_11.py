"""The table of rules of thumb that closes chapter 11.

Each rule is counted on a seed that played no part in choosing it.
"""

import re

import nbformat
import pytest

from tests.book.settings import draw_settings
from tests.pages import BOOK, page


def text(prefix):
    (path,) = BOOK.glob(f"{prefix}*.ipynb")
    return "\n".join(cell.source for cell in nbformat.read(path, 4).cells)


def stated(words):
    """The two counts in the row of the table that has these words."""
    row = rf"^\|.*{re.escape(words)}.*\| (\d+) of (\d+) \|$"
    ((held, met),) = re.findall(row, text("11"), re.M)
    return int(held), int(met)


def assert_rule(words, ratios):
    held = sum(ratio > 1.01 for ratio in ratios)
    assert (held, len(ratios)) == stated(words)
    assert held >= 0.9 * len(ratios)


def net_rate(setting, N, control=False):
    """The net rate when all the setting's users want one stream, in N subgroups."""
    chapter, (net, block) = page("11"), setting
    tau_p = max(N, net.radio.pilot_length)
    net = chapter.split(net, N, tau_p)
    (rate,) = chapter.optima([chapter.control_pilots(net) if control else net])
    return chapter.net_rate(rate, tau_p, block)


def test_pilot_power_control_pays_if_a_group_has_three_members():
    chapter, ratios = page("11"), []
    for net, _ in draw_settings(200, seed=1):
        if max(net.group_sizes) >= 3:
            controlled, full = chapter.optima([chapter.control_pilots(net), net])
            ratios.append(controlled / full)
    assert_rule("three or more members", ratios)


def test_at_full_pilot_power_unicast_wins_if_its_pilots_take_half_a_block_at_most():
    ratios = [
        net_rate(setting, setting.net.n_users) / net_rate(setting, 1)
        for setting in draw_settings(200, seed=1)
        if 2 <= setting.net.n_users <= setting.block_length / 2
    ]
    assert_rule("at most half of the block", ratios)


def test_with_control_multicast_wins_if_unicasts_pilots_take_over_half_a_block():
    ratios = []
    for setting in draw_settings(2000, seed=3):
        K, block = setting.net.n_users, setting.block_length
        if block / 2 < K < block:
            ratios.append(net_rate(setting, 1, control=True) / net_rate(setting, K))
    assert_rule("over half of the block", ratios)


@pytest.mark.parametrize(
    ("words", "prefix"),
    [("9's score", "09"), ("greedily", "10"), ("do not halve", "10")],
)
def test_the_other_rows_repeat_the_counts_of_their_chapters(words, prefix):
    held, met = stated(words)
    sentences = re.split(r"\.\s", text(prefix))
    assert any({str(held), str(met)} <= set(re.findall(r"\d+", s)) for s in sentences)
