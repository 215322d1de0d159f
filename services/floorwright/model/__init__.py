"""The plant as frozen dataclasses and arrays, validated once from its protobuf message. No I/O."""
