"""Behind nginx with its default limits, with a login, and with several processes."""

import contextlib
import os
import shutil
import socket
import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect

import fracsolver as fs
from dashboard.model import link
from dashboard.model.choices import Choices
from tests.browser.driver import Screen, Server, free_port
from tests.dashboard.headless import eventually

pytestmark = [pytest.mark.browser, pytest.mark.slow]

QUICK = "resolution=8&paths=8"
POINTS = "data.x.filter(Number.isFinite).length"
# The `location` block is the one in docs/serving.md.
NGINX = """
daemon off; master_process off; pid nginx.pid; events {}
http {
    access_log off;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .;
    uwsgi_temp_path .; scgi_temp_path .;
    server {
        listen 127.0.0.1:%(port)d ssl;
        ssl_certificate cert.pem; ssl_certificate_key key.pem;
        location /course/ {
            proxy_pass http://127.0.0.1:%(server)d/;
            proxy_http_version 1.1;
            proxy_set_header Upgrade $http_upgrade;
            proxy_set_header Connection "upgrade";
            proxy_set_header Host $http_host;
        }
    }
}
"""


def longest_link():
    """The address of the most vertices that fit, and their number."""
    for count in range(400, 0, -1):
        angles = np.linspace(0, 6, count)
        outline = fs.Polygon(np.column_stack([np.cos(angles), 2 * np.sin(angles)]))
        with contextlib.suppress(link.LinkTooLong):
            return link.address_for(Choices(resolution=8, paths=8).changed(outline=outline)), count


@pytest.fixture(scope="module", params=["open", "password"])
def proxied(request, chromium, tmp_path_factory):
    """The address of a folder on nginx, which strips its name, and whether it has a login."""
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not nginx:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No nginx found.")
    folder, port = tmp_path_factory.mktemp("nginx"), free_port()
    certify = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key.pem -out cert.pem"
    subprocess.run(["openssl", *certify.split()], cwd=folder, check=True, capture_output=True)
    flags = ["--allow-websocket-origin", f"localhost:{port}"]
    if request.param == "password":
        flags += ["--basic-auth", "word", "--cookie-secret", "not a secret"]
    with Server(*flags) as server:
        (folder / "nginx.conf").write_text(NGINX % {"port": port, "server": server.port})
        with subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "log"]) as proxy:
            try:
                eventually(lambda: accepts(port))
                yield f"https://localhost:{port}/course/", request.param == "password"
            finally:
                proxy.kill()
        assert not server.faults(), server.faults()[0]


def accepts(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def log_in(page, password):
    page.get_by_label("Name").fill("student")
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Log in").click()


@pytest.mark.parametrize("form", ["dashboard#", "dashboard?", "dashboard/?"])
def test_the_longest_link_opens_behind_nginx(proxied, context, form):
    """As the page hands it out, as older versions did, and with a trailing slash."""
    (folder, has_login), (address, vertices) = proxied, longest_link()
    assert address[0] == "#"
    assert len(address) > 0.99 * link.MAX_LINK
    context.clear_cookies()
    with context.new_page() as page:
        screen = Screen(page)
        page.goto(folder + form + address[1:])
        if has_login:
            log_in(page, "wrong")
            expect(page.get_by_role("alert")).to_contain_text("Wrong")
            log_in(page, "word")
        for step in (lambda: None, page.reload):
            step()
            screen.loaded()
            screen.wait_until("solution.outline", f"{POINTS} == {vertices + 1}")
            page.wait_for_url(f"{folder}dashboard{address}")
        assert (screen.errors, screen.foreign_requests()) == ([], [])


@pytest.mark.parametrize(("path", "alpha"), [(f"dashboard/?alpha=0.7&{QUICK}", 0.7), ("", 1.2)])
def test_short_addresses_keep_the_prefix_and_the_link(proxied, context, path, alpha):
    folder, has_login = proxied
    context.clear_cookies()
    with context.new_page() as page:
        screen = Screen(page)
        page.goto(folder + path)
        if has_login:
            log_in(page, "word")
        screen.loaded()
        expect(screen.control("α")).to_have_value(str(alpha))
        page.wait_for_url(f"{folder}dashboard?s=1.*")
        if has_login:
            page.goto(folder + "logout")
            page.get_by_role("button", name="Log in again").click()
            log_in(page, "word")
            screen.loaded()
        assert screen.foreign_requests() == []


@pytest.mark.skipif(not hasattr(os, "fork"), reason="--num-procs needs fork")
def test_with_several_processes_a_visitor_waits_with_a_reason_and_gets_the_next_place(context):
    with Server("--num-procs", "2", env={"FRACSOLVER_MAX_VISITORS": "1"}) as server:
        seated = []
        for _ in range(3):
            page = context.new_page()
            page.goto(f"{server.url}?{QUICK}")
            # The cover loses its hint about addresses once the server has answered.
            expect(page.locator("#loading .late")).to_have_count(0)
            expect(page.get_by_text("Compiling")).to_have_count(0)
            if page.get_by_text("busy").count():
                break
            seated.append(page)
        assert 1 <= len(seated) <= 2
        for each in seated:
            each.close()
        Screen(page).done()
        page.close()
