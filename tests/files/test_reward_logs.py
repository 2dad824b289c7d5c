"""Reward logs, as people save them."""

import numpy as np
import pytest

from mabnet_env import MabnetError, read_arms
from tests.files.savings import SAVINGS


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize(
    "text",
    [
        "arm,reward\nCafé,0.5\n#2,0.25\nCafé,1",
        "Our test, week 3\n\n Arm ; REWARD \nCafé;0,5\n;\n#2;0,25\nCafé;1",
        ",time,item_id,position,click\n0,2019-11-24 00:03,Café,3,0.75\n1,2019-11-24 00:04,#2,1,.25",
        "# made by a script\nvariant\tCTR\nCafé\t75%\n# paused, then resumed\n#2\t25 %",
        'name,Rate (%)\nCafé,75\n"#2",25',
        "headline,impressions,clicks\nCafé,4000,3000\n#2,8,2",
        'Test 7,,\nAd,Impressions,Clicks\nCafé,"4,000","3,000"\n#2,8,2\nTotal,"4,008","3,002"',
        "ad;Views;Conversions\nCafé;4.004;3.003\n#2;8;2",
        "day,arm,trials,successes\n1,Café,2,2\n1,#2,4,1\n2,Café,2,1",
        'arm,converted\nCafé,TRUE\nCafé,yes\n#2,"0,25"\narm,converted\nCafé,no\nCafé,1',
        "variant,converted,n\nCafé,FALSE,1\nCafé,TRUE,3\n#2,FALSE,6\n#2,TRUE,2",
        '"","arm","reward","Freq"\n"1","Café",0,1\n"2","#2",0,3\n"3","Café",1,3\n"4","#2",1,1',
        'ad,views,clicks\nCafé,"1,000",750\n#2,8,2\nAll,"1,008",752',
        "Café,0.75\n#2,0.25",
    ],
    ids=range(14),
)
def test_as_people_save_them(text, saving, arms_from):
    log = arms_from(SAVINGS[saving](text))
    assert (log.names, log.means.tolist()) == (("Café", "#2"), [0.75, 0.25])


@pytest.mark.parametrize(
    ("text", "doubt", "options", "means"),
    [
        ("arm,rating\na,3\nb,5", "line 2.*reward_range=", {"reward_range": (1, 5)}, [0.5, 1]),
        ("arm,click,conversion\na,1,0", "line 1.*reward=", {"reward": "Conversion"}, [0]),
        ("ad,group,click\na,x,1\nb,x,0", "line 1.*arm=", {"arm": "group"}, [0.5]),
        ("date,reward\n2024-01-02,1", "arm=", {"arm": "date"}, [1]),
        ("1,0\n2,1", "arm=", {"arm": 1, "reward": 2}, [0, 1]),
        ("k,shown,sold\na,4,1", "trials=", {"trials": "shown", "successes": "sold"}, [0.25]),
        ("arm;trials;successes\na;2.000;1.000", "line 2.*decimal=", {"decimal": ","}, [0.5]),
        ("arm,n,click\na,4,1", "line 2.*count=", {"trials": "n", "successes": "click"}, [0.25]),
        ("arm,loss\na,0.5", "reward=", {"reward": "loss"}, [0.5]),
        ("arm,mean\na,0.1\na,0.3", "line 3.*reward=", {"reward": "mean"}, [0.2]),
    ],
)
def test_doubt_is_an_error_that_an_option_settles(text, doubt, options, means, arms_from):
    with pytest.raises(MabnetError, match=doubt):
        arms_from(text)
    assert arms_from(text, **options).means == pytest.approx(means)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("arm,reward\na,1\nb,", {}, "line 3, column 'reward': the cell is empty"),
        ("arm,reward\na,1\nb,NaN", {}, "line 3.*not a number"),
        ("arm,reward\na,1\n,1", {}, "line 3: the arm's cell is empty"),
        ("arm,reward\na,0,5", {}, "line 2 has 3 cells"),
        ("control,treatment\n0,1\n1,1", {}, "cannot tell"),
        ("arm,wins,losses\na,1,9\nb,0,7", {}, "trials="),
        ("subject,sent,opened\na,100,1\nb,200,0", {}, "trials="),
        ("Ad 1,Ad 2\n-,-\n0,1\n1,1\n0,0\n1,0", {}, "line 2.*not a number"),
        ("arm,reward\n", {}, "no rows"),
        ("arm,reward\na,6", {"reward_range": (1, 5)}, r"outside \[1, 5\]"),
        ('arm,reward\na,"1,500"', {"reward_range": (0, 2000)}, "could be 1500 or 1.5"),
        ("arm,reward\na,1", {"reward": "rewards2"}, "did you mean 'reward'"),
        ("arm,trials,successes\na,3,4", {}, "line 2: 4 successes in 3 trials"),
        ("arm,trials,successes\na,0,0", {}, "no trials"),
        ("arm,mean\na,0.1\nb,0.3\nTotal,0.4", {}, "line 4.*summary"),
    ],
)
def test_refusals(text, options, cause, arms_from):
    with pytest.raises(MabnetError, match=cause):
        arms_from(text, **options)


@pytest.mark.parametrize(
    "clean", [b"arm,reward\na,0.5\nb,1\na,0\n", b"ad;views;clicks\nx;30;2\ny;9;1\n"]
)
def test_damage_gives_arms_or_our_own_error(clean, arms_from):
    rng = np.random.default_rng(0)
    outcomes = set()
    for _ in range(600):
        start = rng.integers(len(clean))
        junk = bytes(rng.choice(list(b'019-.e,;"#% \t\n\xff\0'), rng.integers(4)).tolist())
        damaged = clean[:start] + junk + clean[start + rng.choice([0, 1, 5, 99]) :]
        try:
            means = arms_from(damaged).means
            assert len(means) and ((means >= 0) & (means <= 1)).all()
            outcomes.add("read")
        except MabnetError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_rewards_outside_the_unit_interval_are_refused_and_gaussian_is_named(folder):
    (folder / "log.csv").write_text("arm,reward\na,-3.2\nb,7.5\na,0.4\n")
    with pytest.raises(MabnetError, match=r"reward_range=.*gaussian\(means="):
        read_arms("log.csv")
