"""The `floorwright` command. Modules here import the rest only inside their commands, to start fast."""
