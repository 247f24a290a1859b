"""What a reader does with a slider or an animation, wherever it is shown."""

from playwright.sync_api import expect

SLIDERS = "mcmclib-player:not([data-fps])"
ANIMATIONS = "mcmclib-player[data-fps]"


def picture(player):
    """A digest of the picture on show, once the browser has decoded it."""
    return hash(player.locator("img").evaluate("async img => (await img.decode(), img.src)"))


def pictures_along(player, slider):
    """The pictures seen on walking one slider from end to end with the keyboard."""
    start = slider.input_value()
    slider.press("Home")
    seen = [picture(player)]
    for position in range(1, int(slider.get_attribute("max")) + 1):
        slider.press("ArrowRight")
        expect(slider).to_have_value(str(position))
        seen.append(picture(player))
    slider.fill(start)
    return seen


def play(player):
    """Press Play, see the picture change by itself, and pause."""
    player.get_by_role("slider").fill("0")
    player.locator("img").evaluate(
        """img => {
            const first = img.src;
            delete img.dataset.changed;
            new MutationObserver(() => { if (img.src !== first) img.dataset.changed = "yes"; })
                .observe(img, { attributeFilter: ["src"] });
        }"""
    )
    player.get_by_role("button", name="Play").click()
    expect(player.locator("img")).to_have_attribute("data-changed", "yes")
    player.get_by_role("slider").fill("1")  # scrubbing pauses, and cannot race with the last frame
    expect(player.get_by_role("button")).to_have_text("Play")
