"""The welcome page's live network: its solver against the package, and its controls."""

import re

import numpy as np
import pytest
from playwright.sync_api import Error, expect

import cfbook as cf
from tests.browser.axe import violations
from tests.pages import page as notebook
from tools.browser import open_page

DESKTOP = {"viewport": {"width": 1400, "height": 1000}}
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True}
SOLVE = "([gain, group]) => solveMaxMin(gain, group)"
EVERY_BOUND = """([gain, group]) => {
  const steps = LiveSolver.improve(new LiveModel.RateModel(gain, group), 1e-6, 300);
  return [...steps].map(step => step.upperBound);
}"""
# The share of a circle inside each pie that each group's slice covers.
FILLED = """all => all.map(ap => [0, 1, 2, 3].map(n => {
  const slice = ap.querySelector(`[fill="url(#cf-live-fill-${n})"]`);
  const turns = Array.from({ length: 200 }, (_, i) => Math.PI * (i + 0.5) / 100);
  const spots = turns.map(a => new DOMPoint(15 * Math.sin(a), 15 * Math.cos(a)));
  return spots.filter(spot => slice?.isPointInFill(spot)).length / 200;
}))"""
PRESETS = ["Two groups", "Holding back", "A distant user", "Four crowds"]


def seeded_network(seed):
    """Every fourth is of the largest size. All have shadowing and shuffled users."""
    rng = np.random.default_rng(seed)
    n_aps, sizes = rng.integers(1, 41), rng.integers(1, 6, rng.integers(1, 5))
    if seed % 4 == 0:
        n_aps, sizes = 40, [5] * 4
    area = cf.Propagation(side_km=rng.choice([0.1, 0.4, 1.0, 3.0]))
    net = cf.Network.random(n_aps, sizes, seed, propagation=area)
    order = rng.permutation(net.n_users)
    return cf.Network(net.gain[:, order], net.group[order])


class Live:
    """The live network as a reader meets it, through its labels and buttons."""

    def __init__(self, page):
        self.page, self.root = page, page.locator(".cf-live")

    def settle(self):
        self.page.wait_for_selector(".cf-live[aria-busy=false]")

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def visit(self, url):
        self.page.goto(url)
        self.settle()

    def press(self, *names):
        for name in names:
            self.button(name).click()
        self.settle()

    def item(self, name):
        return self.root.locator(f"[aria-label^='{name} ']")

    def centre(self, name):
        self.item(name).scroll_into_view_if_needed()
        box = self.item(name).locator(".cf-live-grip").bounding_box()
        return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])

    def labels(self, kind):
        self.settle()
        return self.item(kind).evaluate_all("all => all.map(e => e.ariaLabel)")

    def numbers(self, kind, pattern):
        return np.array([re.findall(pattern, s)[0] for s in self.labels(kind)], float)

    def places(self, kind):
        return self.numbers(kind, r"at x (\d+) m, y (\d+) m")

    def network(self):
        area = cf.Propagation(side_km=0.4, wrap_around=False)
        km = area.distances_km(self.places("AP") / 1000, self.places("User") / 1000)
        _, group = np.unique(self.numbers("User", r"group (\d)"), return_inverse=True)
        return cf.Network(cf.from_db(area.path_gain_db(km)), group)

    def rates(self):
        self.settle()
        return np.array(self.root.locator(".cf-live-rate").all_text_contents(), float)

    def check(self):
        """What the page shows is the package's optimum for the network on the map."""
        best = cf.solve(self.network(), tol=1e-7)
        assert self.rates() == pytest.approx(best.rates, abs=0.011)
        result = self.root.locator(".cf-live-result").inner_text()
        minimum, _, bound = map(float, re.findall(r"\d+\.\d+", result))
        assert minimum == pytest.approx(best.min_rate, abs=6e-4)
        assert best.min_rate <= bound <= 1.01 * best.min_rate
        mbps = float(self.root.locator(".cf-live-mbps strong").inner_text())
        assert mbps == pytest.approx(cf.net_mbps(best.min_rate), rel=6e-3)
        return best


@pytest.fixture(scope="module")
def welcome(site):
    return (site / "book" / "welcome.html").as_uri()


@pytest.fixture
def live(page, welcome):
    if not page.url.startswith(welcome):
        open_page(page, welcome)
    live = Live(page)
    live.press(PRESETS[0])
    return live


def check_solver(page, net):
    problem = [net.gain.tolist(), net.group.tolist()]
    found, optimum = page.evaluate(SOLVE, problem), cf.solve(net, tol=1e-7).min_rate
    rates = cf.rates(net, found["eta"])  # refuses powers that are not feasible
    assert found["rates"] == pytest.approx(rates, rel=1e-9)
    assert found["minRate"] == pytest.approx(rates.min(), rel=1e-9)
    assert optimum <= found["upperBound"] <= 1.01 * found["minRate"]
    # The page shows early bounds too, and a tight one has no room to hide an error.
    assert optimum <= min(page.evaluate(EVERY_BOUND, problem))


def test_the_solver_proves_the_packages_optimum(live):
    for seed in range(24):
        check_solver(live.page, seeded_network(seed))


def test_the_solver_does_not_stall_where_equal_power_is_very_poor(live):
    # At AP 0, user 1's pilot drowns user 0's. So that AP only interferes with user 0.
    gain = 10.0 ** -np.array(
        [[6, 0, 11, 13], [11, 12, 13, 11], [12, 10, 10, 10], [12] * 4]
    )
    net = cf.Network(gain, [0, 0, 1, 1])
    assert cf.solve(net).min_rate > 1e4 * cf.rates(net, cf.equal_power(net)).min()
    check_solver(live.page, net)


def test_bad_input_is_refused_with_its_cause(live):
    for gain, group, cause in [
        ([], [0], "a row for each AP"),
        ([[1e-9]], None, "each user's group"),
        ([1e-9, 1e-9], [0, 1], r"gain\[0\] must be a row of 2"),
        ([[1e-9, 1e-9], [1e-9]], [0, 1], r"gain\[1\] must be a row of 2"),
        ([[1e-9, -90]], [0, 1], r"gain\[0\]\[1\] .* not dB; got -90"),
        ([[90]], [0], "not dB; got 90"),
        ([[float("nan")]], [0], "got NaN"),
        ([["1e-9"]], [0], "got the text"),
        ([[1e-9, 0]], [0, 0], "no AP reaches user 1"),
        ([[1e-9, 1e-9]], [0, 0.5], r"group\[1\] must be a whole number"),
        ([[1e-9] * 5], [0, 1, 2, 3, 4], "from 0 to 3; got 4"),
        ([[1e-9, 1e-9]], [0, 2], "group 1 has no user"),
        ([[1e-9]] * 41, [0], "up to 40 APs"),
        ([[1e-9] * 21], [0] * 21, "20 users"),
    ]:
        with pytest.raises(Error, match=cause):
            live.page.evaluate(SOLVE, [gain, group])


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_shows_the_optimum_and_makes_its_point(live, preset):
    live.press(preset)
    best, net = live.check(), live.network()
    spent, weights = best.eta.sum(axis=1), best.certificate.weights
    assert live.numbers("AP", r"spends (\d+)%") == pytest.approx(100 * spent, abs=1)
    ringed = [user.locator(".cf-live-ring").count() for user in live.item("User").all()]
    assert ringed == list(weights >= weights.max() / 2)

    gain_over_equal = best.min_rate / cf.rates(net, cf.equal_power(net)).min()
    if preset == "Two groups":
        assert np.ptp(best.rates) < 1e-3 and gain_over_equal > 1.2
        assert net.gain == pytest.approx(
            notebook("welcome").opening_network().gain, 1e-9, 0
        )
    elif preset == "Holding back":
        louder = cf.rates(net, best.eta / spent[:, None])
        assert spent[0] < 0.25 and louder[0] > best.min_rate > louder[1]
    elif preset == "A distant user":
        assert weights[2] > 0.9 and best.eta[:, 0].sum() > 2 / 3 * spent.sum()
        assert best.rates[net.group == 1] == pytest.approx(best.min_rate, 1e-3)
    else:
        assert (best.eta.argmax(axis=1) == net.group[net.gain.argmax(axis=1)]).all()
        assert gain_over_equal > 2


def test_each_presets_task_has_a_clear_effect(live):
    def move(name, key, times):
        live.item(name).focus()
        for _ in range(times):
            live.page.keyboard.press(key)

    live.press("Holding back")
    move("User 0", "ArrowDown", 15)
    assert live.numbers("AP", r"spends (\d+)%")[0] > 90

    live.press("A distant user")
    before = live.rates().min()
    live.press("Add AP")
    dx, dy = (live.places("User")[2] - [40, 0] - live.places("AP")[8]).astype(int) // 10
    move("AP 8", "ArrowRight" if dx > 0 else "ArrowLeft", abs(dx))
    move("AP 8", "ArrowUp" if dy > 0 else "ArrowDown", abs(dy))
    assert live.rates().min() > 2 * before

    live.press("Four crowds")
    before = np.array(live.item("AP").evaluate_all(FILLED))
    move("User 0", "1", 1)
    live.settle()
    after = np.array(live.item("AP").evaluate_all(FILLED))
    assert (before[:2, 1] < 0.02).all() and (after[:2, 1] > 0.2).all()


@pytest.mark.parametrize("key", ["ArrowUp", "1", "Delete", "Add AP"])
def test_an_edit_withdraws_the_presets_point(live, key):
    point = live.root.get_by_text("all six users have the same rate")
    expect(point).to_be_visible()
    if key == "Add AP":
        live.press(key)
    else:
        live.item("User 0").press(key)
    expect(point).to_be_hidden()
    expect(live.root.get_by_text("You have changed")).to_be_visible()
    expect(live.button("Two groups")).to_have_attribute("aria-pressed", "false")


def test_a_pie_is_filled_with_each_groups_share(live):
    live.press("Four crowds")
    filled = live.item("AP").evaluate_all(FILLED)
    assert np.array(filled) == pytest.approx(live.check().eta, abs=0.015)


@pytest.mark.parametrize("name", ["User 1", "AP 4"])
def test_dragging_with_the_mouse_moves_the_item_and_the_powers_follow(live, name):
    before, start, mouse = live.rates(), live.centre(name), live.page.mouse
    mouse.move(*start)
    mouse.down()
    mouse.move(*start + [60, -45], steps=3)
    live.check()  # before the button is released
    mouse.up()
    mouse.move(*start)
    assert live.centre(name) == pytest.approx(start + [60, -45], abs=1)
    assert abs(live.rates().min() - before.min()) > 0.01


def test_the_keyboard_selects_moves_regroups_and_removes(live):
    keys, places = live.page.keyboard, live.places("User")
    live.item("AP 8").focus()
    for key in ("Tab", "ArrowRight", "ArrowRight", "Shift+ArrowUp", "3"):
        keys.press(key)
    assert live.places("User")[0] == pytest.approx(places[0] + [20, 1])
    assert "in group 3" in live.labels("User")[0]
    live.check()
    top = live.page.evaluate("scrollY")
    for _ in range(14):
        keys.press("ArrowDown")
    assert live.places("User")[0, 1] == 0 and live.page.evaluate("scrollY") == top
    keys.press("Delete")
    assert live.places("User") == pytest.approx(places[1:])
    expect(live.item("User 0")).to_be_focused()


def test_tabbing_on_to_remove_keeps_the_selection(live):
    keys, places = live.page.keyboard, live.places("AP")
    live.item("AP 7").press("Enter")
    live.settle()
    while not live.button("Remove").evaluate("b => b === document.activeElement"):
        keys.press("Tab")
    keys.press("Enter")
    assert live.places("AP") == pytest.approx(np.delete(places, 7, axis=0))
    assert len(live.rates()) == 6


def test_a_new_item_obeys_the_keys(live):
    live.button("Add user").press("Enter")
    start = live.places("User")[6]
    for key in ("ArrowLeft", "2"):
        live.page.keyboard.press(key)
    assert live.places("User")[6] == pytest.approx(start - [10, 0])
    assert "in group 2" in live.labels("User")[6]


@pytest.mark.parametrize("width", [390, 900, 1400])
def test_remove_stays_under_the_mouse_and_its_message_is_on_the_screen(live, width):
    page, remove = live.page, live.button("Remove")
    page.set_viewport_size({"width": width, "height": 600})
    live.press("Four crowds", "Add AP")
    # From above, since scrolling up brings out the theme's button "Back to top".
    page.evaluate("scrollTo({ top: 0, behavior: 'instant' })")
    page.evaluate("() => new Promise(requestAnimationFrame)")
    remove.evaluate("b => b.scrollIntoView({ block: 'end', behavior: 'instant' })")
    box = remove.bounding_box()
    for _ in range(17):
        page.mouse.click(box["x"] + 5, box["y"] + 5)
        live.settle()
        assert remove.bounding_box() == box
    expect(live.root.get_by_text("at least one AP")).to_be_in_viewport(ratio=1)
    page.set_viewport_size(DESKTOP["viewport"])


def test_a_selected_ap_shows_the_steady_fraction_of_its_beams(live):
    live.press("Four crowds")
    expect(live.item("Beam")).to_have_count(0)
    live.page.mouse.click(*live.centre("AP 1"))
    steady = np.pi / 4 * cf.estimate_quality(live.network())[1]
    assert live.numbers("Beam", r"(\d+)% steady") == pytest.approx(
        100 * steady, abs=0.5
    )
    lines = live.item("Beam")
    widths = lines.evaluate_all("all => all.map(e => +e.getAttribute('stroke-width'))")
    assert np.corrcoef(widths, steady)[0, 1] > 0.999
    unsent = live.check().eta[1, live.network().group] < 0.005
    assert ["not sent" in label for label in live.labels("Beam")] == list(unsent)


def test_the_address_keeps_the_network(live, welcome):
    live.press("Holding back")
    live.visit(live.page.url)
    expect(live.button("Holding back")).to_have_attribute("aria-pressed", "true")
    live.press("Add user", "Group 3", "Equal power")
    live.page.mouse.move(*live.centre("AP 0"))
    live.page.mouse.down()
    live.page.mouse.move(*live.centre("AP 0") + 30)
    live.page.mouse.up()
    before = live.labels("AP") + live.labels("User")
    live.page.reload()
    assert live.labels("AP") + live.labels("User") == before
    expect(live.root.get_by_text("comes from the page's address")).to_be_visible()
    live.press(PRESETS[0])
    assert live.page.url == welcome


def test_a_bad_address_gives_the_first_preset_and_a_message(live, welcome):
    first = live.labels("User")
    live.visit(f"{welcome}?net=1.1-2.2.0-opti")
    expect(live.root.get_by_text("is damaged")).to_be_in_viewport()
    assert live.labels("User") == first
    for text, cause in [
        *((f"{ap}-2.2.0-equal", "damaged") for ap in ("1", "1.", "1.1.1", "401.1", "")),
        *((f"1.1-{user}-equal", "damaged") for user in ("2.2", "2.2.4", "<b>", "_")),
        ("_".join(["1.1"] * 100_000) + "-2.2.0-equal", "more than 40 APs"),
        ("1.1-" + "_".join(["2.2.0"] * 21) + "-equal", "20 users"),
    ]:
        with pytest.raises(Error, match=cause):
            live.page.evaluate("text => LiveText.decode(text)", text)


def test_a_small_rate_keeps_two_digits(live, welcome):
    live.visit(f"{welcome}?net=0.0-400.400.0_150.150.1-equal")
    rates = cf.rates(live.network(), [[0.5, 0.5]])
    assert rates[0] < 0.005 and live.rates() == pytest.approx(rates, rel=0.05)


def test_adding_and_removing_stop_at_the_limits(live):
    for name in ("Add AP", "Add user"):
        live.button(name).evaluate("b => { for (let i = 0; i < 45; i++) b.click() }")
    assert live.check().eta.shape == (40, 2) and len(live.rates()) == 20
    expect(live.root).to_contain_text("up to 20 users")
    live.press("Holding back", "Add AP", "Remove", "Remove", "Remove")
    expect(live.root).to_contain_text("at least one AP")
    assert live.check().eta.shape == (1, 2)


def test_a_slow_solve_is_spread_over_frames(live):
    # On this clock every look at the time uses up the frame.
    frames = live.button("Four crowds").evaluate("""async button => {
      let [time, frames] = [0, 0];
      performance.now = () => time += 100;
      button.click();
      for (; button.closest('[aria-busy=true]'); frames++)
        await new Promise(requestAnimationFrame);
      delete performance.now;
      return frames;
    }""")
    assert frames > 5
    live.check()


@pytest.mark.parametrize("power", ["Equal power", "Optimal power"])
def test_the_copied_lines_give_the_same_rates(live, power, capsys):
    live.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    # Group 2 stays empty, which cfbook would refuse.
    live.press("A distant user", "Add user", "Group 3", power, "Copy as Python")
    expect(live.root).to_contain_text("Copied")
    expect(live.root.get_by_role("textbox")).to_have_value(re.compile("renumbered"))
    exec(live.page.evaluate("navigator.clipboard.readText()"), {})
    lines = capsys.readouterr().out.splitlines()
    rates, lowest, bound = (np.array(re.findall(r"\d[\d.]*", s), float) for s in lines)
    assert rates == pytest.approx(live.rates(), abs=0.011)
    assert lowest == pytest.approx([rates.min(), cf.net_mbps(rates.min())], rel=0.01)
    assert bound == pytest.approx(cf.solve(live.network(), tol=1e-7).min_rate, 1e-3)


def test_without_the_clipboard_api_the_code_is_shown_and_selected(live):
    live.page.evaluate("() => { navigator.clipboard.writeText = null }")
    live.press("Copy as Python")
    live.page.evaluate("delete navigator.clipboard.writeText")
    expect(live.root.get_by_role("textbox")).to_be_focused()
    expect(live.root.get_by_role("textbox")).to_have_value(re.compile("cf.solve"))


def test_on_a_dark_phone_a_finger_drags_a_user_or_scrolls_the_page(watched, welcome):
    with watched(**PHONE, color_scheme="dark") as page:
        open_page(page, welcome)
        page.add_style_tag(content="* { scroll-behavior: auto !important }")
        live, device = Live(page), page.context.new_cdp_session(page)

        def swipe(start):
            for step, kind in enumerate(["Start", "Move", "Move", "Move", "End"]):
                points = [{"x": start[0], "y": start[1] - 20 * step}] * (kind != "End")
                event = {"type": f"touch{kind}", "touchPoints": points}
                device.send("Input.dispatchTouchEvent", event)
            live.settle()

        live.press("Holding back")
        start, top = live.centre("User 1"), page.evaluate("scrollY")
        swipe(start + [10, 10])
        assert live.centre("User 1") == pytest.approx(start - [0, 60], abs=1)
        assert page.evaluate("scrollY") == top
        live.button("Group 2").tap()
        assert "in group 2" in live.labels("User")[1]
        live.press("Copy as Python")
        assert violations(page, ".cf-live") == []

        start, top = live.centre("User 0"), page.evaluate("scrollY")
        swipe(start + [0, 90])
        page.wait_for_function("top => scrollY > top", arg=top)

        def paint(selector, part):
            style = f"e => getComputedStyle(e).{part}"
            colour = live.root.locator(selector).first.evaluate(style)
            return np.array(re.findall(r"\d+", colour)[:3], int)

        assert paint(".cf-live-item .cf-live-empty", "fill").max() < 60
        page.emulate_media(media="print")
        assert paint(".cf-live-item .cf-live-empty", "fill").min() == 255
        assert paint(".cf-live-rate", "fill").max() < 60
        assert paint(".cf-live-result", "color").max() < 60
        page.emulate_media(media="screen")


def test_the_still_picture_is_shown_only_without_scripts(live, watched, welcome):
    still = "img[alt^='A map of nine access points']"
    expect(live.page.locator(still)).to_have_count(0)
    with watched(java_script_enabled=False) as page:
        page.goto(welcome)
        expect(page.locator(still)).to_be_visible()


def test_no_other_page_loads_the_live_network(site):
    pages = site.rglob("*.html")
    loading = [p.name for p in pages if "live-solver.js" in p.read_text("utf-8")]
    assert loading == ["welcome.html"]
