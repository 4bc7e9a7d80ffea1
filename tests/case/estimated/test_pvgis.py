"""Against a mock on this machine. No test may leave out --url."""

import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd
import pytest

from commonwatt.case.build import build_case
from commonwatt.case.estimated import pvgis
from commonwatt.case.written.load import load_case
from commonwatt.cli import main
from commonwatt.files.base.options import FileOptions
from commonwatt.files.meters.weather import ELEMENTS, read_weather
from tests.case.dated import SUN
from tests.case.planned import ROOF, home, write_plan

POINT = ["--latitude", "41.2", "--longitude", "-8.6"]
SEA = json.dumps({"message": "Location over the sea. Please, select another location", "status": 400})


def typical_year():
    """As PVGIS lays it out, with each month from another year."""
    head = [
        "Latitude (decimal degrees): 41.200",
        "Longitude (decimal degrees): -8.600",
        "Elevation (m): 80.0",
    ]
    head += ["Irradiance Time Offset (h): 0.1761", "month,year", *(f"{m},{2005 + m}" for m in range(1, 13))]
    rows = [
        f"{2005 + time.month}{time:%m%d:%H%M},{time.month}.5,80.0,{500 * sun:.1f},{300 * sun:.1f},{200 * sun:.1f},2.5"
        for time, sun in zip(pd.date_range("2001", periods=8760, freq="h"), np.resize(SUN, 8760), strict=True)
    ]
    return "\r\n".join(
        [*head, "time(UTC),T2m,RH,G(h),Gb(n),Gd(h),WS10m", *rows, "", "PVGIS (c) European Union"]
    )


YEAR = typical_year()


class Service(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        status, text = self.server.answers.pop(0)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def direct_and_quick(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(pvgis.time, "sleep", lambda _: None)


@pytest.fixture
def service():
    with HTTPServer(("127.0.0.1", 0), Service) as server:
        server.asked, server.answers = [], []
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def fetch(port, *arguments):
    return main(["weather", *map(str, arguments), "--url", f"http://127.0.0.1:{port}/api"])


def test_a_plan_gets_the_weather_of_its_place_once_the_service_has_time(tmp_path, service, capsys):
    place = {"place.latitude": 41.2, "place.longitude": -8.6, "place.country": "PT"}
    plan = write_plan(tmp_path, [home(**ROOF)], **place)
    service.answers += [(429, "Too Many Requests"), (529, '{"message": "Site is overloaded"}'), (200, YEAR)]
    assert fetch(service.server_port, plan) == 0
    assert service.asked == ["/api/tmy?lat=41.2&lon=-8.6&outputformat=csv"] * 3
    case = load_case(plan)
    assert case.spec.weather.file == tmp_path / "weather.csv" and build_case(case).info["doubts"] == []
    assert fetch(service.server_port, plan) == 1 and "already there" in capsys.readouterr().err


def test_the_stored_file_reads_as_the_download_does(tmp_path, service):
    service.answers.append((200, YEAR))
    assert fetch(service.server_port, tmp_path / "study", *POINT) == 0
    (tmp_path / "download.csv").write_bytes(YEAR.encode())
    stored, download = (
        read_weather(tmp_path / name, FileOptions(), None, ELEMENTS)
        for name in ("study/weather.csv", "download.csv")
    )
    assert (
        (stored.place, stored.sun_after_s)
        == (download.place, download.sun_after_s)
        == ((41.2, -8.6, 80), 633.96)
    )
    for name, readings in download.elements.items():
        assert stored.elements[name].timeline == readings.timeline
        assert list(stored.elements[name].values) == list(readings.values)


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ([(400, SEA)], "no weather for 41.2° N, 8.6° W, and says: Location over the sea"),
        ([(429, "")] * 3, "PVGIS is too busy. Try again"),
        ([(500, "<html>")], "the error 500"),
        ([(200, "<html>Log in</html>")], "no whole typical year"),
        ([(200, YEAR[:200_000])], "no whole typical year"),
    ],
    ids=["sea", "busy", "broken", "login", "cut"],
)
def test_a_failure_is_told_and_stores_nothing(tmp_path, service, capsys, answers, message):
    service.answers += answers
    assert fetch(service.server_port, tmp_path, *POINT) == 1
    assert message in capsys.readouterr().err and not service.answers and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("listens", "cause"), [(False, "cannot be reached"), (True, "did not answer within 1 s")]
)
def test_without_an_answer_the_message_says_what_to_download(tmp_path, capsys, listens, cause):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        assert fetch(silent.getsockname()[1], tmp_path, *POINT, "--timeout", 1) == 1
    message = capsys.readouterr().err
    assert cause in message and "Potsdam" in message
    assert (
        f"/api/tmy?lat=41.2&lon=-8.6&outputformat=csv from a browser as {tmp_path / 'weather.csv'}" in message
    )


@pytest.mark.parametrize(
    ("point", "message"),
    [([], "Give --latitude"), (POINT[:2], "needs both"), (["--latitude", "95", *POINT[2:]], "at most 90")],
)
def test_a_bad_place_is_not_sent(tmp_path, service, capsys, point, message):
    assert fetch(service.server_port, tmp_path, *point) == 1
    assert message in capsys.readouterr().err and not service.asked
