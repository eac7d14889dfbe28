"""A sweep's page works from a file, with every other request blocked."""

import io

from PIL import Image

import fracsolver as fs


def test_the_sliders_choose_the_picture(context, tmp_path):
    problem = fs.Problem(fs.Ball(2), 1, g="a + 2b", parameters={"a": 0, "b": 0})
    over, path = {"a": [0, 4], "b": [0, 1, 2]}, tmp_path / "u.html"
    fs.plot(fs.sweep(problem, fs.Grid(problem.domain, 4), over=over, paths=2), out=path)
    page, requests = context.new_page(), []
    page.route(
        lambda url: url != path.as_uri(),
        lambda route: (requests.append(route.request.url), route.abort()),
    )
    page.goto(path.as_uri())

    def shows(*colour):
        page.wait_for_function("document.querySelector('img').complete")
        picture = Image.open(io.BytesIO(page.locator("img").screenshot())).convert("RGB")
        middle = picture.getpixel((picture.width // 2, picture.height // 2))
        return max(abs(seen - wanted) for seen, wanted in zip(middle, colour, strict=True)) < 10

    assert shows(68, 1, 84)
    page.get_by_role("slider", name="a", exact=True).press("ArrowRight")
    assert shows(33, 144, 140)
    page.get_by_role("slider", name="b", exact=True).press("End")
    assert shows(253, 231, 36)
    assert page.locator("output").all_inner_texts() == ["4", "2"]
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("document.querySelectorAll('output')[1].value == '1'")
    assert requests == []
    page.close()
