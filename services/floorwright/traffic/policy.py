"""Finds an installed dispatch policy."""

from floorwright.model.validation import Faults
from floorwright.plugin_api.dispatching import DispatchPolicy


def find_policy(name: str, place: str = "") -> DispatchPolicy:
    """An installed policy. This loads the plugins into the calling process. Raises InvalidInput at `place`."""
    from floorwright.runtime.plugins import PluginHost

    offers = PluginHost().collect("floorwright_dispatch_policies", DispatchPolicy)
    faults = Faults()
    policy = faults.lookup(place, "dispatch policy", name, {policy.name: policy for _, policy in reversed(offers)})
    faults.raise_any()
    assert policy
    return policy
