"""Work the Teaching lab, for its browser tests and its benchmark."""

from shooting.dashboard.lab.catalogue import LESSONS, LIMITS

_LIMITS_LESSON = "Limits of shooting S"
_SHOWN = """name => {
    const lab = document.querySelector('.lab[aria-busy="false"]');
    return lab && (name === null || lab.dataset.lesson === name);
}"""
_SIDEBAR_GONE = "document.querySelector('.stSidebar').getBoundingClientRect().right <= 1"


def lessons_and_limits():
    """In the order of a class. The lesson on the limits opens on the first."""
    lessons = list(LESSONS)
    place = lessons.index(_LIMITS_LESSON) + 1
    return [*lessons[:place], *list(LIMITS)[1:], *lessons[place:]]


class Lab:
    """The lab in a `Tab`. `stage` is the locator of the lesson, and `status` of its sentence."""

    def __init__(self, tab):
        self.tab, self.page = tab, tab.page
        self.stage = tab.main.locator(".lab")
        self.question = self.stage.get_by_role("heading")
        self.status = self.stage.get_by_role("status")
        self.settle()

    def wait_for_frame(self, lesson=None):
        self.page.wait_for_function(_SHOWN, arg=lesson, polling=50)

    def settle(self, lesson=None):
        self.wait_for_frame(lesson)
        self.tab.settle()
        return self

    def hide_sidebar(self):
        if self.tab.sidebar.get_attribute("aria-expanded") == "true":
            self.tab.sidebar.get_by_test_id("stSidebarCollapseButton").locator("button").click()
            self.page.wait_for_function(_SIDEBAR_GONE)

    def click_on(self, name):
        """Ask for a lesson, or for a limit within its lesson. Returns the lesson's name."""
        if name in LIMITS:
            self.stage.get_by_role("button", name=name).click()
            return _LIMITS_LESSON
        self.tab.main.get_by_role("radio", name=name).click()
        return name

    def choose(self, lesson):
        lesson = self.click_on(lesson)
        self.page.wait_for_selector(f'.lab[data-lesson="{lesson}"]')
        assert self.stage.count() == 1, "The lesson before is still on screen."
        return self.settle(lesson)

    def press(self, label):
        self.stage.get_by_role("button", name=label, exact=True).click()
        return self.settle()

    def slider(self, label):
        return self.stage.get_by_role("slider", name=label)

    def cell(self, name):
        return self.stage.get_by_role("textbox", name=name, exact=True)

    def type_in(self, name, text):
        self.cell(name).click()
        self.page.keyboard.type(text)
        self.page.keyboard.press("Enter")
        return self.settle()

    def plot(self, name):
        return self.stage.get_by_role("group", name=name)

    def centre_of(self, plot, row):
        """Where a point of the playground is on screen; rows count from 1."""
        box = self.plot(plot).locator(f'[data-row="{row - 1}"] .grip').bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, plot, row, right, up):
        """Move a point by some pixels, and keep hold of it."""
        x, y = self.centre_of(plot, row)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + right, y - up, steps=4)

    def let_go(self):
        self.page.mouse.up()
        return self.settle()

    @property
    def link(self):
        return self.page.url.rpartition("/")[2]
