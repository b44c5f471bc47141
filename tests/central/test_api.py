import json
from contextlib import ExitStack

import httpx
import jsonschema
import pytest
from prometheus_client.parser import text_string_to_metric_families

from edge.central.store.database import now_ms
from edge.central.store.holes import sweep
from edge.central.web.server import open_listener
from edge.errors import InputError
from edge.messages import format_time
from tests.central.samples import FORMULA, Board, store, tell

TOKEN = "correct horse"


@pytest.fixture
def client_of(serve):
    with ExitStack() as stack:
        yield lambda *args: stack.enter_context(
            httpx.Client(base_url=serve(*args), timeout=60, trust_env=False)
        )


@pytest.fixture
def client(client_of, database):
    return client_of(database)


@pytest.mark.parametrize("order", ["oldest", "newest"])
def test_paging_gives_each_event_once_even_when_times_are_equal(any_database, client_of, order):
    board, client = Board("a/b ?&"), client_of(any_database)
    store(any_database, [board.vehicle(f"2026-06-01T08:0{number // 4}") for number in range(9)])
    query, pages = {"site": board.site, "limit": 3, "order": order}, []
    for _ in range(3):
        page = client.get("api/v1/events", params=query).json()
        pages += page["events"]
        query["after"] = page["next"]
    assert pages == (board.sent if order == "oldest" else board.sent[::-1])
    assert page["next"] is None


def test_sites_are_filtered_and_paged_with_the_troubled_first(any_database, client_of):
    client = client_of(any_database)
    for name, health in [("a", {}), ("b", {"temperature_c": 90}), ("C road", {})]:
        tell(any_database, name, "status", Board(name).status(health=health))

    def names(**query):
        return [site["name"] for site in client.get("api/v1/sites", params=query).json()["sites"]]

    assert names() == ["b", "a", "C road"]
    assert names(offset=1, limit=1) == ["a"]
    assert names(condition="hot") == ["b"]
    assert names(search="c R") == ["C road"]


def test_every_answer_is_as_openapi_describes_it(any_database, client_of):
    board, client = Board(), client_of(any_database)
    board.traffic(format_time(now_ms() - 7_200_000)[:13] + ":00", 60, 9).incident(
        "2026-06-01", "queue", "start"
    )
    store(any_database, [*board.sent[:2], *board.sent[5:], {"bad": 1}])
    tell(any_database, "a40", "status", board.status(oldest_seq=5))
    sweep(any_database, now_ms())
    document, answers = client.get("openapi.json").json(), {}
    for route in ("sites", "events", "report", "incidents", "gaps", "rejected"):
        answers[route] = client.get(f"api/v1/{route}?site=a40").raise_for_status().json()
        described = document["paths"][f"/api/v1/{route}"]["get"]["responses"]["200"]["content"]
        jsonschema.validate(answers[route], {**described["application/json"]["schema"], **document})
    assert [(gap["first_seq"], gap["last_seq"], gap["lost"]) for gap in answers["gaps"]["gaps"]] == [
        *[(3, 4, True), (5, 5, False)]
    ]
    assert [
        count for count in answers["sites"]["sites"][0]["activity"]["last_hours"] if count is not None
    ] == [7]
    assert "type" in answers["rejected"]["rejected"][0]["reason"]


@pytest.mark.parametrize(
    ("path", "status", "detail"),
    [
        ("report?site=a41", 404, "Did you mean 'a40'?"),
        ("report", 400, "site: Field required"),
        ("report?site=a40&bin=7", 400, "bin: "),
        ("report?site=a40&from=yesterday", 400, "not a date"),
        ("events?site=a40&limit=1001", 400, "limit: "),
        ("events?site=a40&after=x", 400, "after: "),
        ("export?site=a%00", 404, "no site"),
    ],
)
def test_a_bad_request_is_explained(database, client, path, status, detail):
    store(database, [Board().vehicle()])
    answer = client.get(f"api/v1/{path}")
    assert answer.status_code == status
    assert detail in answer.json()["detail"]


def test_a_download_has_a_harmless_name(database, client):
    store(database, [Board(FORMULA + '"\r\n').vehicle()])
    answer = client.get("api/v1/report", params={"site": FORMULA + '"\r\n', "format": "xlsx"})
    assert answer.headers["content-disposition"] == 'attachment; filename="cmd-C-calc-A0-report.xlsx"'


def test_the_live_stream_gives_a_sites_new_events_and_can_be_resumed(any_database, client_of):
    board, client = Board(), client_of(any_database)
    store(any_database, [board.vehicle()])

    def next_event(answer):
        lines = (line.partition(": ")[2] for line in answer.iter_lines() if line.startswith(("id", "data")))
        return next(lines), json.loads(next(lines))

    with client.stream("GET", "api/v1/live?site=a40") as answer:
        store(any_database, [Board("elsewhere").vehicle()])
        store(any_database, [board.vehicle(), board.vehicle()])
        last_id, event = next_event(answer)
    assert event == board.sent[1]
    with client.stream("GET", "api/v1/live?site=a40", headers={"Last-Event-ID": last_id}) as answer:
        assert next_event(answer)[1] == board.sent[2]


def test_metrics(database, client):
    store(database, Board().traffic("2026-06-01", 2, 3).sent[1:])
    families = text_string_to_metric_families(client.get("metrics").text)
    values = {(one.name, *one.labels.values()): one.value for family in families for one in family.samples}
    assert (values["roadedge_messages", "stored"], values["roadedge_messages", "missing"]) == (4, 1)
    assert values["roadedge_sites", "imported"] == 1


def test_every_route_but_healthz_needs_the_token(database, client_of):
    client = client_of(database, TOKEN)
    store(database, [Board().vehicle()])
    bearer = {"Authorization": f"Bearer {TOKEN}"}
    documented = set(client.get("openapi.json", headers=bearer).json()["paths"]) - {"/healthz"}
    others = ["/", "/site", "/static/site.js", "/dashboard/about", "/dashboard/picture.jpg", "/openapi.json"]
    assert len(documented) == 9
    for path in [*documented, *others]:
        for offered in ("", "Bearer wrong", f"Bearer {TOKEN}x", "Basic !", f"Other {TOKEN}"):
            assert client.get(f"{path}?site=a40", headers={"Authorization": offered}).status_code == 401
        for login in ({"headers": bearer}, {"auth": ("anyone", TOKEN)}):
            with client.stream("GET", f"{path}?site=a40", **login) as answer:
                assert answer.is_success, path
    assert client.get("healthz").json() == {"status": "ok", "database": True, "collector": None}


@pytest.mark.parametrize(("address", "token"), [("0.0.0.0:0", None), ("[::]:0", None), ("0.0.0.0:0", " ")])
def test_the_centre_does_not_listen_off_loopback_without_a_token(address, token):
    with pytest.raises(InputError, match="token"), open_listener(address, token):
        pass


def test_without_a_token_only_the_names_of_loopback_are_answered(client):
    statuses = [
        client.get("/", headers={"Host": host}).status_code for host in ("localhost:1", "[::1]", "a.test")
    ]
    assert statuses == [200, 200, 403]
