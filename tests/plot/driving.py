"""What a person does on the page."""

import json


def block(page, attribute, value):
    key = json.dumps([attribute, value], ensure_ascii=False, separators=(",", ":"))
    return page.locator(f"#targets [data-key={json.dumps(key, ensure_ascii=False)}]")


def blocks(page, attribute):
    """From the bottom up."""
    return page.locator(f'#targets .block[aria-label^="{attribute}: "]')


def title(page, attribute):
    return page.locator(f"#targets [data-key='[\"{attribute}\"]']")


def axis_names(page):
    return page.evaluate("srgState.layout.axes.map((axis) => axis.cut.name)")


def draft(page):
    return page.evaluate("srgState.draft.when.all")


def drag(page, start, end, shares=(0.5, 0.5)):
    """From one element to another, at these shares of their heights."""
    start.scroll_into_view_if_needed()
    boxes = start.bounding_box(), end.bounding_box()
    points = [(b["x"] + 8, b["y"] + b["height"] * s) for b, s in zip(boxes, shares, strict=True)]
    page.mouse.move(*points[0])
    page.mouse.down()
    page.mouse.move(*points[1], steps=2)
    page.mouse.up()


def touch_drag(page, points):
    """With a real finger, which a browser may take for scrolling."""
    if hasattr(type(page), "context"):
        session = page.context.new_cdp_session(page)
        for kind, at in [("Start", points[:1]), *(("Move", [p]) for p in points[1:]), ("End", [])]:
            touches = [{"x": x, "y": y} for x, y in at]
            session.send(
                "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches}
            )
    else:
        page.finger.drag(points)


def set_option(page, name, value):
    control = page.locator(f"[data-option={name}]")
    if isinstance(value, bool):
        control.set_checked(value)
    elif isinstance(value, float):
        control.fill(f"{value * 100:g}")
        control.press("Enter")
    elif name == "reference":
        control.select_option(label=value)
    else:
        control.select_option(value=str(value))


def download(page, button, path):
    with page.expect_download() as started:
        page.click(button)
    started.value.save_as(path)
    return path
