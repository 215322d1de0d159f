"""Reads the block relocation format of Caserta, Voß and Sniedovich as a plant with stacks."""

from pathlib import Path

from floorwright.files.literature.numbers import Numbers
from floorwright.model.stacks import MAX_ELEMENTS, MAX_STACKS
from floorwright.v1 import plant_pb2

SPARE_TIERS = 2
"""The literature lets a stack grow this far above the tallest one, which the files do not say."""


def read_relocation(path: Path) -> plant_pb2.Plant:
    """Stacks are named from "1". Block n becomes the element "n", delivered at hour n."""
    numbers, plant = Numbers(path, "relocation"), plant_pb2.Plant()
    stacks = numbers.whole("the number of stacks", 1, MAX_STACKS)
    blocks = numbers.whole("the number of blocks", 1, MAX_ELEMENTS)
    numbers.end_line("the numbers of stacks and blocks")
    missing = set(range(1, blocks + 1))
    for number in range(1, stacks + 1):
        stack = plant.storage.stacks.add(id=str(number))
        height = numbers.whole(f"the height of stack {number}", 0, blocks)
        for tier in range(1, height + 1):
            if not numbers.more_on_line():
                raise numbers.fault(f"stack {number} lists {tier - 1} of its {height} blocks; keep it on one line")
            block = numbers.whole(f"block {tier} of stack {number}", 1, blocks)
            if block not in missing:
                raise numbers.fault(f"block {block} is listed twice; number the blocks from 1 to {blocks}")
            missing.remove(block)
            stack.elements.append(str(block))
        numbers.end_line(f"the {height} blocks of stack {number}")
    numbers.end("its last stack", "stacks")
    if missing:
        raise numbers.fault(f"block {min(missing)} is in no stack; add it, or correct the number of blocks")
    limit = max(len(stack.elements) for stack in plant.storage.stacks) + SPARE_TIERS
    for stack in plant.storage.stacks:
        stack.max_elements = limit
    for block in range(1, blocks + 1):
        plant.storage.elements.add(id=str(block), delivery_h=block)
    return plant
