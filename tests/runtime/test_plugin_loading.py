import json

from tests.outside import ROOT
from tests.runtime.rig import install

HOOK = "from floorwright.sdk import Algorithm, hookimpl\n@hookimpl\ndef floorwright_{}():\n    return {}\n"
BROKEN = {
    "missing": ("import no_such_library", "No module named 'no_such_library'"),
    "quits": ("raise SystemExit(3)", "SystemExit"),
    "crashes": ("import os; os._exit(5)", "exited with status 5"),
    "misspelt": (HOOK.format("algoritms", "[]"), "floorwright_algoritms"),
    "wrong_type": (HOOK.format("algorithms", "['fast']"), "only Algorithm objects"),
    "usurper": (
        HOOK.format("algorithms", "[Algorithm(name='dispatch', planner='scheduling', description='', solve=print)]"),
        "is taken",
    ),
}


def test_broken_plugins_are_reported_and_the_rest_still_load(cli, tmp_path):
    site = tmp_path / "site"
    site.mkdir()
    for name, (source, _) in BROKEN.items():
        install(site, name, source)
    install(site, "third_party", (ROOT / "plugins/sample/floorwright_sample.py").read_text())

    listing = json.loads(cli("plugins", "--json", env={"PYTHONPATH": str(site)}).stdout)

    failures = {failure["plugin"]: failure["error"] for failure in listing["failures"]}
    for name, (_, why) in BROKEN.items():
        assert why in failures[name]
    offered = {algorithm["name"]: algorithm for algorithm in listing["algorithms"]["scheduling"]}
    assert offered["dispatch"]["plugin"] == "scheduling"
    assert offered["random-order"]["parameters"][0]["default_value"] == "100"
    assert all(listing["algorithms"].values())
