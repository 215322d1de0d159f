"""Any printable text can be a name. In an MQTT topic, one that holds "/", "+" or "#" is escaped."""

import re
from collections.abc import Container
from urllib.parse import unquote

UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\ufdd0-\ufdef\ufffe\uffff]")
"""Control characters, and the code points for which a broker may close the connection."""


def topic_level(name: str) -> str:
    """A name with none of the three characters is its own level, whatever else it holds."""
    if "/" in name or "+" in name or "#" in name:
        return re.sub("[%/+#]", lambda found: f"%{ord(found[0]):02X}", name)
    return name


def name_of_level(level: str, known: Container[str]) -> str:
    """Undoes `topic_level`. For a name in `known`, a sender may also escape more characters than it has to."""
    if "%" not in level or level in known:
        return level
    name = unquote(level)
    return name if name in known or topic_level(name) == level else level
