"""Uses the pages that html.test has written to the current folder."""

import json
import re
import subprocess
import unittest
from pathlib import Path
from typing import Any

from browse import DESKTOP, PHONE, Browser

# Starting a browser takes longer than most checks do, so they share one.
page = Browser()
unittest.addModuleCleanup(page.close)


def numbers(text: str) -> list[int]:
    return [int(each.replace(",", "")) for each in re.findall(r"\d[\d,]*", text)]


def finding(name: str) -> Any:
    return json.loads(Path(name).read_text("utf-8"))["findings"][0]


def shell(command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(["bash", "-c", command], capture_output=True, encoding="utf-8")


def at_each_moment(expression: str) -> list[Any]:
    """Its value at each stop of the slider. Real clicks would take too long."""
    return list(page.run(f"""{{
      const one = (selector) => document.querySelector(selector), values = [];
      for (let index = 0; index <= one('#slider').max; index++) {{
        one('#slider').value = index;
        one('#slider').dispatchEvent(new Event('input'));
        values.push({expression});
      }}
      values; }}"""))


def captions() -> list[list[str]]:
    """The two lines under the slider at each stop. Hiding the rest saves laying it out."""
    page.each(".panes, .lanes", "node.style.display = 'none'")
    return at_each_moment("[...one('.caption').children].map((line) => line.textContent)")


def threads_in_panes() -> list[int]:
    """How many threads each pane accounts for: beside a line in view, or in its list."""
    return page.each(".panes .pane", """
      [...node.querySelectorAll('.chip, .more')].filter((mark) => {
        const box = mark.getBoundingClientRect(), middle = box.top + box.height / 2;
        const view = mark.closest('.source')?.getBoundingClientRect();
        return !view || (middle >= view.top && middle <= view.bottom);
      }).reduce((sum, mark) => sum + (mark.matches('.more') ? +mark.textContent : 1), 0)""")


def open_result(name: str, badge: str, size: tuple[int, int] = DESKTOP) -> None:
    page.open(name, size)
    page.click("nav a", page.texts("nav .badge").index(badge))


class Sensitivity(unittest.TestCase):
    def test_failure_with_no_delay_is_said_first(self) -> None:
        for name, more in (("undelayed.html", ""), ("merged.html", "; 1 more finding: crash")):
            page.open(name)
            self.assertEqual(page.text("h1"), f"The program fails with no delay: deadlock{more}")
            self.assertIn("needs no delay", page.text("#detail .why"))
            self.assertEqual(page.texts(".pane > p b"), ["With no delay"])
        options = shell(f"impact show {finding('undelayed.json')['replay']} | grep Options:").stdout
        self.assertRegex(options, "seed=")
        self.assertNotRegex(options, r"\bdelay=")

    def test_pane_is_named_by_its_delay(self) -> None:
        page.open("delayed.html")
        self.assertEqual(page.text("h1"), "1 finding: crash")
        [label] = page.texts(".pane > p b")
        self.assertRegex(label, r"^With a delay of [\d.]+ms$")
        self.assertIn(label.removeprefix("With a "), page.text("#detail .roomy > p"))


class LongRun(unittest.TestCase):
    def test_events_have_their_numbers_in_the_trace(self) -> None:
        listing = shell(f"impact show --raw {finding('long.json')['replay']}").stdout
        trace = re.findall(r"(?m)^ +\d+ +[\d.]+ +\d+ (T\d+) +(.*?)(?:  |$)", listing)
        self.assertGreater(len(trace), 1000)
        page.open("long.html")
        previous = shown = 0
        gaps: list[int] = []
        for time, deed in captions():
            if "Event" not in time:
                continue
            event, total, *gap = numbers(time[time.index("Event"):])
            self.assertEqual((deed, total), (" ".join(trace[event - 1]), len(trace)))
            self.assertEqual(sum(gap), event - previous - 1)
            previous, shown, gaps = event, shown + 1, gaps + gap
        self.assertGreater(len(gaps), 1)
        self.assertEqual([numbers(each)[0] for each in page.texts(".axis .gap")], gaps)
        self.assertEqual(numbers(page.text(".omissions"))[:2], [len(trace) - shown, len(trace)])

    def test_threads_that_are_left_out_are_counted(self) -> None:
        page.open("long.html")
        page.click(".fold")
        left_out, total = numbers(page.text(".omissions"))[2:]
        self.assertEqual((left_out + len(page.texts("button.label")), total), (32, 32))
        self.assertEqual(threads_in_panes(), [32])


class Crowd(unittest.TestCase):
    def test_opens_on_the_threads_involved(self) -> None:
        page.open("crowd.html")
        lanes = page.texts(".label .chip")
        self.assertLessEqual({"T26", "T27", "T28"}, set(lanes))
        self.assertLessEqual(len(lanes), 6)
        self.assertTrue(all(page.texts("button.label .words > :first-child")))
        self.assertTrue(all(page.each(".lane:not(.axis)", """[...node.querySelectorAll('.mark')]
            .some((mark) => mark.offsetLeft > node.closest('.lanes').scrollLeft)""")))
        self.assertEqual(page.text(".fold"), f"Unfold {129 - len(lanes)} other threads")
        self.assertEqual(threads_in_panes(), [129])
        page.click(".fold")
        self.assertEqual(page.texts(".label .chip")[:len(lanes)], lanes)
        self.assertEqual(len(page.texts(".label .chip")), 129)


class Panes(unittest.TestCase):
    def test_overlapping_threads_stand_at_their_places(self) -> None:
        page.open("overlap.html")
        overlaps = [(index, title) for index, title in enumerate(page.texts("nav .title"))
                    if title.startswith("new overlap")]
        self.assertTrue(overlaps)
        for index, title in overlaps:
            page.click("nav a", index)
            places = re.findall(r"(?<!from )\bgauge\.[ch]:\d+", title)
            lanes = [each.split()[0] for each in page.texts("button.label .faint")]
            self.assertCountEqual(lanes, places)
            # One is beside its line, and the other is listed with its line.
            self.assertIn("Level", page.text("[data-side=new] .stressed"))
            self.assertRegex(page.text("[data-side=new] .absent"), r"^T\dgauge\..:\d+ .*Level")

    def test_no_thread_vanishes(self) -> None:
        for size in (DESKTOP, PHONE):
            open_result("overlap.html", "new reads-from", size)
            page.press("ArrowLeft", repeats=30)
            lists = []
            for _ in range(int(page.run("slider.max")) + 1):
                self.assertEqual(threads_in_panes(), [2, 2])
                lists += page.texts(".absent")
                page.press("ArrowRight")
            for words in ("has not started", "no place in this version", "gauge."):
                self.assertIn(words, "".join(lists))

    def test_a_lane_brings_its_thread_into_view(self) -> None:
        open_result("overlap.html", "new overlap")
        for lane, file in enumerate(("gauge.c", "gauge.h")):
            page.click("button.label", lane)
            self.assertIn(file, page.text("[data-side=new] > p"))
            self.assertEqual(page.texts("[data-side=new] .focus .chip"), [f"T{lane}"])

    def test_edits_are_marked_and_stay_text(self) -> None:
        page.open("deadlock.html")
        self.assertEqual(page.text("h1"), "The change introduced 1 finding: deadlock")
        self.assertEqual(page.texts(".pane > p b"), ["Old", "New"])
        self.assertIn("transfer(&Savings, &Current);", page.text(".removed"))
        self.assertIn("transfer(&Current, &Savings);", page.text(".added"))
        self.assertIn("</script><img src=x>", page.text(".source"))
        self.assertEqual(page.texts("img"), [])
        self.assertTrue(page.texts("#coverage path"))


def arrows() -> set[tuple[str, str]]:
    """The headings of the boxes at which each arrow of the picture starts and ends."""
    return {(start, end) for start, end in page.each(".waits .arrow", """
      [0, node.getTotalLength()].map((length) => {
        const point = node.getPointAtLength(length);
        return [...document.querySelectorAll('.waits .box')].find((box) => {
          const {y, height} = box.firstChild.getBBox();
          return point.y > y - 10 && point.y < y + height + 1;
        }).querySelector('.name').textContent;
      })""")}


class Deadlock(unittest.TestCase):
    def assert_text_fits_its_boxes(self) -> None:
        self.assertEqual(set(page.each(
            ".box", "node.getBBox().width - node.firstChild.getBBox().width")), {0})

    def test_cycle_is_drawn(self) -> None:
        page.open("ring.html")
        self.assertEqual(arrows(), {("T1", "T2"), ("T2", "T3"), ("T3", "T1"), ("T0", "T1")})
        self.assertCountEqual(page.texts(".box.cycle .name"), ["T1", "T2", "T3"])
        described_by = page.each(".waits svg", "node.getAttribute('aria-describedby')")[0]
        self.assertRegex(page.text(f"#{described_by}"),
                         r"T1 waits for the lock [^;]*; it is held by T2")

    def test_a_hundred_waiting_threads_fit_on_a_phone(self) -> None:
        page.open("crowd.html", PHONE)
        self.assertEqual(page.texts(".waits .heading"), [
            "A cycle of 3 threads", "Waiting only for a cycle",
            "Waiting for no thread in particular"])
        counts = [numbers(each)[0] if "threads" in each else 1 for each in page.texts(".box .name")]
        self.assertEqual(sum(counts), 129)
        self.assertEqual({end for _, end in arrows()}, {"T26", "T27", "T28"})
        self.assertLess(page.each(".waits svg", "node.clientHeight")[0], PHONE[1])
        self.assert_text_fits_its_boxes()

    def test_other_shapes_of_hang(self) -> None:
        def wait(thread: int, other: int) -> dict[str, object]:
            return {"thread": f"T{thread}", "waits_for": [f"T{other}"],
                    "text": f"waits for the lock <img src=x>{'long' * 40}{thread}"}

        # A long cycle, a thread that waits for itself, and one whose holder has ended.
        waits = [wait(each, (each + 1) % 100) for each in range(100)]
        waits += [wait(100, 100), wait(101, 102)]
        Path("shapes.json").write_text(json.dumps(
            {"format": 1, "runs": 1, "findings": [{"kind": "deadlock", "waits": waits}]}))
        self.assertEqual(shell("impact merge --html shapes.html shapes.json").returncode, 66)
        page.open("shapes.html", PHONE)
        ring = ["T0", "T1", "T2", "T3", "96 threads: T4–T99", "T0"]
        self.assertEqual(arrows(), {*zip(ring, ring[1:]), ("T100", "T100"), ("T101", "T102")})
        self.assertEqual(len(page.texts("#waits-in-words li")), 103)
        self.assertEqual(page.texts("img"), [])
        self.assert_text_fits_its_boxes()


class Steps(unittest.TestCase):
    def test_story_lines_are_links(self) -> None:
        for name in ("deadlock.html", "long.html", "replayed.html", "released.html"):
            page.open(name)
            lines = page.texts(".story li")
            self.assertGreater(len(lines), 2)
            for index, line in enumerate(lines):
                self.assertRegex(line, rf"^Step {index + 1} T")
                page.click(".story li > a:first-child", index)
                self.assertRegex(page.text(".time"), rf"^Step {index + 1} ")
                self.assertEqual(line.split()[2], page.text(".deed").split()[0])
                self.assertEqual(page.texts(".story [aria-current=step]"), [line])

    def test_remarks_link_to_the_steps_that_they_name(self) -> None:
        page.open("long.html")
        named = re.findall(r"step \d+", " ".join(page.texts(".story p")))
        self.assertTrue(named)
        self.assertEqual(page.texts(".story p a"), named)
        page.click(".story p a")
        self.assertRegex(page.text(".time").lower(), f"^{named[0]} ")
        self.assertIn(f" --gdb --{named[0]} ", page.texts("#detail .command")[1])

    def test_only_the_story_has_steps(self) -> None:
        page.open("long.html")
        count = len(finding("long.json")["story"]) - len(page.texts(".story p"))
        self.assertEqual([numbers(time)[0] for time, _ in captions() if "Step" in time],
                         list(range(1, count + 1)))
        page.click("#first")
        for step in range(1, count + 1):
            page.click("#next-step")
            self.assertRegex(page.text(".time"), f"^Step {step} ")

    def test_every_result_of_an_old_release_opens(self) -> None:
        page.open("released.html")
        self.assertEqual(page.text(".time").split(" · ")[-1], "Event number not recorded")
        for index, title in enumerate(page.texts("nav .title")):
            page.click("nav a", index)
            self.assertEqual(page.text("#detail h2"), title)


class Copying(unittest.TestCase):
    def test_counts_of_behaviours_agree(self) -> None:
        page.open("overlap.html")
        [count] = numbers(page.text("h1"))
        self.assertEqual(page.text("nav h2"), f"{count} new behaviours")
        sizes = [1 + sum(numbers(each)) for each in page.each(
            "nav ul:first-of-type a", "node.querySelector('.related')?.textContent ?? ''")]
        self.assertEqual(sum(sizes), count)
        self.assertGreater(max(sizes), 1)
        self.assertEqual(len(page.copy("#accept-all button").splitlines()), count)
        for index, size in enumerate(sizes):
            page.click("nav a", index)
            self.assertEqual(len(page.copy("#detail .acceptance button").splitlines()), size)

    def test_copied_lines_accept_the_change(self) -> None:
        page.open("overlap.html")
        self.assertIn("--accepted FILE", page.text("#detail .acceptance"))
        Path("accepted.txt").write_text(page.copy("#accept-all button"), "utf-8")
        done = shell("impact diff --exhaustive --accepted accepted.txt old/gauge new/gauge")
        self.assertEqual(done.returncode, 0, done.stdout)
        count = numbers(page.text("h1"))[0]
        self.assertIn(f"Left out because accepted: {count} behaviours", done.stdout)

    def test_copied_replay_command_runs(self) -> None:
        page.open("deadlock.html")
        done = shell(page.copy("[aria-label='Copy: Replay']"))
        self.assertEqual(done.returncode, 66, done.stderr)


class Access(unittest.TestCase):
    def test_buttons_do_not_move(self) -> None:
        for name, size in (("deadlock.html", DESKTOP), ("deadlock.html", PHONE),
                           ("overlap.html", PHONE)):
            page.open(name, size)
            page.click("#first")
            layouts = at_each_moment("""JSON.stringify([...document.querySelectorAll(
                'button, input')].map((node) => node.getBoundingClientRect()))""")
            self.assertGreater(len(layouts), 3)
            self.assertEqual(len(set(layouts)), 1)

    def test_nothing_is_wider_than_a_phone(self) -> None:
        for name in ("deadlock.html", "overlap.html", "crowd.html", "released.html"):
            page.open(name, PHONE)
            self.assertLessEqual(page.run("document.documentElement.scrollWidth"), PHONE[0])
            sizes = page.each("button", "Math.min(node.offsetWidth, node.offsetHeight)")
            self.assertGreaterEqual(min(sizes), 40)

    def assert_focus_shows(self) -> None:
        focused = page.each(":focus-visible", """{
          const box = node.getClientRects()[0];
          const top = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
          return [getComputedStyle(node).outlineStyle, node.contains(top)]; }""")
        self.assertEqual(focused, [["solid", True]], page.texts(":focus"))

    def test_tab_reaches_every_control_and_stepping_keeps_the_focus(self) -> None:
        page.open("deadlock.html", PHONE)
        controls = "a, button, input, summary, [tabindex='0']:not(details:not([open]) *)"
        for index in range(len(page.texts(controls))):
            page.press("Tab")
            page.press("ArrowRight" if index % 2 else "ArrowLeft")
            self.assertTrue(page.each(controls, "node === document.activeElement")[index])
            self.assert_focus_shows()

    def test_focus_survives_the_ends_and_a_change_of_result(self) -> None:
        page.open("overlap.html")
        for key in ("Tab", "Tab", "Enter"):
            page.press(key)
        self.assertEqual(page.texts(":focus"), [page.texts("nav .title")[1]])
        while not page.texts("#first:focus"):
            page.press("Tab")
        page.press("Enter")
        self.assertRegex(page.text(".time"), "^Event 1 of")
        self.assertEqual(page.texts("#first:focus"), ["First"])
        self.assert_focus_shows()
        page.go(-2)
        self.assertEqual(page.texts(":focus"), [page.text("nav .title")])

    def test_contrast(self) -> None:
        script = Path(__file__).with_name("contrast.js").read_text("utf-8")
        for name in ("deadlock.html", "overlap.html", "crowd.html", "released.html"):
            page.open(name)
            if name == "crowd.html":
                page.click(".fold")
            backgrounds = set()
            for scheme in ("dark", "light"):
                page.prefer(scheme)
                faults, measured = page.run(script)
                self.assertEqual(faults, [], (name, scheme))
                self.assertGreater(measured, 50)
                backgrounds.add(page.run("getComputedStyle(document.body).backgroundColor"))
            self.assertEqual(len(backgrounds), 2)


class Addresses(unittest.TestCase):
    @staticmethod
    def view() -> list[str]:
        return [page.run("location.hash"), page.text("#detail h2"), *page.texts(".caption")]

    def test_reload_back_and_forward(self) -> None:
        page.open("merged.html")
        views = [self.view()]
        for selector, index in ((".story li a", 0), ("#next-step", 0), ("#first", 0), ("nav a", 1)):
            page.click(selector, index)
            views.append(self.view())
        self.assertEqual([view[0] for view in views], [
            "", "#result-1/step-1", "#result-1/step-2", "#result-1/event-1", "#result-2"])
        for view in reversed(views[:-1]):
            page.go(-1)
            self.assertEqual(self.view(), view)
        for view in views[1:]:
            page.go(1)
            self.assertEqual(self.view(), view)
            page.reload()
            self.assertEqual(self.view(), view)

    def test_a_held_key_is_one_move(self) -> None:
        page.open("long.html#result-1/event-1000")
        page.press("ArrowRight", repeats=9)
        self.assertRegex(page.text(".time"), "^Event 1,010 of")
        self.assertEqual(page.run("location.hash"), "#result-1/event-1010")
        page.go(-1)
        self.assertRegex(page.text(".time"), "^Event 1,000 of")

    def test_unknown_address_opens_the_first_result(self) -> None:
        page.open("deadlock.html#result-99/<img src=x>%")
        self.assertIn("deadlock", page.text("#detail h2"))


if __name__ == "__main__":
    unittest.main()
