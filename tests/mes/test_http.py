import jsonschema
import pytest
from openapi_spec_validator import validate

from floorwright.mes.http_api import routes
from tests.mes.outside import call, schedule, texts, valid

DOORS = {"id": "B/1", "product": "door", "due": "2027-03-02T00:00:00Z"}


@pytest.fixture
def url(site):
    site.connect(("http", {"listen": "127.0.0.1:0"}))
    return site.places["http"]


def test_orders_are_put_read_and_cancelled_as_the_description_says(site, url):
    description = call(url, "GET", "/openapi.json")[1]
    validate(description)

    def described(method, template, body=None, query=""):
        status, answer = call(url, method, template.replace("{id}", "B%2F1") + query, body)
        content = description["paths"][template][method.lower()]["responses"][str(status)]["content"]
        jsonschema.validate(answer, {**content["application/json"]["schema"], "components": description["components"]})
        return status, answer

    jsonschema.validate(DOORS, {"$ref": "#/components/schemas/Order", "components": description["components"]})
    assert described("GET", "/v1/orders/{id}")[0] == described("DELETE", "/v1/orders/{id}")[0] == 404
    assert described("POST", "/v1/orders", [DOORS, {"id": "C"}])[0] == 422
    assert described("PUT", "/v1/orders/{id}", {**DOORS, "id": "other"})[0] == 400
    assert described("PUT", "/v1/orders/{id}", DOORS)[1]["orders"][0]["status"] == "unchanged"
    assert described("GET", "/v1/orders/{id}")[1]["due"] == DOORS["due"]
    site.make("A-1")
    assert {step["parent_order"] for step in described("GET", "/v1/plan")[1]["steps"]} == {"A", "B/1"}
    assert described("GET", "/v1/performance", query="?order=A")[1]["orders"][0]["finished"] == 1
    assert described("DELETE", "/v1/orders/{id}")[1]["orders"][0]["status"] == "cancelled"
    assert [order["status"] for order in described("GET", "/v1/orders")[1]["orders"]] == ["running", "cancelled"]


def test_every_route_is_described(site, url):
    paths = call(url, "GET", "/openapi.json")[1]["paths"]
    served = {(route.path_format, method) for route in routes(site.connect()) for method in route.methods - {"HEAD"}}
    described = {(path, method.upper()) for path in paths for method in paths[path] if method != "parameters"}
    assert served - described == {("/openapi.json", "GET")}


def test_a_sender_of_b2mml_is_answered_in_b2mml(url, shared):
    xml = {"content_type": "application/xml", "accept": "application/xml"}
    status, answer = call(url, "POST", "/v1/orders", schedule(), **xml)
    assert (status, texts(valid(shared, answer), "Code")) == (200, ["Accepted"])
    assert valid(shared, call(url, "GET", "/v1/plan?format=b2mml-v0600")[1]).tag.endswith("V0600}OperationsSchedule")


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"origin": "https://other.example"}, 403),
        ({"origin": "null"}, 403),
        ({"sec_fetch_site": "same-site"}, 403),
        ({"host": "other.example", "origin": "http://other.example"}, 403),
        ({"content-type": "text/plain"}, 415),
        ({"content-type": "application/x-www-form-urlencoded"}, 415),
    ],
    ids=str,
)
def test_what_a_page_of_another_site_could_send_is_refused(site, url, headers, status):
    assert call(url, "POST", "/v1/orders", DOORS, **headers)[0] == status
    assert site.order("B/1") is None


def test_a_page_of_the_same_site_is_served(url):
    assert call(url, "POST", "/v1/orders", DOORS, origin=url, sec_fetch_site="same-origin")[0] == 200


def test_a_body_past_the_limit_is_refused_unread(url):
    assert call(url, "POST", "/v1/orders", None, content_type="text/csv", content_length="20000001")[0] == 413


def test_a_twin_that_is_away_is_a_reason_to_try_again(site, url):
    site.server.grpc.stop(None).wait()
    assert call(url, "POST", "/v1/orders", DOORS)[0] == 503


def test_the_plant_is_read_previewed_and_changed(site, url):
    site.make("A-1")
    plant = call(url, "GET", "/v1/plant")[1]
    plant["products"][0]["route"].append({"id": "pack", "capability": "paint", "duration": "30 min"})
    for query, version in (("?preview=true", 1), ("?version=1", 2)):
        status, answer = call(url, "PUT", f"/v1/plant{query}", plant)
        assert (status, answer["version"], answer["changes"]) == (200, version, ["product door was changed"])
    assert [order["finished"] for order in call(url, "GET", "/v1/orders")[1]["orders"]] == [1]
    for query, body, fault in (("?version=1", plant, "at version 2"), ("", plant | {"orders": "orders.csv"}, "orders")):
        status, answer = call(url, "PUT", f"/v1/plant{query}", body)
        assert (status, fault in answer["error"]) == (422, True)


def test_an_order_shows_that_it_is_late_and_a_bulk_says_what_it_did(site, url):
    call(url, "POST", "/v1/orders", [{"id": f"K{n}", "product": "door", "due_h": 999 if n else 1} for n in range(21)])
    site.rig.runner.react()
    assert site.rig.plan["reason"] == "21 orders were added"
    shown = {order["id"]: order["alerts"] for order in call(url, "GET", "/v1/orders")[1]["orders"] if "alerts" in order}
    assert {name: [alert["kind"] for alert in alerts] for name, alerts in shown.items()} == {"K0": ["late"]}
